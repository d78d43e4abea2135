// A blocking assignment in one branch is not undone by a non-blocking one in another.
module top(input clk, clear, input [1:0] index);
  reg [3:0] seen = 0;
  reg cleared = 0;
  always @(posedge clk) if (clear) seen = 0; else seen[index] <= 1;
  always @(posedge clk) cleared <= clear;
  always @* clear_ok: assert (!cleared || seen == 0);
  always @* full_4: assert (seen != 15);
endmodule
