//! Which methods a strategy runs, and how they share the cores.

use std::sync::Arc;
use std::time::Instant;

use crate::methods::ic3::groups::{self, Terms};
use crate::methods::ic3::one_by_one::{self, ParkedSearches};
use crate::methods::ic3::pool::Pool;
use crate::methods::{
    bmc, cases, deep, explore, induction, repair, shorten, simulation, sweep, ternary, vacuity, words,
};
use crate::model::{Merges, Reduced, tie_inputs};
use crate::schedule::phase::Phase;
use crate::schedule::task::{self, Task};
use crate::tuning::{self, Pace};
use crate::{Hints, Method, Options, Strategy};

/// The methods that can be chosen, each with what it does.
pub const LANES: [(&str, &str); 21] = [
    ("sweeping", "proves latches and gates equal, and shrinks the model"),
    ("simulation", "short random runs"),
    ("long-runs", "random runs that go on from rare states"),
    ("ternary", "BMC through a long start-up in which most latches are constant"),
    ("bmc", "a search of all runs up to some length, for each property"),
    ("deep-bmc", "the same for all properties in one query"),
    ("induction", "k-induction, for each property"),
    ("deep-induction", "the same for all properties in one query"),
    ("stated-induction", "the same at the depth that a .sby task states"),
    ("enumeration", "induction by trying every value of a few inputs"),
    ("helpers", "induction with guessed facts about words and memories"),
    ("ic3-together", "IC3 on all properties in one set of frames"),
    ("ic3-localised", "the same on the latches that have mattered"),
    ("ic3-signals", "the same with lemmas over gates"),
    ("ic3-apart", "IC3 on each property in turn"),
    ("ic3-afresh", "short attempts of IC3 in random styles"),
    ("strides", "those above, a period of the design's own clock at a time"),
    ("stabilising", "helps those above with liveness: what stops changing"),
    ("ranking", "liveness by a rank over counters"),
    ("lassos", "liveness failures by long runs"),
    ("rlive", "liveness by a search from one round to the next"),
];

/// A way to search for verdicts. No two in a plan do the same work.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum LaneKind {
    Simulation,
    LongRuns,
    Ternary,
    Bmc,
    /// In windows of at least so many cycles.
    DeepBmc(usize),
    Induction(induction::Portion),
    DeepInduction,
    StatedInduction(usize),
    Enumeration,
    Helpers,
    Together(Terms),
    /// With a seed.
    Afresh(u64),
    /// One of several that take different properties.
    Apart(usize),
    InOrder(usize),
    Joint,
}

impl LaneKind {
    /// Cheap methods get a large share at first and for as long as they decide properties.
    fn pace(self) -> Pace {
        match self {
            Self::Simulation => tuning::SIMULATION,
            Self::LongRuns => tuning::LONG_RUNS,
            Self::Ternary => tuning::TERNARY,
            Self::Bmc => tuning::BMC,
            Self::DeepBmc(_) => tuning::DEEP_BMC,
            Self::Induction(portion) => {
                // While they decide nothing, they cost together what one would.
                let (Pace { share, patience, least }, of) = (tuning::INDUCTION, portion.of as f64);
                Pace { share, patience: patience / of.powi(2), least: least / of }
            }
            Self::DeepInduction => tuning::DEEP_INDUCTION,
            Self::StatedInduction(_) => tuning::STATED_INDUCTION,
            Self::Enumeration => tuning::ENUMERATION,
            Self::Helpers => tuning::HELPERS,
            Self::Together(Terms::Latches) => tuning::IC3_TOGETHER,
            Self::Together(Terms::FewLatches) => tuning::IC3_LOCALISED,
            Self::Together(Terms::Signals) => tuning::IC3_SIGNALS,
            Self::Afresh(_) => tuning::IC3_AFRESH,
            Self::Apart(_) => tuning::IC3_APART,
            Self::InOrder(_) | Self::Joint => tuning::STEADY,
        }
    }

    fn task<'a>(
        self,
        first: &'a Reduced,
        parked: &'a ParkedSearches,
        pool: &'a Pool,
        hints: &'a Hints,
        is_bounded: bool,
    ) -> Task<'a> {
        let pace = if is_bounded && matches!(self, Self::Bmc | Self::DeepBmc(1)) {
            tuning::BOUNDED
        } else {
            self.pace()
        };
        let task = match self {
            Self::Simulation => return Task::helper("simulation", pace, |lane| simulation::run(lane, first)),
            Self::Bmc => return Task::helper("bmc", pace, bmc::run),
            Self::Helpers => return Task::helper("helpers", pace, |lane| words::run(lane, &hints.helpers)),
            Self::LongRuns => Task::helper("long runs", pace, explore::run),
            Self::Ternary => Task::helper("ternary", pace, ternary::run),
            Self::DeepBmc(stride) => Task::helper("deep bmc", pace, move |lane| deep::bmc(lane, stride)),
            Self::Induction(portion) => {
                Task::helper("induction", pace, move |lane| induction::run(lane, portion))
            }
            Self::DeepInduction => Task::helper("deep induction", pace, deep::induction),
            Self::StatedInduction(depth) => {
                Task::helper("stated induction", pace, move |lane| induction::stated::run(lane, depth))
            }
            Self::Enumeration => Task::helper("enumeration", pace, |lane| {
                cases::enumeration::run(lane, cases::enumeration::WORTHWHILE)
            }),
            Self::Together(terms) => {
                let name = match terms {
                    Terms::Latches => "ic3 together",
                    Terms::FewLatches => "ic3 localised",
                    Terms::Signals => "ic3 signals",
                };
                Task::prover(name, pace, move |lane| groups::together(lane, terms, pool))
            }
            Self::Afresh(seed) => {
                Task::helper("ic3 afresh", pace, move |lane| groups::afresh(lane, seed, pool))
            }
            Self::Apart(_) => Task::prover("ic3 apart", pace, |lane| one_by_one::apart(lane, parked, pool)),
            Self::InOrder(_) => return Task::prover("ic3", pace, |lane| one_by_one::in_order(lane, parked)),
            Self::Joint => return Task::prover("ic3", pace, groups::joint),
        };
        let is_second = matches!(
            self,
            Self::DeepBmc(_)
                | Self::Ternary
                | Self::DeepInduction
                | Self::StatedInduction(_)
                | Self::Enumeration
                | Self::Together(Terms::FewLatches | Terms::Signals)
        );
        let task = if is_second {
            Task::after(|lane| lane.rest(tuning::SECOND_WAVE).unwrap_or_default(), task)
        } else {
            task
        };
        if hints.has_proofs() { Task::after(repair::give_head_start, task) } else { task }
    }
}

/// The searches for so many open properties.
fn searches(options: &Options, open: usize) -> Vec<LaneKind> {
    let (jobs, open) = (options.cores.jobs(), open.max(1));
    match options.strategy {
        Strategy::Auto => {}
        Strategy::Ja | Strategy::Separate => return (0..jobs).map(LaneKind::InOrder).collect(),
        Strategy::Joint => return vec![LaneKind::Joint],
    }
    use LaneKind::*;
    let mut searches = vec![Simulation, Bmc, Helpers, Enumeration, LongRuns, Ternary, DeepInduction];
    searches.extend(options.stated_depth.map(StatedInduction));
    let of = jobs.min(open.div_ceil(tuning::PROPERTIES_PER_INDUCTION));
    searches.extend((0..of).map(|index| Induction(induction::Portion { index, of })));
    searches.extend((0..=jobs.ilog2().saturating_sub(1)).map(|step| DeepBmc(1 << (2 * step))));
    // Shared frames are reuse at its fullest, so without reuse each property has its own.
    if !options.reuse {
        searches.extend((0..jobs.min(open)).map(Apart));
        return searches;
    }
    searches.extend([Terms::Latches, Terms::FewLatches, Terms::Signals].map(Together));
    searches.extend((0..jobs.div_ceil(2).min(open)).map(Apart));
    // The other searches end, or come to have one property left among them. These always have more to try.
    let lasting = searches.iter().filter(|search| matches!(search, Together(_) | Bmc | DeepBmc(_))).count();
    searches.extend((0..jobs.saturating_sub(lasting).max(1) as u64).map(Afresh));
    searches
}

/// Decides one scope. `merges` gains the equalities proved on the way.
pub fn run(phase: &Phase, hints: &Hints, merges: &mut Merges) {
    let (board, options) = (phase.board, phase.board.options);
    let (began, parked, pool) = (Instant::now(), ParkedSearches::default(), Pool::default());
    board.prove(tie_inputs(board.design, merges), &[], Method::Sweeping);
    let first = Arc::new(phase.reduce(merges));
    phase.note_pass("hashing and cone", began.elapsed(), [&board.design.aig, &first.aig]);
    let mut tasks = Vec::new();
    if board.findings().vacuous.is_none() && !phase.is_early {
        tasks.push(Task::helper("vacuity", tuning::STEADY, vacuity::run));
    }
    let sweeping =
        Task::helper("sweeping", tuning::SWEEPING, |lane| sweep::run(lane, first.clone(), hints, merges));
    // Chosen methods may all end without a verdict, and the phase then ends with the last of them.
    let awaited = |task| if options.lanes.is_empty() { task } else { Task::awaited(task) };
    tasks.push(awaited(sweeping));
    if options.patience > 0 && !phase.is_early {
        tasks.push(shortening(&first));
    }
    let searches = searches(options, board.open_count(phase.scope));
    let searches = searches
        .into_iter()
        .map(|search| search.task(&first, &parked, &pool, hints, options.depth.is_some()));
    tasks.extend(searches.filter(|task| options.runs(task.name)).map(awaited));
    task::run(phase, tasks);
}

fn shortening(first: &Arc<Reduced>) -> Task<'_> {
    Task::helper("shortening", tuning::SHORTENING, |lane| shorten::run(lane, first))
}

/// For a phase with nothing to decide: its last failures may have come after the shortening of the phase before.
pub fn shorten_only(phase: &Phase, merges: &Merges) {
    let board = phase.board;
    let may_be_long = board.findings().properties.iter().any(|finding| {
        finding.failure.as_ref().is_some_and(|failure| failure.lasso.is_none())
            && !finding.has_shortest_failure()
    });
    if may_be_long && board.options.patience > 0 {
        task::run(phase, vec![shortening(&Arc::new(phase.reduce(merges)))]);
    }
}

#[cfg(test)]
mod tests {
    use itertools::{Itertools, iproduct};

    use super::*;
    use crate::Cores;

    #[test]
    fn every_core_has_a_search_of_its_own_even_for_one_property() {
        for (jobs, open) in iproduct!([1, 2, 4, 32, 128], [1, 3, 10_000]) {
            let plan = searches(&Options { cores: Cores::new(jobs), ..Options::default() }, open);
            let count = |test: fn(&LaneKind) -> bool| plan.iter().copied().filter(test).count();
            assert!(plan.iter().all_unique() && count(|search| matches!(search, LaneKind::Apart(_))) <= open);
            let lasting = count(|search| {
                matches!(
                    search,
                    LaneKind::Together(_) | LaneKind::Afresh(_) | LaneKind::Bmc | LaneKind::DeepBmc(_)
                )
            });
            assert!(lasting >= jobs, "{plan:?}");
        }
    }

    #[test]
    fn each_strategy_runs_just_its_own_lanes() {
        let plan = |strategy, reuse| {
            let lanes = searches(&Options { strategy, reuse, cores: Cores::new(2), ..Options::default() }, 3);
            lanes.iter().map(|lane| format!("{lane:?}")).join(" ")
        };
        let others = "Simulation Bmc Helpers Enumeration LongRuns Ternary DeepInduction \
            Induction(Portion { index: 0, of: 1 }) DeepBmc(1)";
        let shared = "Together(Latches) Together(FewLatches) Together(Signals) Apart(0) Afresh(0)";
        assert_eq!(plan(Strategy::Auto, true), format!("{others} {shared}"));
        assert_eq!(plan(Strategy::Auto, false), format!("{others} Apart(0) Apart(1)"));
        assert_eq!(
            [Strategy::Ja, Strategy::Separate].map(|one| plan(one, true)),
            ["InOrder(0) InOrder(1)"; 2]
        );
        assert_eq!(plan(Strategy::Joint, true), "Joint");
    }

    #[test]
    fn in_a_long_run_each_family_of_methods_keeps_its_part_of_the_time() {
        use LaneKind::*;
        let family = |lane: &LaneKind| match lane {
            Together(_) | Afresh(_) | Apart(_) | InOrder(_) | Joint => 0,
            Bmc | DeepBmc(_) | Ternary => 1,
            Induction(_) | DeepInduction | StatedInduction(_) => 2,
            Simulation | LongRuns => 3,
            Helpers | Enumeration => 4,
        };
        // In thousandths, once no method decides anything and every share has faded.
        for (jobs, expected) in
            [(1, [606, 189, 162, 16, 27]), (8, [604, 263, 105, 11, 18]), (32, [875, 94, 24, 2, 4])]
        {
            let mut shares = [0.0; 5];
            for lane in searches(&Options { cores: Cores::new(jobs), ..Options::default() }, 100) {
                // That one has ended by then.
                if lane != Ternary {
                    shares[family(&lane)] += lane.pace().least;
                }
            }
            let whole: f64 = shares.iter().sum();
            assert_eq!(shares.map(|share| (1000.0 * share / whole).round() as u32), expected, "{jobs} jobs");
        }
    }
}
