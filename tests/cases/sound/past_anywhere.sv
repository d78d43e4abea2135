// The one past of an expression is shared between functions, parts, processes and instances.
module inner(input clk, input [1:0] v, w);
  assume property (@(posedge clk) $past(v + w) == 1);
endmodule
module top(input clk, other, input [1:0] a, b, c);
  inner u(.clk, .v(a), .w(b));
  default clocking @(posedge clk); endclocking
  across_ok: assert property ($past(a + b) == 1);
  kin_ok: assert property ($rose(c[0]) == (c[0] && !$past(c[0])) && $changed(c) == (c != $past(c)));
  parts_ok: assert property ($past(c) == {$past(c[1]), !$past(!c[0])});
  nested_ok: assert property ($past(c, 2) == $past($past(c)));
  always @(posedge clk) process_ok: assert ($stable(c) == (c == $past(c)));
  gated_fails: assert property ($past(c, 1, other) == $past(c));
  open_fails: assert property ($past(c) == 0 || $past(1'b1 ^ other));
endmodule
