// The global clock is faster than the design's own, which it sees as a signal.
module top(input logic tick, d, e);
  global clocking @(posedge tick); endclocking
  logic slow = 0, q = 0;
  always @(posedge tick) slow <= !slow;
  always @(posedge slow) q <= d;
  assume property (@($global_clock) $changing_gclk(e) |-> $falling_gclk(slow));
  with_clock_ok: assert property (@($global_clock) $changing_gclk(q) |-> $rising_gclk(slow));
  other_edge_fails: assert property (@($global_clock) $changing_gclk(q) |-> $falling_gclk(slow));
  assumed_ok: assert property (@($global_clock) $rose(slow) |-> $stable(e));
  free_fails: assert property (@($global_clock) $fell(slow) |-> $stable(e));
endmodule
