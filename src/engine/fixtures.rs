//! Whole runs and their checks, for the tests of this crate and of those above it.

use std::sync::Arc;

use circuit::Design;
use diagnostic::Code;
use evidence::{Checker, Fact, Scope, Step, replay, witness_circuit};
use testing::oracle;

use crate::{Control, Cores, Findings, Hints, Options, Verdict};

/// Both verdicts of every property, by the default method.
pub fn solve(design: &Arc<Design>) -> Findings {
    solve_with(
        design,
        &Options {
            global: true,
            cores: Cores::new(2),
            needs_triggers: true,
            patience: 20,
            ..Options::default()
        },
        Hints::default(),
    )
    .0
}

pub fn solve_with(design: &Arc<Design>, options: &Options, hints: Hints) -> (Findings, Hints) {
    crate::run(Findings::new(design.clone()), hints, options, &Control::default(), &|_| {})
}

/// Every verdict given is the oracle's and has valid evidence, and the scopes in `decided` are whole.
pub fn assert_sound(findings: &Findings, decided: &[Scope]) {
    let design = &findings.design;
    let (truths, vacuous) = oracle(design);
    assert!(findings.warnings.iter().all(|warning| warning.code == Code::DeadEnd), "{:?}", findings.warnings);
    assert_eq!(findings.fault, None);
    assert!(findings.vacuous.is_none_or(|found| found == vacuous));
    for (index, (finding, truth)) in findings.properties.iter().zip(truths).enumerate() {
        for (scope, first) in [(Scope::Local, truth.local), (Scope::Global, truth.global)] {
            let expected = if first.is_some() { Verdict::Fails } else { Verdict::Holds };
            let verdict = finding.verdict(scope);
            assert!(
                verdict == expected || (verdict == Verdict::Unknown && !decided.contains(&scope)),
                "property {index} is {verdict:?} in {scope:?}"
            );
            assert!(
                first.is_none_or(|cycle| finding.cleared(scope) <= cycle),
                "property {index} was cleared too far"
            );
        }
        assert_eq!(finding.failure.is_some(), finding.global == Verdict::Fails);
        if let Some(failure) = &finding.failure {
            assert_eq!(failure.is_local(), finding.local == Verdict::Fails);
            assert!(
                replay(design, std::slice::from_ref(&failure.trace), &|| false)[0].failures.contains(failure)
            );
        }
    }
    assert_proved(findings);
}

/// The checker accepts the ledger, and finds every claim in it.
pub fn assert_proved(findings: &Findings) {
    let mut checker = Checker::new(&findings.design, &|| false);
    findings.ledger.iter().for_each(|step| checker.accept(step).unwrap());
    checker.confirm(findings.proved()).unwrap();
}

/// The property of the ledger's witness circuit is inductive in one step.
pub fn assert_certified(findings: &Findings) {
    let witness = witness_circuit(&findings.design, &findings.ledger);
    let invariant = Step::new(Scope::Global, 1, vec![Fact::from_slice(&[!witness.properties[0].bad])]);
    assert_eq!(Checker::new(&witness, &|| false).accept(&Arc::new(invariant)), Ok(()));
}
