// Whether a value is known crosses from clock to clock with it.
// options: --reset rst
module top(input ca, cb, rst, d); logic p, q, u;
  always @(posedge ca) p <= rst ? 0 : d;
  always @(posedge cb) begin q <= p; if (!rst && p) u <= 1; end
  q_ok: assert property (@(posedge cb) !$isunknown(q));
  u_fails: assert property (@(posedge cb) !$isunknown(u));
endmodule
