//! Counts what became of the programs, and who ran them.

use std::collections::BTreeMap;
use std::fmt::{self, Display};

use crate::compare::{Kind, Opinion, Verdict};
use crate::gaps::Gap;
use crate::program::Program;
use crate::tools::Simulator;

#[derive(Default, Clone, Copy)]
struct Runs {
    programs: usize,
    by: [usize; 2],
    by_both: usize,
}

#[derive(Default)]
pub struct Tally {
    all: Runs,
    themes: BTreeMap<&'static str, Runs>,
    kinds: BTreeMap<Kind, usize>,
    gaps: BTreeMap<Gap, usize>,
    /// For each simulator, the programs that it failed on for no reason in the table.
    unforeseen: [usize; 2],
}

impl Tally {
    pub fn count(&mut self, program: &Program, verdict: &Verdict) {
        let opinions = Simulator::ALL.map(|simulator| verdict.opinion(simulator));
        let ran = opinions.map(|opinion| matches!(opinion, Some(Opinion::Agrees | Opinion::Differs { .. })));
        for runs in [&mut self.all, self.themes.entry(program.theme).or_default()] {
            runs.programs += 1;
            runs.by_both += usize::from(ran == [true; 2]);
            runs.by.iter_mut().zip(ran).for_each(|(count, ran)| *count += usize::from(ran));
        }
        for (count, opinion) in self.unforeseen.iter_mut().zip(opinions) {
            *count += usize::from(matches!(opinion, Some(Opinion::Fails(_))));
        }
        *self.kinds.entry(verdict.kind()).or_default() += 1;
        program.gaps.iter().for_each(|&gap| *self.gaps.entry(gap).or_default() += 1);
    }

    fn of(&self, kind: Kind) -> usize {
        self.kinds.get(&kind).copied().unwrap_or(0)
    }

    pub fn findings(&self) -> usize {
        self.of(Kind::Differs) + self.of(Kind::Disputed) + self.of(Kind::Refused)
    }

    /// Agreement means little if the simulators ran few of the programs.
    pub fn assert_broad(&self) {
        let Runs { programs, by_both, .. } = self.all;
        let failures: usize = self.unforeseen.iter().sum();
        assert!(100 * failures <= programs, "the simulators failed on {failures} of {programs} programs");
        assert!(programs < 100 || 2 * by_both > programs, "both ran only {by_both} of {programs} programs");
    }

    pub fn brief(&self) -> String {
        let [agreed, differ, disputed, refused, unchecked] =
            [Kind::Agreed, Kind::Differs, Kind::Disputed, Kind::Refused, Kind::Unchecked]
                .map(|kind| self.of(kind));
        let Runs { by: [icarus, verilator], by_both, .. } = self.all;
        format!(
            "{agreed} agree, {differ} differ, {disputed} disputed, {refused} refused, {unchecked} unchecked; \
             Icarus ran {icarus}, Verilator {verilator}, both {by_both}"
        )
    }
}

impl Display for Tally {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        for (gap, count) in &self.gaps {
            writeln!(out, "{count:>7} not for {:?}: {}", gap.simulator(), gap.description())?;
        }
        for (simulator, count) in Simulator::ALL.iter().zip(self.unforeseen) {
            writeln!(out, "{count:>7} on which {simulator:?} failed for another reason")?;
        }
        writeln!(
            out,
            "\n{:<14}{:>10}{:>10}{:>10}{:>10}",
            "theme", "programs", "Icarus", "Verilator", "both"
        )?;
        for (theme, runs) in self.themes.iter().chain([(&"all", &self.all)]) {
            let Runs { programs, by: [icarus, verilator], by_both } = runs;
            writeln!(out, "{theme:<14}{programs:>10}{icarus:>10}{verilator:>10}{by_both:>10}")?;
        }
        writeln!(out, "\n{}", self.brief())
    }
}
