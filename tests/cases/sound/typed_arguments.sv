// An argument takes its formal's type, also as a default or when passed on, and a local variable its own.
module top(input clk, input [3:0] a, b, input signed [3:0] c);
  default clocking @(posedge clk); endclocking
  property p(bit v); v; endproperty
  property q(int v); v >= 0; endproperty
  property r(logic [1:0] v); v != 0; endproperty
  sequence s(int n); a[0] ##n a[0]; endsequence
  property d(logic [4:0] v = a + b); v < 16; endproperty
  property outer(logic [4:0] v); d(v + 5'd0); endproperty
  low_fails: assert property (a != 0 |-> p(a));
  sign_fails: assert property (q(c));
  nosign_ok: assert property (q(a));
  cut_fails: assert property (a != 0 |-> r(a));
  default_fails: assert property (d);
  nested_fails: assert property (outer(a + b));
  delay_reached: cover property (s(2));
  property loc; logic [4:0] v; (1, v = a + b) ##1 v < 16; endproperty
  local_fails: assert property (loc);
endmodule
