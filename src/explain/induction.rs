//! A counterexample to induction, and the few registers that make it fail.

use std::sync::Arc;

use circuit::{Design, Kind, Role, Signal};
use engine::Inductions;
use evidence::{Care, Trace, Waveform};

pub struct Induction {
    /// It starts in a state that may be unreachable.
    pub trace: Arc<Trace>,
    /// The signals whose first values force the failure, given the inputs. Narrow ones come first.
    pub registers: Vec<usize>,
}

impl Induction {
    /// `None` if there is none, if it is too hard to find, or if stopped.
    pub fn find(
        inductions: &Inductions,
        design: &Arc<Design>,
        property: usize,
        should_stop: &dyn Fn() -> bool,
    ) -> Option<Self> {
        let trace = Arc::new(inductions.counterexample(property, should_stop)?);
        let waveform = Waveform::new(design.clone(), trace.clone(), should_stop)?;
        let (bad, last) = (design.properties[property].bad, trace.cycles() - 1);
        let care = Care::of_edge(&waveform, bad, last, should_stop).filter(|_| waveform.value(bad, last))?;
        let mut is_named = vec![false; design.aig.latches.len()];
        let mut order: Vec<usize> = (0..design.signals.len()).collect();
        // A register has many names, of which the outermost will do.
        order.sort_by_key(|&signal| design.signals[signal].name.matches('.').count());
        let mut matters = |signal: &Signal| {
            let cone = signal.bits.iter().filter_map(|&bit| latch_behind(design, bit));
            let needed = cone.filter(|&latch| !care.is_free(design, design.aig.latch(latch).node(), 0));
            needed.filter(|&latch| !std::mem::replace(&mut is_named[latch], true)).count() > 0
        };
        order.retain(|&signal| {
            let signal = &design.signals[signal];
            signal.role == Role::Register && !signal.is_internal() && matters(signal)
        });
        order.sort_by_key(|&signal| design.signals[signal].bits.len());
        Some(Self { trace, registers: order })
    }
}

/// The latch of a register's bit, which an asynchronous reset may have put a gate behind.
fn latch_behind(design: &Design, bit: circuit::Edge) -> Option<usize> {
    let latch = |edge: circuit::Edge| {
        if let Kind::Latch(latch) = design.aig.kind(edge.node()) { Some(latch) } else { None }
    };
    match design.aig.kind(bit.node()) {
        Kind::And([a, b]) => latch(a.max(b)).or(latch(a.min(b))),
        _ => latch(bit),
    }
}
