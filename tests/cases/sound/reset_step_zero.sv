// No edge has come in cycle 0, so no clocked check runs in it.
// options: --reset rst
module top(input clk, rst);
  logic [1:0] n;
  logic seen;
  always_ff @(posedge clk) n <= rst ? 0 : n + 1;
  always_ff @(negedge clk) seen <= !rst && n == 3;
  step_ok: assert property (@(posedge clk) disable iff (rst) n == 0 |=> n == 1);
  always @(posedge clk) if (!rst && !$past(rst)) past_ok: assert (n == $past(n) + 2'd1);
endmodule
