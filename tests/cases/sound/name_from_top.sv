// A name that starts at the top means one signal, even where that is in an instance of the same module.
`define ROOT top
module stage(input clk, d, output logic q = 0, output same);
  always_ff @(posedge clk) q <= d;
  assign same = q == `ROOT.first.q;
endmodule
module top(input clk, a, b);
  wire own, other;
  stage first(.clk, .d(a), .q(), .same(own));
  stage second(.clk, .d(b), .q(), .same(other));
  always_comb begin own_ok: assert (own); other_fails: assert (other); end
endmodule
