//! Checks claims about the first cycles, by unrolling the design from reset. They come with no proof.

use super::encoding::Encoding;
use super::{Checker, Rejection};
use crate::{Scope, Step};

impl Checker<'_> {
    /// Confirms that none of the properties fails in so many cycles.
    pub fn confirm_clear(&self, scope: Scope, properties: &[usize], cycles: usize) -> Result<(), Rejection> {
        let (design, blank) = (self.design, Step::new(scope, 0, Vec::new()));
        let mut encoding = self.encoding(&blank, true);
        let known = self.accepted.iter().filter(|step| step.scope.serves(scope));
        // A cycle's conditions are added only once the cycles before it are clear, since a run may end there.
        for cycle in (0..cycles).take_while(|_| !properties.is_empty()) {
            self.conditions(&blank, cycle).for_each(|(cycle, edge)| encoding.assume(cycle, &[edge]));
            known.clone().flat_map(|step| &step.facts).for_each(|fact| encoding.assume(cycle, fact));
            for &property in properties {
                if (self.should_stop)() {
                    return Err(Rejection::Stopped);
                }
                let holds = encoding.lit(cycle, !design.properties[property].bad);
                if !encoding.implies(&[holds]) {
                    return Err(Rejection::NotClear { property, cycle });
                }
            }
        }
        Ok(())
    }

    /// Confirms that these constraints alone let no run reach the cycle.
    pub fn confirm_dead_end(&self, constraints: &[usize], cycle: usize) -> Result<(), Rejection> {
        let mut encoding = Encoding::new(&self.design.aig, true, Default::default());
        for (now, &index) in itertools::iproduct!(0..=cycle, constraints) {
            if (self.should_stop)() {
                return Err(Rejection::Stopped);
            }
            encoding
                .assume(now, &[self.design.constraints.get(index).ok_or(Rejection::DeadEnd(cycle))?.holds]);
        }
        if encoding.refutes(&[]) { Ok(()) } else { Err(Rejection::DeadEnd(cycle)) }
    }
}
