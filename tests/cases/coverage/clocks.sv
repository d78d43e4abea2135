//
// With two clocks, a clock is a signal like any other.
module top(input fast, slow, enable, output logic a = 0, b = 0, never = 0, output logic held = 0);
  wire stopped = slow & 1'b0;  // checked
  always_ff @(posedge fast)
    a <= enable;  // unchecked
  always_ff @(posedge slow)
    b <= 0;  // checked
  always_ff @(posedge stopped)
    never <= 1;  // dead
  always_latch
    if (enable)
      held = a;  // unchecked
  always_comb assert (!b && !never);
endmodule
