// The bind stands in a module of its own, and its target is misspelt.
// options: --top top
// refused: this binds to `laef`
module watch(input clk); assert property (@(posedge clk) 0); endmodule
module leaf(input clk); endmodule
module top(input clk); leaf u(.*); assert property (@(posedge clk) 1); endmodule
module binds; bind laef watch w(.*); endmodule
