//! Which methods a strategy runs, and how they share the cores.

use std::sync::Arc;

use super::lane::{Lane, Pace};
use super::phase::Phase;
use super::task::{self, Task};
use crate::engine::methods::ic3::groups;
use crate::engine::methods::ic3::rota::{self, Rota};
use crate::engine::methods::{bmc, induction, repair, shorten, simulation, sweep, vacuity};
use crate::engine::model::{Merges, Reduced};
use crate::engine::{Hints, Strategy};

/// Cheap methods get a large share at first and for as long as they decide properties.
const SIMULATION: Pace = Pace { share: 2.0, patience: 0.01, least: 0.03 };
const BMC: Pace = Pace { share: 2.0, patience: 0.05, least: 0.15 };
const INDUCTION: Pace = Pace { share: 2.0, patience: 0.2, least: 0.25 };
/// For the first model, which the other methods need. Repair and sweeping then set their own.
const SWEEPING: Pace = Pace { share: 30.0, patience: 0.1, least: 1.0 };
const TOGETHER: Pace = Pace { share: 1.5, patience: 5.0, least: 0.7 };
const APART: Pace = Pace { share: 1.5, patience: 0.3, least: 0.4 };
const AFRESH: Pace = Pace { share: 0.6, patience: 1.0, least: 0.6 };
const STEADY: Pace = Pace { share: 1.0, patience: 1.0, least: 1.0 };
const SHORTENING: Pace = Pace { share: 0.3, patience: 1.0, least: 0.1 };

/// Decides one scope. `merges` gains the equalities proved on the way.
pub fn run(phase: &Phase, hints: &Hints, merges: &mut Merges) {
    let (board, options) = (phase.board, phase.board.options);
    let first: Arc<Reduced> = Arc::new(phase.reduce(merges));
    let rota = Rota::default();
    let mut tasks = Vec::new();
    if board.findings().vacuous.is_none() {
        tasks.push(Task::helper("vacuity", STEADY, vacuity::run));
    }
    tasks.push(Task::helper("sweeping", SWEEPING, |lane| sweep::run(lane, first.clone(), hints, merges)));
    if options.patience > 0 {
        tasks.push(Task::helper("shortening", SHORTENING, shorten::run));
    }
    match options.strategy {
        Strategy::Auto => {
            tasks.push(Task::helper("simulation", SIMULATION, |lane| simulation::run(lane, &first)));
            tasks.push(Task::helper("bmc", BMC, bmc::run));
            let mut searches = vec![Task::helper("induction", INDUCTION, induction::run)];
            // Shared frames are reuse at its fullest, so without reuse only the rota runs.
            let copies = if options.reuse { options.jobs.div_ceil(2) } else { options.jobs };
            if options.reuse {
                searches.push(Task::prover("ic3 together", TOGETHER, groups::together));
                searches.extend((0..copies as u64).map(|seed| {
                    Task::helper("ic3 afresh", AFRESH, move |lane: &Lane| groups::afresh(lane, seed))
                }));
            }
            searches.extend(
                (0..copies).map(|_| Task::prover("ic3 apart", APART, |lane: &Lane| rota::apart(lane, &rota))),
            );
            let held_back =
                |task| if hints.has_proofs() { Task::after(repair::give_head_start, task) } else { task };
            tasks.extend(searches.into_iter().map(held_back));
        }
        Strategy::Ja | Strategy::Separate => {
            tasks.extend(
                (0..options.jobs)
                    .map(|_| Task::prover("ic3", STEADY, |lane: &Lane| rota::in_order(lane, &rota))),
            );
        }
        Strategy::Joint => tasks.push(Task::prover("ic3", STEADY, groups::joint)),
    }
    task::run(phase, tasks);
}
