//! The numbers that decide which method runs, and when. No verdict depends on any of them.
//!
//! The limits within one method, such as its conflicts for a query, stand beside its code.

use std::time::Duration;

/// A lane's share of the cores. It fades while the lane decides nothing, and returns when it does.
#[derive(Clone, Copy)]
pub struct Pace {
    pub share: f64,
    /// Seconds of fruitless work that halve the share.
    pub patience: f64,
    pub least: f64,
}

/// What divides a share after so much work without progress: 2 at `halving`, and in the end `most`.
pub fn penalty(work: u64, halving: u64, most: f64) -> f64 {
    (1.0 + (work as f64 / halving as f64).powi(2)).min(most)
}

/// Each row is a share, a patience and a least share.
macro_rules! paces {
    ($($(#[$meaning:meta])* $name:ident = $share:literal, $patience:literal, $least:literal;)*) => {
        $($(#[$meaning])* pub const $name: Pace = Pace { share: $share, patience: $patience, least: $least };)*

        #[test]
        fn each_pace_is_in_range() {
            for Pace { share, patience, least } in [$($name),*] {
                assert!((0.01..=share).contains(&least) && share <= 30.0 && (0.01..=10.0).contains(&patience));
            }
        }
    };
}

/// Each row is a value, and the range that is worth trying.
macro_rules! numbers {
    ($($(#[$meaning:meta])* $name:ident: $type:ty = $value:expr, $range:expr;)*) => {
        $($(#[$meaning])* pub const $name: $type = $value;)*

        #[test]
        fn each_number_is_in_range() {
            $(assert!(($range).contains(&$name), stringify!($name));)*
        }
    };
}

const fn ms(count: u64) -> Duration {
    Duration::from_millis(count)
}

paces! {
    // The usual pace of each search.
    SIMULATION = 2.0, 0.01, 0.03;
    LONG_RUNS = 0.3, 0.05, 0.03;
    TERNARY = 2.0, 0.5, 0.1;
    BMC = 2.0, 0.05, 0.3;
    DEEP_BMC = 0.4, 1.0, 0.4;
    INDUCTION = 3.0, 0.15, 0.2;
    DEEP_INDUCTION = 0.4, 1.0, 0.4;
    STATED_INDUCTION = 6.0, 10.0, 1.0;
    ENUMERATION = 1.5, 0.3, 0.05;
    HELPERS = 2.5, 0.1, 0.05;
    IC3_TOGETHER = 1.6, 8.0, 0.8;
    IC3_LOCALISED = 0.5, 5.0, 0.35;
    IC3_SIGNALS = 0.4, 0.3, 0.1;
    IC3_AFRESH = 0.6, 1.0, 0.6;
    IC3_APART = 1.5, 0.3, 0.4;

    /// For a lane that has no rivals of its kind.
    STEADY = 1.0, 1.0, 1.0;
    /// For the first model, which the other methods need. Repair and sweeping then set their own.
    SWEEPING = 30.0, 0.1, 1.0;
    /// For work that only improves a trace.
    SHORTENING = 0.3, 1.0, 0.1;
    /// For both kinds of BMC, when a depth is all that is asked.
    BOUNDED = 10.0, 1.0, 7.0;
    /// Once another method has cleared a cycle that it found hard, and few properties are open.
    BMC_OUTCLASSED = 0.1, 1.0, 0.1;
    /// While no other method has cleared its cycles, and few properties are open.
    DEEP_BMC_LEADING = 1.3, 10.0, 0.5;
    /// While a shallow query is neither proved nor refuted, in a design that induction has mostly proved.
    INDUCTION_PERSISTING = 6.0, 4.0, 0.2;
    /// At the stated depth, in such a design: enough to keep a core.
    STATED_INDUCTION_PERSISTING = 20.0, 10.0, 4.0;
    /// Once its end is in sight.
    ENUMERATION_FINISHING = 6.0, 10.0, 0.05;
    /// While it folds the cycles of a design that is mostly constant.
    TERNARY_FOLDING = 12.0, 1.0, 0.5;
    /// Once it has shown that every run ends, so that its search is complete.
    TERNARY_COMPLETE = 30.0, 2.0, 0.5;
    /// Where a run has counted for many cycles, so that a longer one is worth more.
    LONG_RUNS_COUNTING = 2.0, 0.3, 0.05;
    /// Once it has come to need most latches, and so repeats the plain search.
    IC3_LOCALISED_NEEDLESS = 0.06, 1.0, 0.06;
    /// For a first round that has found a word in a memory or a sum, and for helpers that did well before.
    HELPERS_HOPEFUL = 6.0, 0.5, 0.1;
    /// For a first round that has found a memory which is too large for the other methods.
    HELPERS_CONFIDENT = 8.0, 2.0, 0.1;
    /// For later rounds.
    HELPERS_DOUBTFUL = 0.15, 1.0, 0.03;
    /// A proof is at hand, so the other searches can wait.
    HELPERS_CHECKING = 30.0, 10.0, 1.0;
    /// An old proof most likely holds again, so one hard query does not cost the lane its core.
    REPAIR = 30.0, 0.5, 1.0;
}

numbers! {
    /// Turns start so short, so that each method soon gets a look,
    SHORTEST_TURN: Duration = ms(1), ms(1)..=ms(5);
    /// and lengthen to this to spare the caches.
    LONGEST_TURN: Duration = ms(25), ms(5)..=ms(50);
    /// The share of one thread that someone is waiting for: about that of all the lanes of a run.
    URGENT: f64 = 10.0, 1.0..=30.0;
    /// Deciding every open property would pay for this many times a lane's work so far,
    REWARD: f64 = 10.0, 1.0..=100.0;
    /// which is taken to be at least this.
    LEAST_REWARD: Duration = ms(500), ms(0)..=ms(2000);
    /// IC3 is for many easy queries. After so much solver work without a lemma or a frame its share is halved,
    STALL: u64 = 1_500_000, 300_000..=20_000_000;
    /// and in the end divided by this.
    MOST_STALLING: f64 = 10.0, 1.0..=30.0;
    /// After so much solver work without a frame or a verdict its share is halved too,
    LONG_FRAME: u64 = 15_000_000, 3_000_000..=100_000_000;
    /// and in the end divided by this.
    MOST_DRAGGING: f64 = 2.0, 1.0..=10.0;
    /// A search that clears frames for less work than its rivals has its share multiplied by up to this, and the reverse.
    MOST_LEAD: f64 = 3.0, 1.0..=10.0;
    /// A fresh attempt that leads by so much is not given up.
    PROMISING_LEAD: f64 = 1.5, 1.0..=3.0;
    /// The shared frames take the lemmas of other searches only after so much solver work of their own.
    OWN_WAY: u64 = 20_000_000, 0..=100_000_000;
    /// IC3's work on pushing lemmas beyond its last frame, as a part of all its other work.
    AHEAD_PERCENT: u64 = 50, 10..=150;
    /// Solver work that is added on both sides when two searches are compared, so that their first frames decide nothing.
    RACE_NOISE: u64 = 500_000, 100_000..=5_000_000;
    /// Multiplies the shares of the global phase while the local one goes on.
    EARLY_WEIGHT: f64 = 0.25, 0.01..=1.0;
    /// The same for the run in strides of the design's own clock,
    STRIDES_WEIGHT: f64 = 12.0, 0.5..=20.0;
    /// which begins this much later, twice that at 40,000 nodes, and far later in a large design, which is slow to restate.
    STRIDES_WAIT: Duration = ms(80), ms(0)..=ms(1000);
    /// The same for the work on triggers, while verdicts are still sought.
    ON_THE_SIDE: f64 = 0.05, 0.01..=1.0;
    /// Sweeping's share if every candidate were still a member,
    SWEEPING_PROMISE: f64 = 12.0, 1.0..=30.0;
    /// or if every open property were false in its classes after a round of induction,
    SWEEPING_HOPE: f64 = 12.0, 1.0..=30.0;
    /// and the least that it gets.
    SWEEPING_LEAST: f64 = 0.2, 0.01..=1.0;
    /// The seconds without a verdict that halve it.
    SWEEPING_PATIENCE: f64 = 4.0, 0.5..=10.0;
    /// The most that members earn it over latches, over gates, and with their definitions. The last is divided by the depth.
    SWEEPING_LATCHES: f64 = 8.0, 1.0..=10.0;
    SWEEPING_GATES: f64 = 6.0, 1.0..=10.0;
    SWEEPING_DEFINED: f64 = 2.0, 0.2..=10.0;
    /// A new model restarts every lane, so it must be at most this fraction of the last.
    SMALLER_MODEL: f64 = 0.97, 0.5..=1.0;
    /// Induction takes a further core for every so many properties.
    PROPERTIES_PER_INDUCTION: usize = 32, 1..=1000;
    /// The searches that only hard designs need begin this much later,
    SECOND_WAVE: Duration = ms(120), ms(0)..=ms(1000);
    /// and helpers this much, since most designs are decided sooner than guessing would take.
    HELPERS_WAIT: Duration = ms(50), ms(0)..=ms(1000);
    /// How long the searches leave to repair, in multiples of the time to the first model. Any run takes that long, so
    /// an edit that makes the design easy is not answered much later than it would be without hints.
    REPAIR_HEAD_START: u32 = 4, 0..=10;
    /// How long global verdicts wait for the local ones,
    LOCAL_WAIT: Duration = ms(400), ms(0)..=ms(2000);
    /// liveness for the lemmas of safety,
    LEMMA_WAIT: Duration = ms(500), ms(0)..=ms(2000);
    /// and triggers for the verdicts.
    VERDICT_WAIT: Duration = ms(1000), ms(0)..=ms(5000);
    /// How long the work on triggers may go without a result, or a quarter of the verdicts' time if that is more.
    TRIGGER_PATIENCE: Duration = ms(1000), ms(100)..=ms(5000);
}
