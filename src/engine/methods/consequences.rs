//! The global verdicts of a run that must repeat itself, and was not asked for any.
//!
//! What the local searches show globally depends on how far each has come, so such a run leaves that out. This search
//! stands in for them. Its seed and its budget are fixed, and what it finds depends on the design alone.

use itertools::Itertools;

use super::stimulus::Stimulus;
use crate::circuit::{Edge, Simulator, Word};
use crate::engine::model::Reduced;
use crate::engine::schedule::lane::Lane;
use crate::engine::{Method, Verdict};
use crate::evidence::{Scope, Step};
use crate::sat::Interrupted;

const PARTS: usize = 4;
type Runs = Word<PARTS>;

/// The runs have as many steps as so many evaluations of a gate allow, within these bounds.
const BUDGET: usize = 1 << 22;
const STEPS: (usize, usize) = (16, 64);

/// `first` is the design before any sweeping.
pub fn run(lane: &Lane, first: &Reduced) -> Result<(), Interrupted> {
    let board = lane.board;
    let is_open = |&property: &usize| board.findings().properties[property].global == Verdict::Unknown;
    let is_wanted = |&property: &usize| {
        board.options.is_selected(property) && !board.design.properties[property].is_liveness()
    };
    let (constant, mut open): (Vec<usize>, Vec<usize>) = (0..first.bads.len())
        .filter(is_wanted)
        .filter(is_open)
        .partition(|&property| first.bads[property] == Edge::FALSE);
    board.prove(Step::new(Scope::Global, 0, Vec::new()), &constant, Method::Sweeping);

    let steps = (BUDGET / first.aig.node_count()).clamp(STEPS.0, STEPS.1);
    let (stimulus, mut simulator) = (Stimulus { seed: 0 }, Simulator::<PARTS>::new(&first.aig));
    simulator.reset(|latch| stimulus.initial(latch));
    // By step, the runs that kept the constraints in it. The others stay in their states and try again.
    let mut advanced: Vec<Runs> = Vec::new();
    // By run, the last step in which it is needed.
    let (mut chosen, mut ends) = (Runs::ZERO, [0; 64 * PARTS]);
    for step in 0..steps.min(board.options.depth.unwrap_or(steps)) {
        if open.is_empty() {
            break;
        }
        lane.poll()?;
        simulator.evaluate(|input| stimulus.input(input, step));
        advanced.push(simulator.all(&first.constraints));
        open.retain(|&property| {
            let hits = simulator.value(first.bads[property]) & advanced[step];
            if let Some(run) = (hits & chosen).first().or(hits.first()) {
                chosen.set(run, true);
                ends[run] = step;
            }
            !hits.any()
        });
        simulator.advance_only(advanced[step]);
    }
    let trace = |run: usize| {
        let steps = (0..=ends[run]).filter(|&step| advanced[step].get(run)).collect_vec();
        stimulus.trace(board.design, first, run, &steps)
    };
    board.submit_consequences((0..ends.len()).filter(|&run| chosen.get(run)).map(trace).collect());
    Ok(())
}
