// With two clocks, no attempt is under way as the reset ends, and every reset stays off.
// options: --reset rst --reset !rst_n
module top(input ca, cb, rst, rst_n, v);
  logic p, q;
  always_ff @(posedge ca) p <= v;
  always_ff @(posedge cb) q <= rst_n && p;
  skipped_unreachable: cover property (@(posedge ca) v ##1 !p);
  late_unreachable: cover property (@(posedge ca) v && !v ##3 p);
  through_reached: cover property (@(posedge cb) q);
  always_comb ended_ok: assert (!rst && rst_n);
endmodule
