//! Finds the assignments that gave some bits their value, and the cycle in which they ran.

use circuit::Edge;
use itertools::Itertools;
use lower::record::{Assignment, Pass, Probes};

use crate::guide::overlap;
use crate::operands::{ALL, Use};
use crate::{Reading, Reason, Subject};

/// After so many cycles of holding, the search leaps to the last change of the value.
const PATIENCE: usize = 256;

/// An assignment, one of its pieces, and the bits of that piece which are asked about.
#[derive(Clone)]
pub struct Win {
    pub assignment: usize,
    piece: usize,
    bits: Probes,
}

#[derive(Default)]
pub struct Event {
    /// None if the bits were never assigned.
    pub wins: Vec<Win>,
    pub cycle: usize,
    /// The last cycle in which the value was only held, and any assignments that held it then.
    pub held: Option<(usize, Vec<Win>)>,
}

impl Reading<'_> {
    pub(super) fn event(&self, bits: &Probes, reader: Option<usize>, asked: usize) -> Event {
        let record = &self.guide.record;
        let pieces = self.pieces(bits);
        let of = |is_wanted: &dyn Fn(&Assignment, Pass) -> bool, cycle: usize| {
            let is_wanted = |win: &&Win| {
                let assignment = &record.assignments[win.assignment];
                is_wanted(assignment, record.passes[assignment.pass])
            };
            self.winners(pieces.iter().filter(is_wanted), cycle)
        };
        if let Some(reader) = reader {
            let pass = record.terms[reader].pass;
            let wins = of(&|one, _| one.pass == pass && one.is_blocking && one.position <= reader, asked);
            if !wins.is_empty() {
                return Event { wins, cycle: asked, held: None };
            }
        }
        let is_stored =
            |win: &Win| matches!(record.passes[record.assignments[win.assignment].pass], Pass::Clocked(_));
        let (is_register, mut held, mut cycle) = (pieces.iter().any(is_stored), None, asked);
        while !pieces.is_empty() {
            let is_acting = |_: &Assignment, pass| match pass {
                Pass::Reset(reset) => self.is_true(reset, cycle),
                _ => pass == Pass::Combinational,
            };
            let wins = of(&is_acting, cycle);
            if !wins.is_empty() {
                return Event { wins, cycle, held };
            }
            let Some(before) = cycle.checked_sub(1) else { break };
            let ticks =
                |_: &Assignment, pass| matches!(pass, Pass::Clocked(ticking) if self.ticks(ticking, before));
            let wins = of(&ticks, before);
            if !wins.iter().all(|win| self.holds(win, before)) {
                return Event { wins, cycle: before, held };
            }
            let is_tick = || {
                pieces.iter().any(|win| {
                    let assignment = &record.assignments[win.assignment];
                    ticks(assignment, record.passes[assignment.pass])
                })
            };
            if held.is_none() && (!is_register || is_tick()) {
                held = Some((if is_register { before } else { cycle }, wins));
            }
            cycle = if asked - before > PATIENCE { self.last_change(bits, before) } else { before };
        }
        Event { wins: of(&|_, pass| pass == Pass::Initial, 0), cycle: 0, held }
    }

    /// Under `--reset`, the assignment of a constant by which the bits came to their first value. The cycles of the reset are in no
    /// trace, so it is known by a condition that names the reset.
    pub(super) fn reset_of(&self, bits: &Probes) -> Option<Win> {
        let (record, rtl) = (&self.guide.record, &self.guide.blueprint.rtl);
        let resets = rtl
            .resets
            .iter()
            .flat_map(|reset| rtl::Part::Expr(reset).expressions())
            .filter_map(|own| own.signal());
        let spans = resets.map(|signal| rtl.signal(signal).span).collect_vec();
        let resets = record
            .variables
            .iter()
            .filter(|own| spans.contains(&own.span))
            .filter_map(|own| Some(self.guide.edges[own.bits.start]?.node()))
            .collect_vec();
        self.pieces(bits).into_iter().find(|win| {
            let assignment = &record.assignments[win.assignment];
            let tests = record.around(assignment.branch).flat_map(|branch| &branch.tests).map(|&test| Use { term: test, bits: ALL, cycle: 0 });
            let is_reset = |reason: &Reason| matches!(&reason.subject, Subject::Bits { bits, .. } if self.guide.edges[bits.start].is_some_and(|own| resets.contains(&own.node())));
            let is_guarded = matches!(record.passes[assignment.pass], Pass::Reset(_)) || Reading::new(self.guide, self.waveform, None).reasons(tests).iter().any(is_reset);
            let given = self.value_use(win, 0).and_then(|used| self.bits(&record.terms[used.term].value, 0)?.get(used.bits).map(<[bool]>::to_vec));
            !resets.is_empty() && is_guarded && !self.runs(win, 0) && given == self.bits(&win.bits, 0)
        })
    }

    /// The bits of the value that a win takes.
    pub(super) fn value_use(&self, win: &Win, cycle: usize) -> Option<Use> {
        let assignment = &self.guide.record.assignments[win.assignment];
        let piece = &assignment.pieces[win.piece];
        let start = piece.from + win.bits.start - piece.bits.start;
        Some(Use { term: assignment.value?, bits: start..start + win.bits.len(), cycle })
    }

    /// The assignments that did not run in a cycle, and would have beaten the winner with another value
    /// than the bits have in the cycle asked about.
    pub(super) fn rivals(
        &self,
        bits: &Probes,
        winner: Option<usize>,
        cycle: usize,
        asked: usize,
    ) -> impl Iterator<Item = Win> {
        let record = &self.guide.record;
        let is_rival = move |win: &Win| {
            let assignment = &record.assignments[win.assignment];
            let is_stronger = match winner {
                Some(winner) => win.assignment > winner && assignment.pass == record.assignments[winner].pass,
                None => matches!(record.passes[assignment.pass], Pass::Clocked(_) | Pass::Combinational),
            };
            let given = || {
                let used = self.value_use(win, cycle)?;
                let value = &record.terms[used.term].value;
                self.bits(
                    &overlap(value, &(value.start + used.bits.start..value.start + used.bits.end)),
                    cycle,
                )
            };
            is_stronger && !self.runs(win, cycle) && given() != self.bits(&win.bits, asked)
        };
        self.pieces(bits).into_iter().rev().filter(is_rival)
    }

    /// All that may write the bits, the strongest first.
    fn pieces(&self, bits: &Probes) -> Vec<Win> {
        let assignments = &self.guide.record.assignments;
        let win = |(assignment, piece): (usize, usize)| Win {
            assignment,
            piece,
            bits: overlap(&assignments[assignment].pieces[piece].bits, bits),
        };
        self.guide
            .writers(bits)
            .rev()
            .map(win)
            .sorted_by_key(|win| assignments[win.assignment].is_blocking)
            .collect()
    }

    /// Those that run, and of whose bits no stronger one in the same pass takes all.
    fn winners<'w>(&self, pieces: impl Iterator<Item = &'w Win>, cycle: usize) -> Vec<Win> {
        let (mut wins, pass) =
            (Vec::<Win>::new(), |win: &Win| self.guide.record.assignments[win.assignment].pass);
        for piece in pieces.filter(|piece| self.runs(piece, cycle)) {
            let is_taken =
                |bit: usize| wins.iter().any(|win| pass(win) == pass(piece) && win.bits.contains(&bit));
            if !piece.bits.clone().all(is_taken) {
                wins.push(piece.clone());
            }
        }
        wins
    }

    fn runs(&self, win: &Win, cycle: usize) -> bool {
        let assignment = &self.guide.record.assignments[win.assignment];
        self.is_true(assignment.is_reached, cycle)
            && self.is_true(assignment.pieces[win.piece].is_chosen, cycle)
    }

    /// Whether a register only took its own value again, as in `q <= enable ? d : q`.
    fn holds(&self, win: &Win, cycle: usize) -> bool {
        self.bits(&win.bits, cycle) == self.bits(&win.bits, cycle + 1)
            && self
                .reasons(self.value_use(win, cycle))
                .iter()
                .any(|reason| reason.subject.overlaps(&win.bits))
    }

    /// The latest cycle up to this one in which the bits differ from the cycle before, or else 0.
    fn last_change(&self, bits: &Probes, cycle: usize) -> usize {
        let edges: Vec<Edge> = self.guide.edges[bits.clone()].iter().flatten().copied().collect();
        self.sampler.last_change(&edges, cycle)
    }
}
