// `half` ticks with those ticks of `clk` that sample an even `t`, and `quarter` with those that sample 1, 5, 9 or 13.
module top(input logic clk, input logic [3:0] in);
  logic [3:0] t = 0, last = 0, kept = 0;
  always @(posedge clk) {t, last} <= {t + 4'd1, in};
  always @(posedge clk) if (t == 2) kept <= in;
  wire half = t[0], quarter = t[1];

  // `##1` and `|=>` wait for a later tick, and `##0` and `|->` also take one that comes at once.
  later_ok: assert property (@(posedge clk) t == 2 |=> @(posedge half) t == 4);
  at_once_ok: assert property (@(posedge clk) t == 2 |-> @(posedge half) t == 2);
  not_at_once_fails: assert property (@(posedge clk) t == 2 |=> @(posedge half) t == 2);
  nearest_ok: assert property (@(posedge clk) t == 2 |-> @(posedge quarter) t == 5);
  joined_ok: assert property (@(posedge half) t == 2 |-> t == 2 ##1 @(posedge quarter) t == 5 ##1 t == 9);
  fused_ok: assert property (@(posedge clk) t == 5 |-> 1 ##0 @(posedge quarter) t == 5);
  seen_reached: cover property (@(posedge half) t == 4 ##1 @(posedge quarter) t == 5);
  skipped_unreachable: cover property (@(posedge half) t == 4 ##1 @(posedge quarter) t == 9);

  // A clock flows on to the right, but not out of parentheses or of a named sequence.
  sequence on_quarter; @(posedge quarter) t == 5; endsequence
  flows_ok: assert property (@(posedge clk) t == 2 ##1 @(posedge quarter) t == 5 |=> t == 9);
  bracketed_ok: assert property (@(posedge clk) t == 2 ##1 (@(posedge quarter) t == 5) |=> t == 6);
  named_ok: assert property (@(posedge clk) t == 2 ##1 on_quarter |=> t == 6);

  // Each operator counts the ticks of the clock at hand.
  repeated_ok: assert property (@(posedge clk) t == 1 |=> @(posedge half) !t[0] [*3] ##1 t == 8);
  go_to_ok: assert property (@(posedge clk) t == 1 |=> @(posedge half) t[2] [->2] ##0 t == 6);
  next_ok: assert property (@(posedge clk) t == 2 |=> @(posedge quarter) nexttime t == 9);
  until_ok: assert property (@(posedge clk) t == 1 |=> @(posedge half) !t[0] until t == 8);
  until_fails: assert property (@(posedge clk) t == 1 |=> @(posedge half) t < 6 until t == 7);
  if_ok: assert property (@(posedge clk) t == 3 |-> @(posedge half) if (t == 4) ##1 t == 6 else 0);
  past_ok: assert property (@(posedge clk) t == 6 |=> @(posedge quarter) $past(t) == 5);
  between_ticks_ok: assert property (@(posedge clk) t == 1 |=> @(posedge half) accept_on (t == 3) ##1 0);
  only_at_ticks_fails: assert property (@(posedge clk) t == 1 |=> @(posedge half) sync_accept_on (t == 3) ##1 0);
  disabled_ok: assert property (@(posedge clk) disable iff (t == 4) t == 2 |=> @(posedge quarter) 0);
  too_late_fails: assert property (@(posedge clk) disable iff (t == 6) t == 2 |=> @(posedge quarter) 0);

  property carried(logic [3:0] copy);
    logic [3:0] sent;
    @(posedge half) (t == 2, sent = in) |=> @(posedge quarter) copy == sent;
  endproperty
  carried_ok: assert property (carried(kept));
  carried_fails: assert property (carried(last));

  // A match is kept for the next tick, and triggers only in its own step.
  sequence pair; @(posedge half) t == 0 ##1 t == 2; endsequence
  matched_ok: assert property (@(posedge quarter) pair.matched == (t == 5));
  strictly_later_ok: assert property (@(posedge clk) pair.matched == (t == 3));
  triggered_ok: assert property (@(posedge clk) pair.triggered == (t == 2));
  comes_ok: assert property (@(posedge clk) t == 0 |=> @(posedge quarter) s_eventually t == 13);
  never_comes_fails: assert property (@(posedge clk) t == 0 |=> @(posedge quarter) s_eventually t == 12);
endmodule
