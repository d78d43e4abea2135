//! What is known of each assignment and each line, as a reader builds it from the news.

use std::ops::Range;
use std::sync::Arc;

use circuit::{Design, Place};
use diagnostic::Diagnostic;
use evidence::{Carrier, Trace};
use itertools::Itertools;
use serde::{Deserialize, Serialize};

/// A line has the last of its assignments' statuses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    /// Freeing any one bit of it is caught.
    Checked,
    /// Freeing all of it is caught, but some bit can be freed unnoticed.
    Partly,
    /// It runs, and freeing it is not caught.
    Unchecked,
    /// It never runs, but would without the assumptions.
    Blocked,
    /// It never runs, even without the assumptions.
    Dead,
    #[default]
    Unknown,
}

impl Status {
    /// In the order in which they deserve a look.
    pub const URGENT_FIRST: [Self; 6] =
        [Self::Unchecked, Self::Partly, Self::Blocked, Self::Dead, Self::Unknown, Self::Checked];

    pub fn name(self) -> &'static str {
        match self {
            Self::Checked => "checked",
            Self::Partly => "partly",
            Self::Unchecked => "unchecked",
            Self::Blocked => "blocked",
            Self::Dead => "dead",
            Self::Unknown => "unknown",
        }
    }

    pub fn urgency(self) -> usize {
        Self::URGENT_FIRST.iter().take_while(|&&own| own != self).count()
    }
}

#[derive(Clone, Debug)]
pub struct Assignment {
    pub place: Place,
    /// From where to where it stands, each a line and the bytes before it in that line.
    pub extent: Range<(usize, usize)>,
    /// The first that has it.
    pub instance: usize,
    pub module: Arc<str>,
    pub text: Arc<str>,
    /// False in a generate block that the parameters leave out.
    pub is_built: bool,
    pub waiver: Option<Arc<str>>,

    pub status: Status,
    /// Some of the assertions that catch it.
    pub caught_by: Vec<usize>,
    /// Whether it is proved that there is only that one.
    pub has_one_catcher: bool,
    /// Whether it is caught, and some of its bits are undecided.
    pub bits_open: bool,
    /// The bits, from 0 on the right, that can each be freed unnoticed.
    pub unchecked_bits: Vec<usize>,
    /// The constraints that keep it from running.
    pub blocked_by: Vec<usize>,
    /// A version of it that passes every assertion.
    pub wrong: Option<String>,
    pub escape: Option<Arc<Escape>>,
    /// Whether it is proved that no output tells that version from the right one.
    pub is_hidden: bool,
    /// Assertions that are proved of the design, and that catch it. The shortest come first.
    pub suggestions: Vec<Suggestion>,
}

/// A run on which the wrong version of an assignment shows at an output.
#[derive(Debug)]
pub struct Escape {
    /// Its signals are those of the wrong version.
    pub design: Arc<Design>,
    /// It ends in the first cycle in which the output differs.
    pub trace: Arc<Trace>,
    pub output: String,
}

impl Escape {
    /// The same inputs for the design as it is.
    pub fn run_of(&self, given: &Design) -> Arc<Trace> {
        Arc::new(Carrier::new(&self.design, given).carry(&self.trace))
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Suggestion {
    pub text: String,
    /// Where it was put to be proved: a line, and the bytes before it there.
    pub place: Place,
    pub column: usize,
}

impl Suggestion {
    /// The text of its file with it, on a line of its own unless code follows that place.
    pub fn added_to(&self, source: &str) -> Option<String> {
        let start: usize = source.split_inclusive('\n').take(self.place.line - 1).map(str::len).sum();
        let (before, after) = source.split_at_checked(start + self.column)?;
        let indent = &source[start..][..source[start..].find(|c| c != ' ' && c != '\t').unwrap_or(0)];
        let (rest, later) = after.split_at(after.find('\n').unwrap_or(after.len()));
        Some(match rest.trim_start().is_empty() || rest.trim_start().starts_with("//") {
            true => format!("{before}{rest}\n{indent}{}{later}", self.text),
            false => format!("{before} {}{after}", self.text),
        })
    }
}

#[derive(Clone, Debug)]
pub enum News {
    /// In the order of their places. It also tells how many are left out, since they feed only checks.
    Listed(Vec<Assignment>, usize),
    Changed(usize, Box<Assignment>),
    Warning(Diagnostic),
    /// A proof was rejected, or the engine has gone wrong.
    Fault(String),
    Finished,
}

#[derive(Clone, Debug, Default)]
pub struct Coverage {
    pub assignments: Vec<Assignment>,
    pub left_out: usize,
    pub finished: bool,
}

/// The assignments that start on one line.
#[derive(Clone, Copy)]
pub struct Line<'a>(pub &'a [Assignment]);

/// How many lines have each status. Those that are waived or not built count for nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally([usize; 6]);

impl Coverage {
    pub fn apply(&mut self, news: News) {
        match news {
            News::Listed(assignments, left_out) => {
                (self.assignments, self.left_out) = (assignments, left_out)
            }
            News::Changed(index, assignment) => self.assignments[index] = *assignment,
            News::Warning(_) | News::Fault(_) => {}
            News::Finished => self.finished = true,
        }
    }

    pub fn lines(&self) -> impl Iterator<Item = Line<'_>> {
        self.assignments.chunk_by(|a, b| a.place == b.place).map(Line)
    }

    pub fn line(&self, place: &Place) -> Option<Line<'_>> {
        let rest = &self.assignments[self.assignments.partition_point(|own| own.place < *place)..];
        Some(Line(&rest[..rest.partition_point(|own| own.place == *place)])).filter(|line| !line.0.is_empty())
    }

    pub fn tally(&self) -> Tally {
        self.lines().filter(|line| line.counts()).map(Line::status).collect()
    }
}

impl Assignment {
    /// Such as `7:4, 0`.
    pub fn unchecked_ranges(&self) -> String {
        let runs = self.unchecked_bits.chunk_by(|low, high| low + 1 == *high).rev();
        let range = |run: &[usize]| [run[run.len() - 1], run[0]].into_iter().dedup().join(":");
        runs.map(range).join(", ")
    }
}

impl<'a> Line<'a> {
    /// The first of the assignments that give the line its status.
    pub fn worst(self) -> &'a Assignment {
        self.0.iter().rev().max_by_key(|own| own.status).expect("a line has an assignment")
    }

    pub fn status(self) -> Status {
        self.worst().status
    }

    pub fn counts(self) -> bool {
        self.worst().is_built && self.worst().waiver.is_none()
    }

    pub fn bits_open(self) -> bool {
        self.status() == Status::Checked && self.0.iter().any(|own| own.bits_open)
    }

    pub fn caught_by(self) -> Vec<usize> {
        let caught = self.0.iter().filter(|_| self.status() <= Status::Partly);
        caught.flat_map(|own| own.caught_by.iter().copied()).sorted().dedup().collect()
    }

    /// The assertions without which one of its assignments would go unchecked.
    pub fn rests_on(self) -> impl Iterator<Item = usize> {
        self.0.iter().filter(|own| own.has_one_catcher).map(|own| own.caught_by[0]).unique()
    }
}

impl FromIterator<Status> for Tally {
    fn from_iter<T: IntoIterator<Item = Status>>(statuses: T) -> Self {
        let mut tally = Self::default();
        statuses.into_iter().for_each(|status| tally.0[status as usize] += 1);
        tally
    }
}

impl Tally {
    pub fn count(&self, status: Status) -> usize {
        self.0[status as usize]
    }

    pub fn total(&self) -> usize {
        self.0.iter().sum()
    }

    /// Of the lines, those that are checked. With no line, nothing is.
    pub fn percent(&self) -> f64 {
        100.0 * self.count(Status::Checked) as f64 / self.total().max(1) as f64
    }

    /// Such as `3 unchecked, 1 dead`.
    pub fn gaps(&self) -> String {
        let gaps =
            Status::URGENT_FIRST.into_iter().filter(|&own| own != Status::Checked && self.count(own) > 0);
        gaps.map(|status| format!("{} {}", self.count(status), status.name())).join(", ")
    }
}
