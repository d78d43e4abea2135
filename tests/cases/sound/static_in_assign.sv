// Nothing says how often a continuous assignment is evaluated.
// refused: a static variable that keeps its value
module top(input clk, a); function int next(logic x); static int n = 0; n += x; return n; endfunction
  wire [31:0] v = next(a); assert property (@(posedge clk) v < 2); endmodule
