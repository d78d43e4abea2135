// A name that leads upwards means what it does in each instance, although the instances are alike.
module stage(input clk, d, output logic q = 0);
  always_ff @(posedge clk) q <= d;
  always_comb begin : inner
    if (top.wanted == $bits(d)) same_as_first: assume (q == top.first.q);
  end
endmodule
module leaf(input clk, output int width);
  always_comb begin : outer begin : inner width = holder.W; end end
endmodule
module holder #(W = 1) (input clk, output int width);
  leaf u(.*);
endmodule
module top(input clk, a, b);
  int wanted = 1, narrow, wide;
  wire p, q;
  stage first(.clk, .d(a), .q(p));
  stage second(.clk, .d(b), .q(q));
  holder #(2) x(clk, narrow);
  holder #(3) y(clk, wide);
  always_comb bound_ok: assert (p == q);
  always_comb own_ok: assert (narrow == 2 && wide == 3);
endmodule
