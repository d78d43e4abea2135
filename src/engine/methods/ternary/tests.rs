use std::sync::Arc;

use circuit::words::Gates;
use circuit::{Builder, Constraint, Design, Edge, Expect, Latch, Property};
use evidence::{Basis, Scope};
use itertools::Itertools;
use proptest::prelude::*;
use testing::{config, sketch};

use super::folded;
use crate::fixtures::{assert_proved, assert_sound};
use crate::schedule::lane::Lane;
use crate::tests::run_lanes;
use crate::{Findings, Hints, Lifting, Verdict};

const BITS: usize = 11;

/// A counter, and a latch that notes the input in cycle 700. Each assertion fails at a count: the first if that latch is
/// set, the second whatever the input, and the last too late.
fn start_up(change: impl FnOnce(&mut Design, [Edge; 3])) -> Findings {
    let mut gates = Builder::new(1, vec![Latch { next: Edge::FALSE, reset: Some(false) }; BITS + 1]);
    let (bits, noted, mut carry) =
        ((0..BITS).map(|n| gates.aig.latch(n)).collect_vec(), gates.aig.latch(BITS), Edge::TRUE);
    for (latch, &bit) in bits.iter().enumerate() {
        gates.aig.latches[latch].next = gates.xor(bit, carry);
        carry = gates.and(bit, carry);
    }
    let counts =
        [700, 900, 1500, 1501].map(|count| gates.all((0..BITS).map(|n| bits[n] ^ (count >> n & 1 == 0))));
    gates.aig.latches[BITS].next = gates.choose(counts[0], gates.aig.input(0), noted);
    let bads = [gates.and(counts[1], noted), counts[2], gates.any(&counts[3..])];
    let properties = bads.map(|bad| Property::new(String::new(), bad, Expect::Hold)).into();
    let mut design = Design { aig: gates.aig, properties, ..Design::default() };
    change(&mut design, bads);
    run_lanes(&Arc::new(design), Scope::Local, Lifting::Relaxed, &[super::run])
}

fn outcomes(findings: &Findings) -> Vec<(Verdict, Option<usize>)> {
    let cycle = |own: &crate::Finding| own.failure.as_ref().filter(|own| own.is_local()).map(|own| own.cycle);
    findings.properties.iter().map(|own| (own.local, cycle(own))).collect()
}

#[test]
fn a_failure_that_ends_every_run_after_a_long_start_up_decides_all_local_verdicts() {
    let findings = start_up(|_, _| {});
    assert_eq!(
        outcomes(&findings),
        [(Verdict::Fails, Some(900)), (Verdict::Fails, Some(1500)), (Verdict::Holds, None)]
    );
    assert!(matches!(&findings.ledger[..], [step] if step.basis == Basis::Exhaustion && step.depth == 1501));
    assert_proved(&findings);
    assert_eq!(Hints::from_findings(&findings).proofs, []);
}

#[test]
fn a_cover_ends_no_run_and_neither_does_an_assertion_that_the_constraints_keep() {
    let covered = start_up(|design, _| design.properties[1].expect = Expect::Fail);
    assert_eq!(outcomes(&covered)[2], (Verdict::Fails, Some(1501)));
    let kept = start_up(|design, bads| {
        design.constraints.push(Constraint { name: String::new(), holds: !bads[1], place: None })
    });
    assert_eq!(
        outcomes(&kept),
        [(Verdict::Fails, Some(900)), (Verdict::Unknown, None), (Verdict::Unknown, None)]
    );
    assert_eq!((kept.ledger.len(), kept.properties[2].cleared(Scope::Local)), (0, 1501));
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn folded_cycles_give_only_true_verdicts(sketch in sketch(), global: bool) {
        let search = |lane: &Lane| lane.on_each_model(|model| folded::search(lane, model, 40));
        let findings = run_lanes(&sketch.design(), if global { Scope::Global } else { Scope::Local }, Lifting::Relaxed, &[search]);
        assert_sound(&findings, &[]);
        prop_assert!(findings.ledger.is_empty() || !findings.all_assertions_hold());
    }
}
