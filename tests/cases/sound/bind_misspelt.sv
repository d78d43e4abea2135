// What is bound does not exist.
// options: --top top
// refused: wtach
module leaf(input clk); endmodule
module top(input clk); leaf u(.*); assert property (@(posedge clk) 1); endmodule
module binds; bind leaf wtach x(.*); endmodule
