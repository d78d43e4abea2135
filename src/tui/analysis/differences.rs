//! Where two revisions or versions of a design differ, given the same inputs.

use std::sync::Arc;

use circuit::{Edge, Signal};
use evidence::Waveform;
use fixedbitset::FixedBitSet;
use itertools::Itertools;
use rustc_hash::FxHashMap;

pub struct Differences {
    old: Arc<Waveform>,
    /// By signal of the new design that ever differs: its bits in the old one, and the cycles.
    signals: FxHashMap<usize, (Vec<Edge>, FixedBitSet)>,
}

impl Differences {
    /// Signals are matched by name. `None` if stopped.
    pub fn new(old: Waveform, new: &Waveform, should_stop: &dyn Fn() -> bool) -> Option<Self> {
        let parts = old.design.signals.iter().flat_map(Signal::all_parts).collect_vec();
        let by_name: FxHashMap<&str, &Signal> =
            old.design.signals.iter().chain(&parts).map(|signal| (&*signal.name, signal)).collect();
        let mut signals = FxHashMap::default();
        for (index, signal) in
            new.design.signals.iter().enumerate().filter(|(_, signal)| !signal.is_internal())
        {
            let Some(before) = by_name.get(&*signal.name).filter(|old| old.bits.len() == signal.bits.len())
            else {
                continue;
            };
            signals.extend(
                differing([&old, new], [before, signal]).map(|cycles| (index, (before.bits.clone(), cycles))),
            );
            (!should_stop()).then_some(())?;
        }
        Some(Self { old: old.into(), signals })
    }

    /// In a design that has both versions, each signal is set against its twin.
    pub fn of_twins(waveform: &Arc<Waveform>) -> Option<Self> {
        let (design, mut signals) = (&waveform.design, FxHashMap::default());
        for &[new, old] in &design.twins.as_ref()?.pairs {
            if let Some(cycles) =
                differing([waveform, waveform], [&design.signals[old], &design.signals[new]])
            {
                signals.extend(
                    [(new, old), (old, new)]
                        .map(|(own, other)| (own, (design.signals[other].bits.clone(), cycles.clone()))),
                );
            }
        }
        Some(Self { old: waveform.clone(), signals })
    }

    /// The first cycle in which each signal differs, and the signal; in order.
    pub fn firsts(&self) -> impl Iterator<Item = (usize, usize)> {
        self.signals.iter().filter_map(|(&signal, (_, cycles))| Some((cycles.minimum()?, signal))).sorted()
    }

    pub fn cycles(&self, signal: usize) -> Option<&FixedBitSet> {
        self.signals.get(&signal).map(|(_, cycles)| cycles)
    }

    /// The old value, if it is not the new one.
    pub fn was(&self, signal: usize, cycle: usize) -> Option<Vec<bool>> {
        let (bits, _) = self.signals.get(&signal).filter(|(_, cycles)| cycles.contains(cycle))?;
        Some(bits.iter().map(|&bit| self.old.value(bit, cycle)).collect())
    }
}

/// The cycles in which two signals differ, if there are any.
fn differing([old, new]: [&Waveform; 2], [before, after]: [&Signal; 2]) -> Option<FixedBitSet> {
    let mut cycles = FixedBitSet::with_capacity(new.cycles());
    for first in (0..new.cycles()).step_by(64) {
        let pairs = before.bits.iter().zip(&after.bits);
        let differing =
            pairs.fold(0, |any, (&a, &b)| any | (old.run_of(a, first).0[0] ^ new.run_of(b, first).0[0]));
        let own = (first..new.cycles().min(first + 64)).take_while(|_| differing != 0);
        cycles.extend(own.filter(|cycle| differing >> (cycle - first) & 1 == 1));
    }
    (!cycles.is_clear()).then_some(cycles)
}
