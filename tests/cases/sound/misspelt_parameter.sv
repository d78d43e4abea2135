// The instance would keep its default.
// refused: WIDHT
module leaf #(WIDTH = 1); always_comb assert (WIDTH == 1); endmodule
module top; leaf #(.WIDHT(8)) u(); endmodule
