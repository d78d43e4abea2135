// A black box may drive all that it is given, with a source or without one.
// options: --blackbox pad --blackbox master --blackbox missing
interface bus; logic valid = 0; endinterface
module pad(output tri0 y, inout io, input pulled); endmodule
module master(bus b); endmodule
module top(input clk, a);
  bus given(), loose(), alone();
  logic stated = 0, starred = 0, driven;
  wire y, io = a;
  tri0 pulled, other;
  assign driven = a;
  pad p(.*);
  master m(given);
  missing u(.q(stated), .i(loose), .t(other), .d(driven));
  default clocking @(posedge clk); endclocking
  output_fails: assert property (!y);
  contends_fails: assert property (io == a);
  input_ok: assert property (!pulled);
  interface_fails: assert property (!given.valid);
  loose_fails: assert property (!loose.valid);
  variable_fails: assert property (!stated);
  pull_fails: assert property (!other);
  apart_ok: assert property (!alone.valid && !starred && driven == a);
endmodule
