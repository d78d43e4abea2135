// A list of instances needs a known module too.
// refused: this binds to `laef`
module watch(input clk); assert property (@(posedge clk) 0); endmodule
module leaf(input clk); endmodule
module top(input clk); leaf u(.*); assert property (@(posedge clk) 1); endmodule
bind laef : top.u watch w(.*);
