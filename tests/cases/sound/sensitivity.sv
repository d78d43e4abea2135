// Logic follows all that it reads. Where a simulator would miss a change, a warning says so.
// warns: sensitivity.sv:10: the sensitivity list leaves out `a`
// warns: sensitivity.sv:11: only a subroutine that this calls reads `b`
// warns: sensitivity.sv:12: only a subroutine that this calls reads `b`
// quiet: sensitivity.sv:13
// quiet: sensitivity.sv:14
module top(input [1:0] a, input b);
  logic p, q, r, s, t;
  function logic with_b(logic v); return v & b; endfunction
  always @(a[0]) p = a[1];
  always @* q = with_b(a[0]);
  assign r = with_b(a[0]);
  always_comb s = with_b(a[0]);
  always @(a[0] or a[1] or b) t = with_b(&a);
  always_comb follows_ok: assert (p == a[1] && q == r && r == s);
endmodule
