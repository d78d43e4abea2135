// slang would leave the block out.
// refused: a row of a signed packed array
module top(input a);
  localparam logic signed [1:0][4:1] TABLE = 8'h01;
  if (TABLE[0][1]) always_comb assert (a);
  always_comb assert (a || !a);
endmodule
