// A call through the top reaches one instance, from whichever makes it.
module stage(input clk, d, output logic q = 0, output same);
  always_ff @(posedge clk) q <= d;
  function logic get(); return q; endfunction
  assign same = q == top.first.get();
endmodule
module st2(input clk, d, output logic q = 0, output same);
  always_ff @(posedge clk) q <= d;
  assign same = q == $root.top.third.q;
endmodule
module top(input clk, a, b); wire s1, s2, s3, s4;
  stage first(clk, a, , s1), second(clk, b, , s2);
  st2 third(clk, a, , s3), fourth(clk, b, , s4);
  always_comb begin a_ok: assert (s1 && s3); b_fails: assert (s2); c_fails: assert (s4); end
endmodule
