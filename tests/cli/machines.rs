//! Deadlocks and comparisons of random state machines, against a walk through their states.

use std::collections::BTreeSet;

use fastrand::Rng;
use itertools::Itertools;

use crate::support::{Sandbox, seeds};

const MACHINES: usize = 16;
const STATES: usize = 16;

/// The low two bits of a state are the state register, and the others are data.
#[derive(Clone)]
struct Machine {
    /// By state and input.
    next: Vec<[usize; 2]>,
    outputs: Vec<bool>,
}

impl Machine {
    fn new(rng: &mut Rng) -> Self {
        let mut next = |state: usize| match rng.u8(..5) {
            0 | 1 => state,
            2 => state & 3 | rng.usize(..4) << 2,
            _ => rng.usize(..STATES),
        };
        let next = (0..STATES).map(|state| [next(state), next(state)]).collect();
        Self { next, outputs: (0..STATES).map(|_| rng.u8(..4) == 0).collect() }
    }

    /// `codes` gives the bits of each state.
    fn text(&self, n: usize, codes: &[usize]) -> String {
        let arms = (0..STATES).map(|state| {
            let [low, high] = self.next[state].map(|own| codes[own]);
            format!(
                "{}: begin next{n} = go[{n}] ? {high} : {low}; out{n} = {}; end",
                codes[state],
                u8::from(self.outputs[state])
            )
        });
        format!(
            "  state_t state{n} = state_t'({}); logic [1:0] data{n} = {}; logic [3:0] next{n};
  always_comb case ({{data{n}, state{n}}}) {} endcase
  always_ff @(posedge clk) begin data{n} <= next{n}[3:2]; state{n} <= state_t'(next{n}[1:0]); end\n",
            codes[0] & 3,
            codes[0] >> 2,
            { arms }.join(" ")
        )
    }
}

fn module(machines: impl Iterator<Item = String>) -> String {
    let outputs = (0..MACHINES).map(|n| format!("out{n}")).join(", ");
    format!(
        "module top(input clk, input [{MACHINES}:0] go, output logic {outputs});\n  typedef enum logic [1:0] {{A, B, C, D}} state_t;\n{}endmodule\n",
        String::from_iter(machines)
    )
}

fn reachable<T: Ord + Copy>(start: T, next: impl Fn(T) -> [T; 2]) -> BTreeSet<T> {
    let (mut seen, mut stack) = (BTreeSet::from([start]), vec![start]);
    while let Some(state) = stack.pop() {
        stack.extend(next(state).into_iter().filter(|&own| seen.insert(own)));
    }
    seen
}

fn plain(machines: &[Machine]) -> String {
    module(machines.iter().enumerate().map(|(n, own)| own.text(n, &Vec::from_iter(0..STATES))))
}

fn letters(fails: impl Iterator<Item = bool>) -> String {
    fails.map(|fails| if fails { 'F' } else { 'H' }).collect()
}

#[test]
fn a_deadlock_is_a_reachable_state_from_which_the_register_never_changes() {
    for seed in seeds(0..3) {
        let rng = &mut Rng::with_seed(seed);
        let machines = (0..MACHINES).map(|_| Machine::new(rng)).collect_vec();
        let is_stuck = machines.iter().map(|machine| {
            let from = |start| reachable(start, |state| machine.next[state]);
            from(0).into_iter().any(|state| from(state).iter().all(|later| later & 3 == state & 3))
        });
        let run = Sandbox::new().write("top.sv", plain(&machines)).check(&[
            "top.sv",
            "--auto=deadlock",
            "--certify",
        ]);
        assert_eq!(run.letters("global"), letters(is_stuck), "seed {seed}");
    }
}

#[test]
fn versions_differ_if_a_reachable_pair_of_states_does() {
    for seed in seeds(0..4) {
        let rng = &mut Rng::with_seed(seed);
        let new = (0..MACHINES).map(|_| Machine::new(rng)).collect_vec();
        let (mut old, mut texts) = (new.clone(), Vec::new());
        for (n, machine) in old.iter_mut().enumerate() {
            machine.next[rng.usize(..STATES)][0] = rng.usize(..STATES);
            let mut codes = Vec::from_iter(0..STATES);
            // Registers of one name then mean other things.
            if rng.bool() {
                rng.shuffle(&mut codes);
            }
            texts.push(machine.text(n, &codes));
        }
        let differ = new.iter().zip(&old).map(|(new, old)| {
            let pairs = reachable((0, 0), |(a, b): (usize, usize)| {
                [0, 1].map(|input| (new.next[a][input], old.next[b][input]))
            });
            pairs.iter().any(|&(a, b)| new.outputs[a] != old.outputs[b])
        });
        let sandbox = Sandbox::new();
        sandbox.write("new.sv", plain(&new)).write("old.sv", module(texts.into_iter()));
        let run = sandbox.check(&["new.sv", "--against", "old.sv", "--global", "--certify"]);
        assert_eq!(
            (run.letters("global"), &run.json()["certified"]),
            (letters(differ), &true.into()),
            "seed {seed}"
        );
    }
}
