// slang takes the row for `[1:0]`, and the assertion would hold.
// refused: `$left` cannot be modelled
module top(input logic signed [1:0][4:3] rows);
  always_comb assert ($left(rows[0]) == 1);
endmodule
