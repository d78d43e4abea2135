//! Lowers a batch with the real binary, and simulates the circuit that it writes.

use itertools::Itertools;

use super::circuit::Circuit;
use super::{Batch, Outcome};
use crate::program::Timing;

pub fn run(batch: &Batch) -> Outcome {
    // A wire that holds nothing but registers is no output of the circuit, so each gets a bit of `in` as well.
    let wire = |number| format!("wire [64:0] out{number}; assign out{number}[64] = in[0];\n");
    let top = format!(
        "module top({}, input [63:0] in);\n{}{}always @* assert (1);\nendmodule\n",
        batch.timing.clock_port(),
        (0..batch.count).map(wire).join(""),
        batch.instances(|number| format!("out{number}[63:0]"))
    );
    batch.write("top.sv", &top);
    // A shrunk program may have only one clock left.
    if batch.timing == Timing::Steps {
        batch.write("firstfail.yaml", "multiclock: true\n");
    }
    let binary = crate::setting("BINARY").unwrap_or_else(|| env!("CARGO_BIN_EXE_firstfail").into());
    let options = "check programs.sv top.sv --top top --frontend slang --no-cache --jobs 1 --aiger top.aag";
    batch.execute(&binary, &options.split(' ').collect_vec())?;
    let circuit = Circuit::parse(&std::fs::read_to_string(batch.folder.join("top.aag")).unwrap());
    Ok(circuit.simulate(batch.steps, batch.count))
}
