//! A chain of "why" questions, from a failure down towards the inputs.

use super::rows::Row;
use super::wave::Wave;
use crate::circuit::Edge;
use crate::evidence::Reason;

pub struct Question {
    pub row: Row,
    pub cycle: usize,
    pub reasons: Vec<Reason>,
    pub selected: usize,
}

impl Question {
    /// About a whole row, at the cursor.
    pub fn about_selection(wave: &Wave) -> Self {
        let (row, analysis) = (wave.selected(), &wave.analysis);
        let (explainer, edges) = (&analysis.catalog.explainer, row.edges(wave.design()));
        let reasons = match row {
            Row::Property(_) => explainer.why_unnamed(&analysis.waveform, edges[0], wave.cursor),
            _ => explainer.why(&analysis.waveform, edges, wave.cursor),
        };
        Self { row, cycle: wave.cursor, reasons, selected: 0 }
    }

    /// About just the bits that a reason names.
    pub fn about(wave: &Wave, reason: &Reason) -> Self {
        let edges: Vec<Edge> =
            reason.bits.iter().map(|&bit| wave.design().signals[reason.signal].bits[bit]).collect();
        let reasons = wave.analysis.catalog.explainer.why(&wave.analysis.waveform, &edges, reason.cycle);
        Self { row: row_of(wave, reason), cycle: reason.cycle, reasons, selected: 0 }
    }

    pub fn reason(&self) -> Option<&Reason> {
        self.reasons.get(self.selected)
    }
}

/// A reason that is one bit of a bus is shown as that bit.
pub fn row_of(wave: &Wave, reason: &Reason) -> Row {
    match reason.bits[..] {
        [bit] if wave.design().signals[reason.signal].bits.len() > 1 => Row::Bit(reason.signal, bit),
        _ => Row::Signal(reason.signal),
    }
}
