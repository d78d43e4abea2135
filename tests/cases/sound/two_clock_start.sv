// A property's attempts begin in the first cycle, however many clocks the design has.
// options: --reset rst
module top(input logic ca, cb, rst, v);
  logic p, q;
  always_ff @(posedge ca) p <= v;
  always_ff @(posedge cb) q <= rst ? 1'b0 : p;
  delayed_ok: assert property (@(posedge ca) v |=> p);
  onward_ok: assert property (@(posedge cb) disable iff (rst) p |=> q);
endmodule
