//! Makes a program smaller for as long as it keeps its fault.
//!
//! Starting the tools costs far more than one more program does. So a round tries every edit in one batch,
//! and then, in another, more and more of the good ones together.

use std::collections::HashSet;
use std::time::{Duration, Instant};

use itertools::Itertools;

use crate::choices::{Choices, Dice, LIST};
use crate::generate::generate;
use crate::program::Program;

const MOST_ROUNDS: usize = 8;
const MOST_EDITS: usize = 80;
/// No round starts after this.
const PATIENCE: Duration = Duration::from_secs(60);

/// Replaces the part at the end of a path.
struct Edit {
    path: Vec<usize>,
    change: Change,
}

enum Change {
    Become(Choices),
    Drop,
    Zero(usize),
}

impl Edit {
    fn apply(&self, choices: &mut Choices) {
        let part = self.path.iter().try_fold(choices, |part, &index| part.parts.get_mut(index));
        match (part, &self.change) {
            (Some(part), Change::Become(other)) => *part = other.clone(),
            (Some(part), Change::Drop) => part.is_dropped = true,
            (Some(part), &Change::Zero(index)) => {
                part.numbers.iter_mut().skip(index).take(1).for_each(|n| *n = 0)
            }
            (None, _) => {}
        }
    }
}

/// `are_faulty` tells which of some programs have the fault.
pub fn shrink(mut best: Program, are_faulty: impl Fn(&[Program]) -> Vec<bool>) -> Program {
    let mut tried = HashSet::new();
    let began = Instant::now();
    for _ in (0..MOST_ROUNDS).take_while(|_| began.elapsed() < PATIENCE) {
        let edited = |edits: &[Edit]| {
            let mut choices = best.choices.clone();
            edits.iter().rev().for_each(|edit| edit.apply(&mut choices));
            generate(Dice::loaded(choices))
        };
        let (edits, programs): (Vec<_>, Vec<_>) = (edits(&best.choices, &[]).into_iter())
            .map(|edit| (edited(std::slice::from_ref(&edit)), edit))
            .filter(|(program, _)| program.text.len() < best.text.len())
            .sorted_by_key(|(program, _)| program.text.len())
            .filter(|(program, _)| tried.insert(program.text.clone()))
            .take(MOST_EDITS)
            .map(|(program, edit)| (edit, program))
            .unzip();
        if edits.is_empty() {
            break;
        }
        let good = edits.into_iter().zip(are_faulty(&programs)).filter(|(_, is_faulty)| *is_faulty);
        let good = good.map(|(edit, _)| edit).collect_vec();
        let together = (1..=good.len()).map(|count| edited(&good[..count]));
        let together = together.unique_by(|program| program.text.clone()).collect_vec();
        let faulty = are_faulty(&together).into_iter().zip(together).filter(|(is_faulty, _)| *is_faulty);
        best = faulty.map(|(_, program)| program).min_by_key(|program| program.text.len()).unwrap_or(best);
    }
    best
}

fn edits(part: &Choices, path: &[usize]) -> Vec<Edit> {
    let zeros = part.numbers.iter().positions(|&number| number != 0).map(Change::Zero);
    let smaller =
        nearest(part, part.kind).into_iter().cloned().chain([Choices::default()]).map(Change::Become);
    let mut all = zeros.chain(smaller).map(|change| Edit { path: path.to_vec(), change }).collect_vec();
    for (index, inner) in part.parts.iter().enumerate() {
        let path = [path, &[index]].concat();
        all.extend(edits(inner, &path));
        all.extend((part.kind == LIST).then_some(Edit { path, change: Change::Drop }));
    }
    all
}

/// The outermost parts of this kind within a part.
fn nearest<'a>(part: &'a Choices, kind: &str) -> Vec<&'a Choices> {
    let within = |inner: &'a Choices| if inner.kind == kind { vec![inner] } else { nearest(inner, kind) };
    part.parts.iter().flat_map(within).collect()
}

#[test]
fn a_program_shrinks_to_little_more_than_its_fault() {
    let is_faulty = |program: &Program| program.text.contains("casez");
    let programs = (0..).map(|seed| generate(Dice::random(seed)));
    for program in programs.filter(|program| is_faulty(program) && program.text.len() > 900).take(5) {
        let small = shrink(program, |programs| programs.iter().map(is_faulty).collect());
        assert!(is_faulty(&small) && small.text.len() < 600, "{}", small.text);
    }
}
