// The path starts at a test bench that is not there.
// options: --top top
// refused: tb
module w(input clk); assert property (@(posedge clk) 0); endmodule
module leaf(input clk); endmodule
module top(input clk); leaf u(.*); assert property (@(posedge clk) 1); endmodule
bind tb.dut.u w x(.*);
