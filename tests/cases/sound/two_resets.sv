// Every reset that the user names is applied.
// options: --reset rst_a --reset rst_b
module top(input logic clk, rst_a, rst_b);
  logic a, b;
  always_ff @(posedge clk) if (rst_a) a <= 1'b0;
  always_ff @(posedge clk) if (rst_b) b <= 1'b0;
  first_ok: assert property (@(posedge clk) disable iff (rst_a || rst_b) !a);
  second_ok: assert property (@(posedge clk) disable iff (rst_a || rst_b) !b);
endmodule
