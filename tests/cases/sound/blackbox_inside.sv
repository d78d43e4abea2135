// A name that reaches into a black box finds any value.
// options: --blackbox pad
module pad(input a); logic inner = 0; endmodule
module top(input clk); pad u(clk); inner_fails: assert property (@(posedge clk) !u.inner); endmodule
