//! Runs a batch in Icarus Verilog.

use super::{Batch, Outcome, Sample};
use crate::program::Timing;

pub fn run(batch: &Batch) -> Outcome {
    let (range, pulse) = match batch.timing {
        Timing::Cycles => ("", "clk = 1; #1 clk = 0;"),
        Timing::Steps => ("[3:0]", ""),
    };
    let (count, steps) = (batch.count, batch.steps.len());
    let bench = format!(
        "module top;
         reg {range} clk = 0; reg [63:0] in = 0; reg [67:0] steps [0:{steps} - 1]; wire [63:0] out [{count}];
         {}
         initial begin
           $readmemh(\"steps.hex\", steps);
           for (int step = 0; step < {steps}; step++) begin
             #1 {{clk, in}} = steps[step];
             #1 for (int number = 0; number < {count}; number++) $display(\"=%b\", out[number]);
             {pulse}
           end
         end
         endmodule\n",
        batch.instances(|number| format!("out[{number}]"))
    );
    batch.write("top.sv", &bench);
    batch.write_steps();
    // Without that option, an expression with an unsized number is as wide as it needs to be.
    batch.execute(
        "iverilog",
        &["-g2012", "-gstrict-expr-width", "-s", "top", "-o", "top", "programs.sv", "top.sv"],
    )?;
    let printed = batch.execute("vvp", &["-n", "top"])?;
    batch.by_program(printed.lines().filter_map(|line| line.strip_prefix('=')).map(sample).collect())
}

fn sample(digits: &str) -> Sample {
    digits.bytes().fold(Sample::default(), |Sample { value, unknown }, digit| Sample {
        value: value << 1 | u64::from(digit == b'1'),
        unknown: unknown << 1 | u64::from(!digit.is_ascii_digit()),
    })
}
