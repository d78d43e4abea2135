// An asynchronous reset makes a register known, and an open latch takes on its data's state.
// options: --reset !rst_n
module top(input clk, rst_n, d, e); logic q, u, l;
  always_ff @(posedge clk or negedge rst_n) if (!rst_n) q <= 0; else begin q <= d; if (e) u <= d; end
  always_latch if (e && rst_n) l = d;
  default clocking @(posedge clk); endclocking
  q_ok: assert property (!$isunknown(q));
  u_fails: assert property (!$isunknown(u));
  after_ok: assert property (e |=> !$isunknown(u));
  l_fails: assert property (!$isunknown(l));
  lo_ok: assert property (e |-> !$isunknown(l));
endmodule
