// A rotating arbiter is a ring that the one with the turn always breaks.
module top(input clk, input [1:0] turn, input [3:0] request);
  wire [3:0] is_open, grant;
  for (genvar i = 0; i < 4; i++) begin : stage
    assign is_open[i] = turn == i || is_open[(i + 3) % 4] && !request[(i + 3) % 4];
    assign grant[i] = is_open[i] && request[i];
  end
  one_ok: assert property (@(posedge clk) $onehot0(grant) && (|grant) == (|request));
  turn_fails: assert property (@(posedge clk) |grant |-> grant[turn]);
endmodule
