// A black box may drive an inout.
// options: --blackbox pad
module pad(inout wire io, input enable);
  assign io = enable ? 1'b1 : 1'bz;
endmodule
module top(input clk, enable);
  tri0 line;
  pad u(.io(line), .enable);
  low_fails: assert property (@(posedge clk) !line);
endmodule
