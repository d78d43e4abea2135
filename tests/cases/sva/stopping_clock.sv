// A clock that stops fails what is strong and still waits, and nothing else.
module top(input logic clk, run, go, ask);
  logic open = 0;
  always @(negedge clk) open <= run;
  wire gated = clk && open;
  logic half = 0;
  always @(posedge clk) half <= !half;
  logic [1:0] a = 0, b = 0, c = 0, d = 0;
  always @(posedge gated) a <= a + 1;
  always @(posedge half) b <= b + 1;
  always @(posedge clk) if (run) c <= c + 1;
  always @(posedge clk) if (go) d <= d + 1;
  assume property (@(posedge clk) s_eventually go);

  stops_fails: assert property (@(posedge gated) s_eventually a == 3);
  goes_on_ok: assert property (@(posedge half) s_eventually b == 3);
  iff_fails: assert property (@(posedge clk iff run) s_eventually c == 3);
  fair_ok: assert property (@(posedge clk iff go) s_eventually d == 3);
  no_attempt_ok: assert property (@(posedge gated) a == 3 |-> s_eventually a == 3);
  strong_next_fails: assert property (@(posedge gated) s_nexttime 1);
  next_comes_ok: assert property (@(posedge half) s_nexttime 1);
  weak_next_ok: assert property (@(posedge gated) a == 2 |-> nexttime s_eventually a == 3);
  weak_implication_ok: assert property (@(posedge gated) a == 2 |=> s_eventually a == 3);
  weak_range_ok: assert property (@(posedge gated) a == 3 |-> (eventually [1:2] a == 0) and s_eventually a == 3);
  strong_always_fails: assert property (@(posedge clk iff run) s_always [0:1] 1);
  called_off_ok: assert property (@(posedge gated) disable iff (!open) s_eventually a == 3);
  strong_until_fails: assert property (@(posedge gated) a == 0 |-> a < 2 s_until a == 2);
  // An assumption that is strong keeps its clock going.
  assume property (@(posedge clk iff ask) s_nexttime 1);
  kept_going_ok: assert property (@(posedge clk) ask |=> s_eventually ask);
endmodule
