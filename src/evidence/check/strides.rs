//! Checks steps about the design in strides, which it builds for itself.

use std::sync::Arc;

use circuit::Edge;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::{Checker, Rejection};
use crate::{Step, in_strides};

const MOST_CYCLES: usize = 64;

impl Checker<'_> {
    pub(super) fn check_strides(
        &self,
        step: &Step,
        cycles: usize,
        steps: &[Arc<Step>],
    ) -> Result<(), Rejection> {
        let index = self.accepted.len();
        if !(1..=MOST_CYCLES).contains(&cycles) {
            return Err(Rejection::Malformed(index));
        }
        let earlier = self
            .accepted
            .iter()
            .filter_map(|earlier| earlier.strides())
            .filter(|own| own.0 == cycles)
            .flat_map(|own| own.1);
        let strided = in_strides(self.design, cycles);
        let mut checker =
            Checker::after(&strided, &earlier.cloned().collect_vec(), self.should_stop).on_cores(self.cores);
        steps
            .iter()
            .try_for_each(|inner| checker.accept(inner))
            .map_err(|rejection| rejection.within(index))?;
        let both = self.design.properties.iter().zip(&strided.properties);
        let proved: FxHashSet<Edge> = both
            .filter(|(_, own)| checker.proved[step.scope as usize].contains(&!own.bad))
            .map(|(given, _)| !given.bad)
            .collect();
        let is_proved = step.facts.iter().all(|fact| matches!(fact[..], [only] if proved.contains(&only)));
        if is_proved { Ok(()) } else { Err(Rejection::Induction(index)) }
    }
}
