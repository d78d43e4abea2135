//! Which inputs look like a design's resets.

use circuit::{Design, Edge, Kind, Role, Ternary, Trits};
use diagnostic::{Code, Diagnostic};
use evidence::Counterexample;
use itertools::Itertools;

/// Words that have a reset's letters and are none.
const DECOYS: [&str; 4] = ["first", "burst", "worst", "thirst"];
/// An input with no such name must set at least this share of the latches.
const UNNAMED_SHARE: f64 = 0.5;

pub struct Reset {
    /// As `--reset` takes it.
    pub expression: String,
    active: Edge,
    /// Those that it gives a value in one cycle.
    latches: Vec<usize>,
}

/// Those named like a reset that act as one, or else the input that sets most of the state.
pub fn find(design: &Design) -> Vec<Reset> {
    let aig = &design.aig;
    let inputs = design.signals.iter().filter(|own| own.role == Role::Input && !own.is_internal());
    let inputs = inputs
        .filter(|own| matches!(own.bits[..], [bit] if matches!(aig.kind(bit.node()), Kind::Input(_))))
        .collect_vec();
    let unforced = Ternary::evaluate(aig, |_| Trits::splat(None));
    let mut found = Vec::new();
    for batch in inputs.chunks(32) {
        // Two runs for each input: it is high in the first and low in the second.
        let values = Ternary::evaluate(aig, |node| {
            let place = batch.iter().position(|own| own.bits[0].node() == node);
            place.map_or(Trits::splat(None), |place| {
                Trits { ones: 1 << (2 * place), zeros: 2 << (2 * place) } ^ batch[place].bits[0].is_inverted()
            })
        });
        for (place, input) in batch.iter().enumerate() {
            // A latch that only samples the input is set by either value.
            let [high, low] = [0, 1].map(|level| {
                let is_set = |next: Edge, level| values.value(next).get(2 * place + level).is_some();
                let is_own = |next: Edge| {
                    is_set(next, level) && !is_set(next, 1 - level) && unforced.value(next).get(0).is_none()
                };
                aig.latches.iter().positions(|latch| is_own(latch.next)).collect_vec()
            });
            let is_low =
                if high.len() == low.len() { is_named_low(&input.name) } else { low.len() > high.len() };
            let expression = format!("{}{}", if is_low { "!" } else { "" }, input.name);
            found.push((
                is_named(&input.name),
                Reset {
                    expression,
                    active: input.bits[0] ^ is_low,
                    latches: if is_low { low } else { high },
                },
            ));
        }
    }
    let (named, others): (Vec<_>, Vec<_>) = found.into_iter().partition(|own| own.0);
    // Where clocks are signals, a synchronous reset sets nothing without an edge.
    let acts = named.iter().any(|own| !own.1.latches.is_empty())
        && !design.ports.as_ref().is_some_and(|ports| ports.is_multiclock);
    let named =
        named.into_iter().map(|own| own.1).filter(|own| !acts || !own.latches.is_empty()).collect_vec();
    let strongest = others.into_iter().map(|own| own.1).max_by_key(|own| own.latches.len());
    let strongest = strongest.filter(|own| {
        own.latches.len() > 1 && own.latches.len() as f64 >= UNNAMED_SHARE * aig.latches.len() as f64
    });
    if named.is_empty() { Vec::from_iter(strongest) } else { named }
}

/// For a failure that hangs on a register which a reset would have set, and which no reset comes before.
pub fn hint(design: &Design, failure: &Counterexample) -> Option<Diagnostic> {
    let aig = &design.aig;
    aig.latches.iter().find(|latch| latch.reset.is_none())?;
    let matters = aig.influence([*design.properties[failure.property].alarm()]);
    let is_forgotten = |reset: &Reset| {
        let is_bound =
            design.aig.influence(design.constraints.iter().map(|own| own.holds))[reset.active.node().index()];
        let is_unset =
            |&latch: &usize| aig.latches[latch].reset.is_none() && matters[aig.latch(latch).node().index()];
        !is_bound && is_named(&reset.expression) && reset.latches.iter().any(is_unset)
    };
    let options = find(design)
        .into_iter()
        .filter(is_forgotten)
        .map(|own| format!("--reset '{}'", own.expression))
        .join(" ");
    let message =
        format!("no reset is given, so registers start at any value; try {options}, or --reset auto");
    (!options.is_empty()).then(|| Code::NoReset.warning(message))
}

fn is_named(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    name.split(['_', '.', '!']).any(|word| {
        (word.contains("rst") || word.contains("reset")) && !DECOYS.iter().any(|decoy| word.contains(decoy))
    })
}

fn is_named_low(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    name.split('_').any(|word| {
        ["n", "ni", "b", "l"].contains(&word)
            || ["rstn", "resetn", "rstb", "resetb", "nrst", "nreset"].iter().any(|own| word.contains(own))
    })
}
