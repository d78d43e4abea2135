//! Seeded random modules, as we lower them and as Icarus Verilog simulates them, cycle by cycle.
//!
//! `FIRSTFAIL_TEST_SEEDS=1000..5000` tries other designs.

use std::collections::HashMap;
use std::process::Command;

use fastrand::Rng;
use itertools::Itertools;

use crate::random_module::{INPUT_BITS, OUTPUT_BITS, module};
use crate::support::{Sandbox, seeds};

const MODULES: usize = 12;
const CYCLES: usize = 24;

#[test]
#[ignore = "needs Icarus Verilog"]
fn icarus_gives_the_same_values() {
    let (mut known, mut all) = (0, 0);
    for seed in seeds(0..20) {
        let (sandbox, mut rng) = (Sandbox::new(), Rng::with_seed(seed));
        let modules: Vec<String> = (0..MODULES).map(|index| module(&format!("m{index}"), &mut rng)).collect();
        let instances =
            (0..MODULES).map(|m| format!("m{m} u{m}(clk, in, out[{} +: {OUTPUT_BITS}]);", m * OUTPUT_BITS));
        let ports = format!("[{}:0] in, output [{}:0] out", INPUT_BITS - 1, MODULES * OUTPUT_BITS - 1);
        let top = format!(
            "module top(input clk, input {ports});\n{}\n`ifdef FORMAL\nalways @* assert (1);\n`endif\nendmodule\n",
            instances.format("\n")
        );
        sandbox.write("top.sv", modules.concat() + &top);
        // Sparse and dense words reach the corners that even ones miss.
        let word = |_| {
            [rng.u64(..), rng.u64(..) & rng.u64(..) & rng.u64(..), rng.u64(..) | rng.u64(..)][rng.usize(..3)]
        };
        let inputs: Vec<u64> = (0..CYCLES).map(word).collect();

        let run = sandbox.check(&["top.sv", "--frontend", "slang", "--no-cache", "--aiger", "top.aag"]);
        assert_eq!(run.status, 0, "seed {seed}: {}", run.stderr);
        let ours = simulate(&sandbox.read("top.aag"), &inputs, &mut rng);
        for (cycle, (ours, theirs)) in ours.iter().zip_eq(icarus(&sandbox, &inputs)).enumerate() {
            let digits = || theirs.chars().rev().enumerate().filter(|(_, digit)| digit.is_ascii_digit());
            (known, all) = (known + digits().count(), all + theirs.len());
            let wrong = digits().filter(|&(bit, digit)| ours[&format!("out[{bit}]")] != (digit == '1'));
            let wrong: Vec<_> = wrong.map(|(bit, _)| (bit / OUTPUT_BITS, bit % OUTPUT_BITS)).collect();
            assert_eq!(
                wrong,
                [],
                "seed {seed}, cycle {cycle}, in = {:x}:\n{}",
                inputs[cycle],
                modules[wrong[0].0]
            );
        }
    }
    assert!(10 * known > 9 * all, "only {known} of {all} bits had a value");
}

/// The digits of `out` in each cycle.
fn icarus(sandbox: &Sandbox, inputs: &[u64]) -> Vec<String> {
    let steps = inputs
        .iter()
        .map(|word| format!("#1 in = 64'h{word:x}; #1 $display(\"%b\", u.out); clk = 1; #1 clk = 0;"));
    let bench = format!(
        "module bench; reg clk = 0; reg [{}:0] in; top u(.clk(clk), .in(in));\ninitial begin\n{}\nend endmodule\n",
        INPUT_BITS - 1,
        steps.format("\n")
    );
    sandbox.write("bench.sv", bench);
    let script = "iverilog -g2012 -gstrict-expr-width -o bench top.sv bench.sv && vvp bench";
    let output = Command::new("sh").args(["-c", script]).current_dir(sandbox.path("")).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap().lines().map(String::from).collect()
}

/// The outputs of each cycle, by name. Whatever the circuit leaves free is random.
fn simulate(circuit: &str, inputs: &[u64], rng: &mut Rng) -> Vec<HashMap<String, bool>> {
    let mut lines = circuit.lines();
    let sizes: Vec<usize> =
        lines.next().unwrap().split(' ').skip(1).map(|size| size.parse().unwrap()).collect();
    let mut rows = |count: usize| -> Vec<Vec<usize>> {
        lines.by_ref().take(count).map(|line| line.split(' ').map(|n| n.parse().unwrap()).collect()).collect()
    };
    let [free, latches, outputs, _, gates] =
        [sizes[1], sizes[2], sizes[3], sizes[5] + sizes[6], sizes[4]].map(&mut rows);
    let names: HashMap<&str, &str> = lines.filter_map(|line| line.split_once(' ')).collect();
    let mut values = vec![false; sizes[0] + 1];
    latches
        .iter()
        .for_each(|latch| values[latch[0] / 2] = if latch[2] < 2 { latch[2] == 1 } else { rng.bool() });
    let cycle = |word: &u64| {
        for (index, input) in free.iter().enumerate() {
            let name = names.get(&*format!("i{index}")).and_then(|name| name.strip_prefix("in["));
            let bit = name.map(|rest| rest.trim_end_matches(']').parse::<u32>().unwrap());
            values[input[0] / 2] = bit.map_or_else(|| rng.bool(), |bit| word >> bit & 1 == 1);
        }
        let of = |values: &[bool], literal: usize| values[literal / 2] != (literal % 2 == 1);
        gates.iter().for_each(|gate| values[gate[0] / 2] = of(&values, gate[1]) && of(&values, gate[2]));
        let named = |(index, output): (usize, &Vec<usize>)| {
            (names[&*format!("o{index}")].to_owned(), of(&values, output[0]))
        };
        let shown = outputs.iter().enumerate().map(named).collect();
        let next: Vec<bool> = latches.iter().map(|latch| of(&values, latch[1])).collect();
        latches.iter().zip(next).for_each(|(latch, value)| values[latch[0] / 2] = value);
        shown
    };
    inputs.iter().map(cycle).collect()
}
