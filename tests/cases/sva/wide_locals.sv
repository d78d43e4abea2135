// Local variables that live for as long as a handshake takes.
module top(input logic clk, start, finish, input logic [15:0] in);
  logic busy = 0;
  logic [15:0] held = 0;
  logic [3:0] waited = 0;
  always_ff @(posedge clk) begin
    busy <= busy ? !finish : start;
    if (!busy) held <= in;
    waited <= busy ? waited + 4'd1 : 0;
  end
  default clocking @(posedge clk); endclocking
  property returns(gain);
    logic [15:0] sent;
    (start && !busy, sent = in) ##1 finish[->1] |-> held == sent + gain;
  endproperty
  property counts;
    logic [3:0] ticks = 0;
    start && !busy |=> (!finish, ticks++) [*0:$] ##1 finish && waited == ticks;
  endproperty
  same_ok: assert property (returns(16'd0));
  changed_1: assert property (returns(16'd1));
  counted_ok: assert property (counts);
endmodule
