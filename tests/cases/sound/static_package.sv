// A static variable lasts in an automatic function of a package too.
package p; function automatic int next(); static int n = 0; return ++n; endfunction endpackage
module top(input clk); int v = 0;
  always @(posedge clk) v <= p::next();
  up_fails: assert property (@(posedge clk) v < 3);
endmodule
