// The functions that look a tick of the global clock ahead.
module counter(input logic clk, up);
  global clocking @(posedge clk); endclocking
  logic [1:0] n = 0;
  always @(posedge clk) n <= n + up;
  future_ok: assert property (@($global_clock) $future_gclk(n) == 2'(n + up));
  whole_past_ok: assert property (@($global_clock) ##1 n == 2'($past_gclk(n) + $past_gclk(up)));
  wide_past_fails: assert property (@($global_clock) ##1 $past_gclk(n) < 2);
  steady_ok: assert property (@(posedge clk) $steady_gclk(n) == !up);
  changing_ok: assert property (@($global_clock) $changing_gclk(n) == up);
  rising_ok: assert property (@($global_clock) $rising_gclk(n) == (up && !n[0]));
  falling_ok: assert property (@($global_clock) $falling_gclk(n) == (up && n[0]));
  then_ok: assert property (@($global_clock) $rising_gclk(n[1]) |=> n == 2);
  still_fails: assert property (@($global_clock) $steady_gclk(n));
  disabled_ok: assert property (@($global_clock) disable iff (up) $steady_gclk(n));
  // The attempt has ended before the tick that shows its failure.
  disabled_late_fails: assert property (@($global_clock) disable iff (n == 1) n == 0 |-> $steady_gclk(n));
endmodule

module top(input logic clk, up);
  counter inner(.*);
endmodule
