// The instance exists, but not where the bind looks for it.
// refused: this binds to `u`
module watch(input clk); assert property (@(posedge clk) 0); endmodule
module leaf(input clk); endmodule
module middle(input clk); leaf u(.*); endmodule
module top(input clk); middle m(.*); bind u watch w(.*); assert property (@(posedge clk) 1); endmodule
