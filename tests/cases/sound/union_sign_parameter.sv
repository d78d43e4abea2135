// slang extends the member with zeros, and the assertion would hold.
// refused: a signed member of a packed union
module top;
  typedef union packed { logic [2:0] plain; logic signed [2:0] number; } either;
  localparam either ONES = 7;
  localparam int NUMBER = ONES.number;
  always_comb assert (NUMBER > 0);
endmodule
