// Two copies of the same logic. The test has Yosys map `theirs` to gates, and leaves `ours` whole.
`define OPERATORS(name) \
module name(input clk, input [4:0] a, input [2:0] b, output [255:0] all); \
  wire signed [4:0] sa = a; \
  wire signed [2:0] sb = b; \
  wire [6:0] sum = a + b, difference = b - a, both = a & b, either = a | b, other = a ^ b, same = a ~^ b, inverse = ~a; \
  wire [6:0] s_sum = sa + sb, s_difference = sb - sa, s_both = sa & sb, s_other = sa ^ sb, s_inverse = ~sa; \
  wire [6:0] quotient = b != 0 ? a / b : 7'd0, remainder = b != 0 ? a % b : 7'd0; \
  wire [6:0] s_quotient = b != 0 ? sa / sb : 7'sd0, s_remainder = b != 0 ? sa % sb : 7'sd0; \
  wire [1:0] part = b < 4 ? a[b +: 2] : 0; \
  reg [4:0] chosen, held = 3; \
  always @* case (b) 0: chosen = a; 1, 5: chosen = ~a; 2: chosen = 9; 6: chosen = held; default: chosen = 0; endcase \
  always @(posedge clk) if (b[0]) held <= 1; else if (b[1]) held <= held + a; \
  assign all = {sum, difference, both, either, other, same, inverse, s_sum, s_difference, s_both, s_other, s_inverse, \
    quotient, remainder, s_quotient, s_remainder, part, chosen, held, a < b, a <= b, a > b, a >= b, a == b, a != b, \
    sa < sb, sa <= sb, sa > sb, sa >= sb, sa == sb, sa != sb, !a, a && b, a || b, &a, |a, a ? b : 3'd2}; \
endmodule

`OPERATORS(ours)
`OPERATORS(theirs)

module top(input clk, input [4:0] a, input [2:0] b);
  wire [255:0] left, right;
  ours one(clk, a, b, left);
  theirs another(clk, a, b, right);
  always @* equal_ok: assert (left == right);
endmodule
