// What a simulator and hardware would not agree on, or is likely a slip, gets a warning.
// warns: nothing drives the clock `
// warns: doubtful_clocks.sv:10: the clock of this is a constant
// warns: doubtful_clocks.sv:11: this loads a value that can change
// quiet: doubtful_clocks.sv:12
module tick(input clk, output logic q = 0); always @(posedge clk) q <= 1; endmodule
module top(input clk, load, d);
  wire q, tied = 0; logic r, s;
  tick u(.clk(), .q);
  stopped_ok: assert property (@(posedge tied) d);
  always @(posedge clk or posedge load) if (load) r <= d; else r <= 0;
  always @(posedge clk or posedge load) if (load) s <= tied; else s <= d;
  always_comb ticks_fails: assert (!q);
endmodule
