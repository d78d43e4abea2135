// With two selects the ring can close.
// refused: a combinational loop
module top(input clk, s, t, input [3:0] a);
  wire [3:0] f, g;
  assign f = (s ? a : g) + 4'd1;
  assign g = (t ? f : a) ^ 4'd5;
  assert property (@(posedge clk) s |-> f == a + 4'd1 || g == 0);
endmodule
