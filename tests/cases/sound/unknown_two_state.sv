// A two-state variable or member is never unknown, whatever it is given.
// options: --reset rst
module top(input clk, rst, input [1:0] i);
  logic [1:0] m[3]; bit [1:0] b; int k; logic [1:0] q;
  typedef struct {bit t; logic f;} s_t; s_t s;
  always @(posedge clk) begin if (rst) m <= '{0,0,0}; b <= m[i]; q <= m[i]; if (!rst && i == 0) s <= '{1, 1}; end
  default clocking @(posedge clk); endclocking
  b_ok: assert property (!$isunknown(b) && !$isunknown(k));
  q_fails: assert property (!$isunknown(q));
  t_ok: assert property (!$isunknown(s.t));
  f_fails: assert property (!$isunknown(s.f));
  past_ok: assert property (##1 $isunknown(q) == ($past(i) == 3));
endmodule
