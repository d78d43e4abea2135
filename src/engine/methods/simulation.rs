//! Random simulation, 512 runs at a time: the cheapest way to a failure.
//!
//! A run whose inputs break a constraint or an assumed assertion does not die. It stays in its
//! state and tries other inputs in the next step.

use circuit::{Edge, Simulator, Word};
use evidence::Trace;
use sat::Interrupted;

use super::stimulus::Stimulus;
use crate::Method;
use crate::model::Reduced;
use crate::schedule::lane::Lane;

const PARTS: usize = 8;
type Runs = Word<PARTS>;

const FIRST_STEPS: usize = 16;
const MOST_STEPS: usize = 1 << 14;
/// A round ends when no run has advanced for this many steps.
const STALL_STEPS: usize = 8;

pub fn run(lane: &Lane, first: &Reduced) {
    let mut rounds = 1u64..;
    // The first round needs no solver model, so it does not wait for one.
    let _ = simulate(lane, first, Stimulus { seed: 0 }, FIRST_STEPS);
    lane.may_be_shed();
    lane.on_each_model(|model| {
        rounds.try_for_each(|seed| {
            // Each length gets about the same time: half the rounds are short, a quarter twice that.
            let steps = (2 * FIRST_STEPS) << seed.trailing_zeros().min(16);
            simulate(lane, &model.reduced, Stimulus { seed }, steps.min(MOST_STEPS))
        })
    });
}

fn simulate(lane: &Lane, reduced: &Reduced, stimulus: Stimulus, steps: usize) -> Result<(), Interrupted> {
    let assumed: Vec<Edge> = lane.phase.assumed.iter().map(|&property| !reduced.bads[property]).collect();
    let mut open = lane.open();
    let mut simulator = Simulator::<PARTS>::new(&reduced.aig);
    simulator.reset(|latch| stimulus.initial(latch));
    let mut advanced: Vec<Runs> = Vec::new();
    for step in 0..steps {
        lane.poll()?;
        simulator.evaluate(|input| stimulus.input(input, step));
        let legal = simulator.all(&reduced.constraints);
        let (mut chosen, mut traces) = (Runs::ZERO, Vec::new());
        open.retain(|&property| {
            let hits = simulator.value(reduced.bads[property]) & legal;
            if let Some(run) = hits.first().filter(|_| !(hits & chosen).any() && lane.is_open(property)) {
                chosen.set(run, true);
                traces.push(trace(lane, reduced, stimulus, &advanced, run));
            }
            !hits.any()
        });
        lane.submit(traces, Method::Simulation);
        advanced.push(legal & simulator.all(&assumed));
        simulator.advance_only(advanced[step]);
        if step >= STALL_STEPS && !advanced[step - STALL_STEPS..].iter().any(|runs| runs.any()) {
            break;
        }
    }
    Ok(())
}

/// The steps in which one run advanced, and then the present step.
fn trace(lane: &Lane, reduced: &Reduced, stimulus: Stimulus, advanced: &[Runs], run: usize) -> Trace {
    let steps: Vec<usize> =
        (0..advanced.len()).filter(|&step| advanced[step].get(run)).chain([advanced.len()]).collect();
    stimulus.trace(lane.board.design, reduced, run, &steps)
}
