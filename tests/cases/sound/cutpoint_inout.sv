// A cut port frees the net that it shares.
// options: --cutpoint u.io
module pad(inout io); endmodule
module top(input clk); tri0 line; pad u(line);
  low_fails: assert property (@(posedge clk) !line);
endmodule
