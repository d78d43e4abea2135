//! What a property's two verdicts come to, for the user.

use circuit::Expect;
use engine::Verdict;
use ratatui::style::Style;
use workspace::Results;

use crate::theme::Theme;

/// In order of urgency.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Standing {
    FailsFirst,
    /// It fails, and whether it can do so first is not known yet.
    Fails,
    Unreachable,
    Follows,
    Open,
    /// It holds, but its trigger is unreachable.
    Vacuous,
    HoldsLocally,
    Reached,
    Holds,
    /// Left out by `--only`.
    Skipped,
}

impl Standing {
    pub const COUNT: usize = Self::Skipped as usize + 1;

    pub fn of(results: &Results, property: usize) -> Self {
        use Verdict::{Fails, Holds, Unknown};
        let finding = &results.findings.properties[property];
        match (results.findings.design.properties[property].expect, finding.local, finding.global) {
            (_, Unknown, Unknown) if !results.selected[property] => Self::Skipped,
            (Expect::Fail, _, Fails) => Self::Reached,
            (Expect::Fail, _, Holds) => Self::Unreachable,
            (Expect::Fail, _, Unknown) | (_, Unknown, Unknown) => Self::Open,
            (_, Fails, _) => Self::FailsFirst,
            (_, Unknown, _) => Self::Fails,
            (_, Holds, Fails) => Self::Follows,
            _ if finding.is_vacuous() => Self::Vacuous,
            (_, Holds, Unknown) => Self::HoldsLocally,
            (_, Holds, Holds) => Self::Holds,
        }
    }

    pub const ALL: [Self; Self::COUNT] = {
        use Standing::*;
        [FailsFirst, Fails, Unreachable, Follows, Open, Vacuous, HoldsLocally, Reached, Holds, Skipped]
    };

    /// How many there are of each.
    pub fn tally(standings: impl Iterator<Item = Self>) -> [usize; Self::COUNT] {
        let mut counts = [0; Self::COUNT];
        standings.for_each(|standing| counts[standing as usize] += 1);
        counts
    }

    pub fn is_failing(self) -> bool {
        self <= Self::Follows
    }

    pub fn look(self, theme: &Theme) -> (&'static str, Style) {
        match self {
            Self::FailsFirst | Self::Fails => ("✗", theme.bad),
            Self::Unreachable => ("◇", theme.bad),
            Self::Follows => ("↳", theme.warning),
            Self::Open | Self::Skipped => ("·", theme.faint),
            Self::Vacuous => ("∅", theme.warning),
            Self::HoldsLocally => ("○", theme.good),
            Self::Reached => ("◆", theme.good),
            Self::Holds => ("✓", theme.good),
        }
    }
}
