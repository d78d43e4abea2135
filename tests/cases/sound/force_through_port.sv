// A forced input port forces the net outside.
// refused: `force`
module sub(input i); initial force i = 1; endmodule
module top(input clk); wire w = 0; sub u(w); assert property (@(posedge clk) !u.i); endmodule
