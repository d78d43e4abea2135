// No default or pull holds a port of the top.
module top(input clk, input logic a = 0, input var logic b = 0, inout wire c, ref logic r); pulldown (c);
  a_fails: assert property (@(posedge clk) !a);
  b_fails: assert property (@(posedge clk) !b);
  c_fails: assert property (@(posedge clk) !c);
  r_fails: assert property (@(posedge clk) !r);
endmodule
