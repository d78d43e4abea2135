// A watchdog that must be armed, and then counts down through a prescaler.
module top (input clk, rst, arm, kick);
  reg [5:0] prescale = 0;
  reg [11:0] left = 0;
  reg armed = 0, bitten = 0;
  always @(posedge clk)
    if (rst) {armed, bitten, prescale} <= 0;
    else if (arm || kick) begin armed <= armed || arm; left <= 4000; prescale <= 0; end
    else if (armed) begin
      prescale <= prescale + 1;
      if (&prescale) left <= left - 1;
      if (left == 0) bitten <= 1;
    end
  always @* quiet_fails: assert (!bitten);
endmodule
