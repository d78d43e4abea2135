//! Checks a step that looks at every cycle of every run, since all runs end.
//!
//! There may be thousands of cycles in which nearly everything is constant. So they are first folded into one graph
//! without latches, and the solver gets only the cones of what is left.

use circuit::{Builder, Edge, Kind};
use itertools::Itertools;

use super::encoding::{Encoding, resolve};
use super::{Checker, Rejection};
use crate::Step;

/// What is not plainly true of one cycle.
struct Cycle {
    /// What a run must keep to have this cycle, beyond what it must for the one before.
    conditions: Vec<Edge>,
    claims: Vec<Edge>,
}

impl Checker<'_> {
    pub(super) fn check_exhaustive(&self, step: &Step) -> Result<(), Rejection> {
        let (index, (graph, cycles)) = (self.accepted.len(), self.fold_cycles(step)?);
        let (mut encoding, mut waiting) = (Encoding::new(&graph.aig, true, Default::default()), Vec::new());
        for (cycle, Cycle { conditions, claims }) in cycles.into_iter().enumerate() {
            if conditions.contains(&Edge::FALSE) {
                break;
            }
            waiting.extend(conditions);
            for claim in claims {
                if (self.should_stop)() {
                    return Err(Rejection::Stopped);
                }
                // Most claims need none of the conditions, which are many.
                let holds = encoding.lit(0, claim);
                if !encoding.implies(&[holds]) {
                    waiting.drain(..).for_each(|condition| encoding.assume(0, &[condition]));
                    if !encoding.implies(&[holds]) {
                        let is_beyond = cycle == step.depth;
                        return Err(if is_beyond {
                            Rejection::NotExhaustive(index)
                        } else {
                            Rejection::Base { step: index, cycle }
                        });
                    }
                }
            }
        }
        Ok(())
    }

    /// The claim about cycle `depth` is that it never comes.
    fn fold_cycles(&self, step: &Step) -> Result<(Builder, Vec<Cycle>), Rejection> {
        let (aig, equal) = (&self.design.aig, self.equal(step));
        let leaves = step
            .depth
            .checked_add(1)
            .and_then(|cycles| cycles.checked_mul(aig.inputs)?.checked_add(aig.latches.len()));
        let leaves =
            leaves.filter(|&count| count < 1 << 30).ok_or(Rejection::Malformed(self.accepted.len()))?;
        let (mut graph, mut free) = (Builder::new(leaves, Vec::new()), 0..);
        let mut free = |graph: &Builder| graph.aig.input(free.next().unwrap_or(0));
        let lower = aig.nodes().map(|node| resolve(&equal, node.edge())).collect_vec();
        let mut state = aig
            .latches
            .iter()
            .map(|latch| latch.reset.map_or_else(|| free(&graph), |value| Edge::FALSE ^ value))
            .collect_vec();
        let (mut cycles, mut now, mut before) = (Vec::new(), Vec::new(), Vec::new());
        for cycle in 0..=step.depth {
            if (self.should_stop)() {
                return Err(Rejection::Stopped);
            }
            std::mem::swap(&mut now, &mut before);
            now.clear();
            for (node, &lower) in aig.nodes().zip(&lower) {
                now.push(match aig.kind(node) {
                    _ if lower.node() != node => lower.through(&now),
                    Kind::False => Edge::FALSE,
                    Kind::Input(_) => free(&graph),
                    Kind::Latch(latch) => state[latch],
                    Kind::And([a, b]) => graph.and(a.through(&now), b.through(&now)),
                });
            }
            state = aig.latches.iter().map(|latch| latch.next.through(&now)).collect();
            let read = |(when, edge): (usize, Edge)| edge.through(if when == cycle { &now } else { &before });
            let conditions =
                self.conditions(step, cycle).map(read).filter(|&edge| edge != Edge::TRUE).collect();
            let claims =
                step.facts.iter().map(|fact| !graph.all(fact.iter().map(|edge| !edge.through(&now))));
            let claims = if cycle < step.depth {
                claims.filter(|&edge| edge != Edge::TRUE).collect()
            } else {
                vec![Edge::FALSE]
            };
            cycles.push(Cycle { conditions, claims });
        }
        Ok((graph, cycles))
    }
}
