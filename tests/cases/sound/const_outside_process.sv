// Outside a process it would be the value from after the edge.
// refused: `const'` of a signal
module top(input clk, input [1:0] a);
  assert property (@(posedge clk) ##1 a == const'(a));
endmodule
