//! The values of a record's terms along one trace.

use circuit::{Edge, Form};
use evidence::{Care, Sampler, Waveform};
use lower::record::{Operator, Probe, Probes};

use super::Guide;
use super::guide::overlap;

/// A value with more bits is shown by its low ones.
const WIDEST_SHOWN: usize = 128;

pub struct Reading<'a> {
    pub(super) guide: &'a Guide,
    pub(super) waveform: &'a Waveform,
    care: Option<&'a Care>,
    pub(super) sampler: Sampler<'a>,
}

impl<'a> Reading<'a> {
    /// The waveform must be on the guide's circuit. What `care` leaves free is never given as a reason.
    pub fn new(guide: &'a Guide, waveform: &'a Waveform, care: Option<&'a Care>) -> Self {
        Self { guide, waveform, care, sampler: Sampler::new(waveform) }
    }

    pub(super) fn bit(&self, probe: Probe, cycle: usize) -> Option<bool> {
        Some(self.sampler.value(self.guide.edges[probe]?, cycle))
    }

    pub(super) fn is_true(&self, probe: Probe, cycle: usize) -> bool {
        self.bit(probe, cycle) == Some(true)
    }

    pub(super) fn bits(&self, probes: &Probes, cycle: usize) -> Option<Vec<bool>> {
        probes.clone().map(|probe| self.bit(probe, cycle)).collect()
    }

    /// Whether a term is other than zero.
    pub(super) fn truth(&self, term: usize, cycle: usize) -> Option<bool> {
        Some(self.bits(&self.guide.record.terms[term].value, cycle)?.contains(&true))
    }

    /// Whether what is clocked this way takes the values of this cycle.
    pub(super) fn ticks(&self, ticking: usize, cycle: usize) -> bool {
        let (beat, value) = (&self.guide.beats[ticking], |edge: Edge, cycle| self.sampler.value(edge, cycle));
        let rises = |&clock: &Edge| {
            cycle + 1 < self.waveform.cycles() && !value(clock, cycle) && value(clock, cycle + 1)
        };
        value(beat.gate, cycle) && (beat.clocks.is_empty() || beat.clocks.iter().any(rises))
    }

    /// The ticks before a cycle, latest first.
    pub(super) fn ticks_before(&self, ticking: usize, cycle: usize) -> impl Iterator<Item = usize> {
        (0..cycle).rev().filter(move |&earlier| self.ticks(ticking, earlier))
    }

    /// The bits of variables that a term reads, if it is a name or a part of one within range.
    pub(super) fn locate(&self, term: usize, cycle: usize) -> Option<Probes> {
        let (record, rtl) = (&self.guide.record, &self.guide.blueprint.rtl);
        let term = &record.terms[term];
        let width = rtl.ty(term.ty).width;
        let offset = match term.operator {
            Operator::Variable(variable) | Operator::Call(variable) => {
                return Some(record.variables[variable].bits.clone());
            }
            Operator::Field(offset) => offset as i64,
            Operator::Select { slice, dimension, stride } => {
                let index = &record.terms[*term.operands.get(1)?];
                let index = integer(&self.bits(&index.value, cycle)?, rtl.ty(index.ty).signed);
                slice.position(dimension, index, width / stride) * stride as i64
            }
            _ => return None,
        };
        let whole = self.locate(*term.operands.first()?, cycle)?;
        let start = whole.start + usize::try_from(offset).ok()?;
        Some(overlap(&whole, &(start..start + width))).filter(|bits| !bits.is_empty())
    }

    /// Whether the waveform draws all of these bits as don't-care.
    pub(super) fn is_dont_care(&self, bits: &Probes, cycle: usize) -> bool {
        let is_free = |care: &Care, edge: Edge| care.is_free(&self.waveform.design, edge.node(), cycle);
        let edges = &self.guide.edges[bits.clone()];
        self.care.is_some_and(|care| edges.iter().all(|edge| edge.is_some_and(|edge| is_free(care, edge))))
    }

    /// The value of some probes as text, by the names of the variable's bits that it stands for.
    pub(super) fn show(&self, value: &Probes, of: &Probes, cycle: usize) -> Option<String> {
        let shown = self.bits(&(value.start..value.end.min(value.start + WIDEST_SHOWN)), cycle)?;
        let signal = self.guide.signal_of(&super::Subject::Bits { bits: of.clone(), reader: None });
        let form = signal.and_then(|(signal, part)| self.waveform.design.signals[signal].form_of(part));
        Some(format!("{}{}", if shown.len() < value.len() { "…" } else { "" }, show(&shown, form)))
    }
}

/// The value, or the nearest that is far from overflowing.
pub(super) fn integer(bits: &[bool], is_signed: bool) -> i64 {
    let top = -i64::from(is_signed && bits.last() == Some(&true));
    bits.iter().rfold(top, |value, &bit| (2 * value + i64::from(bit)).clamp(-1 << 32, 1 << 32))
}

/// A value by its name, or else as a number. Beyond 9 it is in hex, as a waveform has it.
pub(super) fn show(bits: &[bool], form: Option<&Form>) -> String {
    if let Some(name) = form.and_then(|form| form.name_of(bits)) {
        return name.into();
    }
    let digit = |bits: &[bool]| bits.iter().rfold(0, |digit, &bit| 2 * digit + usize::from(bit));
    let digits: String =
        bits.chunks(4).rev().map(|bits| char::from(b"0123456789abcdef"[digit(bits)])).collect();
    match digits.trim_start_matches('0') {
        "" => "0".into(),
        digits if digits.len() == 1 && digits < "a" => digits.into(),
        digits => format!("'h{digits}"),
    }
}
