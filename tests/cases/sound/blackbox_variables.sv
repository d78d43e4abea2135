// A black box may write an output or a reference, whatever its first value.
// options: --blackbox pad
module pad(output logic y = 0, ref logic r); endmodule
module top(input clk); logic y; logic r = 0; pad u(.*);
  y_fails: assert property (@(posedge clk) !y);
  r_fails: assert property (@(posedge clk) !r);
endmodule
