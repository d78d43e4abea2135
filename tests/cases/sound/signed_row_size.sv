// The size of a select rests on no value, so slang's word is good for it.
module top(input which, input logic signed [1:0][4:3] rows);
  always_comb size_ok: assert ($bits(rows[which][4:4]) == 1);
endmodule
