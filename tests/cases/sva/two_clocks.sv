// Each property counts the ticks of its own clock, and every clock goes on ticking.
module top(input logic fast, slow, clear);
  logic [1:0] quick = 0, late = 0;
  always_ff @(posedge fast) quick <= quick + 1;
  always_ff @(posedge slow or posedge clear) late <= clear ? 0 : late + 1;
  own_ok: assert property (@(posedge fast) quick == 0 |-> ##2 quick == 2);
  other_fails: assert property (@(posedge slow) quick == 0 |-> ##2 quick == 2);
  // A pulse between two ticks disables too.
  cleared_ok: assert property (@(posedge slow) disable iff (clear) late == 1 |=> late == 2);
  uncleared_fails: assert property (@(posedge slow) late == 1 && !clear |=> late == 2 || clear);
  comes_round_ok: assert property (@(posedge fast) s_eventually quick == 3);
endmodule
