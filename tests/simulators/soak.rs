//! Goes through a range of seeds, and saves each program on which the tools do not agree.

use std::fs;
use std::ops::Range;
use std::path::Path;

use itertools::{Itertools, izip};

use crate::choices::Dice;
use crate::compare::{Kind, Verdict, judge};
use crate::generate::generate;
use crate::layout::indented;
use crate::program::Program;
use crate::shrink::shrink;
use crate::stimulus::Stimulus;
use crate::tally::Tally;
use crate::tools::{Simulator, Tools};

/// So many seeds are compiled together, and share their inputs.
const BLOCK: u64 = 1000;

pub fn run(seeds: Range<u64>, among: &[Simulator], folder: &Path, mut most_shrunk: usize) -> Tally {
    let (tools, mut tally) = (Tools::new(), Tally::default());
    for (block, own) in &seeds.clone().chunk_by(|seed| seed / BLOCK) {
        let (own, stimulus) = (own.collect_vec(), Stimulus::new(block));
        let programs = own.iter().map(|&seed| (seed, generate(Dice::random(seed))));
        let is_wanted =
            |program: &Program| crate::setting("THEMES").is_none_or(|themes| themes.contains(program.theme));
        let (wanted, programs): (Vec<_>, Vec<_>) = programs.filter(|(_, program)| is_wanted(program)).unzip();
        let verdicts = judge(&tools, &programs, &stimulus, among);
        for (seed, program, verdict) in izip!(wanted, programs, verdicts) {
            tally.count(&program, &verdict);
            if verdict.is_quiet() {
                continue;
            }
            let mut text = format!("// Seed {seed}, on {}.\n{verdict}", program.theme);
            let mut shown = program;
            if let Some(fault) = Fault::of(&verdict).filter(|_| most_shrunk > 0) {
                most_shrunk -= 1;
                shown = shrink(shown, |programs| fault.is_in(&tools, programs, &stimulus));
                let verdicts = judge(&tools, std::slice::from_ref(&shown), &stimulus, among);
                text += &format!("// Once shrunk:\n{}", verdicts[0]);
            }
            for simulator in Simulator::ALL.into_iter().filter(|&simulator| !shown.suits(simulator)) {
                text += &format!("// Not for {simulator:?}: {:?}\n", shown.gaps);
            }
            let path = folder.join(format!("{}-{seed}.sv", label(&verdict)));
            fs::create_dir_all(folder).unwrap();
            fs::write(&path, text + &indented(&shown.text)).unwrap();
            println!("saved {}", path.display());
        }
        println!("seeds {}..{}: {}", seeds.start, own[own.len() - 1] + 1, tally.brief());
    }
    println!("\n{tally}\n{}", tools.times());
    tally
}

fn label(verdict: &Verdict) -> String {
    match verdict.kind() {
        Kind::Agreed => "unforeseen".into(),
        kind => format!("{kind:?}").to_lowercase(),
    }
}

/// What shrinking must keep.
#[derive(Clone, Copy)]
enum Fault {
    Refusal,
    Difference(Simulator),
}

impl Fault {
    fn of(verdict: &Verdict) -> Option<Self> {
        [Self::Refusal]
            .into_iter()
            .chain(Simulator::ALL.map(Self::Difference))
            .find(|fault| fault.shows_in(verdict))
    }

    fn shows_in(self, verdict: &Verdict) -> bool {
        match self {
            Self::Refusal => verdict.refusal.is_some(),
            Self::Difference(simulator) => verdict.differs_from(simulator),
        }
    }

    fn is_in(self, tools: &Tools, programs: &[Program], stimulus: &Stimulus) -> Vec<bool> {
        let among = match self {
            Self::Refusal => vec![],
            Self::Difference(simulator) => vec![simulator],
        };
        judge(tools, programs, stimulus, &among).iter().map(|verdict| self.shows_in(verdict)).collect()
    }
}
