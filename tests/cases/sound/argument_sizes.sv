// A typed argument is sized as an assignment to its type would be, and so are the sides of a `case`.
checker fits(logic [4:0] sum, event clock); checker_fails: assert property (@clock sum < 16); endchecker
module top(input clk, s, input [3:0] a, b, input signed [3:0] c);
  default clocking @(posedge clk); endclocking
  let low(logic [7:0] v) = v < 16;
  sequence equal(logic [7:0] v, logic [7:0] w); v == w; endsequence
  fits f(a + b, posedge clk);
  let_fails: assert property (low(a * b));
  shift_ok: assert property (equal(a << 4, {a, 4'd0}));
  invert_ok: assert property (equal(~a, {4'hf, ~a}));
  choice_ok: assert property (equal(s ? a + b : -a, s ? 8'(a) + 8'(b) : -8'(a)));
  fill_ok: assert property (equal('1, 8'hff));
  signed_ok: assert property (equal(c - 4'sd1, 8'(signed'({{4{c[3]}}, c}) - 8'sd1)));
  cut_ok: assert property (equal({a, b, a}, {b, a}));
  case_fails: assert property (case (a + b) 5'd16: 0; default: 1; endcase);
endmodule
