//! Runs programs in every tool that suits them, and compares `out` in every step.

use std::fmt::{self, Display};

use itertools::{Itertools, izip};

use crate::program::{Program, Timing, Unknowns};
use crate::stimulus::{Step, Stimulus};
use crate::tools::{Sample, Simulator, Tools};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Kind {
    /// With every simulator that ran it, and one did.
    Agreed,
    /// No simulator ran it.
    Unchecked,
    /// From every simulator that ran it.
    Differs,
    /// We agree with one simulator and not with the other.
    Disputed,
    /// By us, or we crashed.
    Refused,
}

pub enum Opinion {
    Agrees,
    Differs {
        number: usize,
        step: Step,
        ours: Sample,
        theirs: Sample,
    },
    /// It refused the program or crashed, though the table of gaps does not foresee that.
    Fails(String),
}

#[derive(Default)]
pub struct Verdict {
    pub refusal: Option<String>,
    pub opinions: Vec<(Simulator, Opinion)>,
}

impl Verdict {
    pub fn opinion(&self, simulator: Simulator) -> Option<&Opinion> {
        self.opinions.iter().find(|(whose, _)| *whose == simulator).map(|(_, opinion)| opinion)
    }

    pub fn differs_from(&self, simulator: Simulator) -> bool {
        matches!(self.opinion(simulator), Some(Opinion::Differs { .. }))
    }

    /// Whether there is nothing to look into.
    pub fn is_quiet(&self) -> bool {
        self.refusal.is_none() && self.opinions.iter().all(|(_, opinion)| matches!(opinion, Opinion::Agrees))
    }

    pub fn kind(&self) -> Kind {
        let agrees = self.opinions.iter().any(|(_, opinion)| matches!(opinion, Opinion::Agrees));
        match (agrees, Simulator::ALL.iter().any(|&simulator| self.differs_from(simulator))) {
            _ if self.refusal.is_some() => Kind::Refused,
            (true, false) => Kind::Agreed,
            (true, true) => Kind::Disputed,
            (false, true) => Kind::Differs,
            (false, false) => Kind::Unchecked,
        }
    }
}

/// As comments of SystemVerilog. One that began with "Verilator" would be an order to it.
impl Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if let Some(refusal) = &self.refusal {
            writeln!(out, "// Fails in firstfail: {refusal}")?;
        }
        self.opinions.iter().try_for_each(|(simulator, opinion)| match opinion {
            Opinion::Agrees => writeln!(out, "// The same in {simulator:?}."),
            Opinion::Fails(message) => writeln!(out, "// Fails in {simulator:?}: {message}"),
            Opinion::Differs { number, step: Step { clk, input }, ours, theirs } => writeln!(
                out,
                "// Differs in {simulator:?} in step {number}, with clk = 'b{clk:b} and in = 'h{input:016x}:\n\
                 //   theirs {theirs}\n//   ours   {ours}"
            ),
        })
    }
}

pub fn judge(tools: &Tools, programs: &[Program], stimulus: &Stimulus, among: &[Simulator]) -> Vec<Verdict> {
    let mut verdicts: Vec<_> = programs.iter().map(|_| Verdict::default()).collect();
    for timing in Timing::ALL {
        let steps = stimulus.steps(timing);
        let batch = |indices: &[usize]| indices.iter().map(|&index| &programs[index]).collect_vec();
        let all = programs.iter().positions(|program| program.timing == timing).collect_vec();
        let mut lowered = Vec::new();
        for (&index, ours) in all.iter().zip(tools.run(None, &batch(&all), steps)) {
            match ours {
                Ok(samples) => lowered.push((index, samples)),
                Err(message) => verdicts[index].refusal = Some(message),
            }
        }
        for &simulator in among {
            let suited = lowered.iter().filter(|(index, _)| programs[*index].suits(simulator)).collect_vec();
            let indices = suited.iter().map(|(index, _)| *index).collect_vec();
            for ((index, ours), theirs) in izip!(suited, tools.run(Some(simulator), &batch(&indices), steps))
            {
                let compared = |theirs: Vec<_>| opinion(programs[*index].unknowns, steps, ours, &theirs);
                verdicts[*index].opinions.push((simulator, theirs.map_or_else(Opinion::Fails, compared)));
            }
        }
    }
    verdicts
}

fn opinion(unknowns: Unknowns, steps: &[Step], ours: &[Sample], theirs: &[Sample]) -> Opinion {
    let differs = |ours: &Sample, theirs: &Sample| {
        let unexpected = match unknowns {
            Unknowns::Absent => theirs.unknown,
            Unknowns::Exact => theirs.unknown & !ours.unknown,
            Unknowns::Spread => 0,
        };
        unexpected != 0 || (ours.value ^ theirs.value | ours.unknown) & !theirs.unknown != 0
    };
    // With steps, the first has the inputs as they were at the start, so an `always @*` may not have run.
    let is_settled = |number: usize| number > 0 || steps[0].input != 0;
    let mut pairs = ours.iter().zip_eq(theirs).enumerate();
    match pairs.find(|&(number, (ours, theirs))| is_settled(number) && differs(ours, theirs)) {
        Some((number, (&ours, &theirs))) => Opinion::Differs { number, step: steps[number], ours, theirs },
        None => Opinion::Agrees,
    }
}
