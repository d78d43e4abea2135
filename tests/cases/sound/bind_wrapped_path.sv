// A wrong path counts in a module that nobody instantiates too.
// options: --top top
// refused: could not resolve hierarchical path name 'v'
module w(input clk); assert property (@(posedge clk) 0); endmodule
module leaf(input clk); endmodule
module top(input clk); leaf u(.*); assert property (@(posedge clk) 1); endmodule
module binds; bind top.v w x(.*); endmodule
