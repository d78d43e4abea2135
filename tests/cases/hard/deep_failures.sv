// Failures that take a long wait, after a protocol, before one, or with an input that must keep changing.
module top (input clk, write, tick, clear, input [7:0] key);
  reg [1:0] arming = 0;
  reg [15:0] armed = 0;
  always @(posedge clk)
    case (arming)
      0: if (write && key == 8'h5a) arming <= 1;
      1: if (write) arming <= key == 8'ha5 ? 2 : 0;
      2: armed <= clear ? 0 : armed + 1;
    endcase
  always @* armed_reached: cover (armed == 30000);

  reg [14:0] warming = 0;
  reg [1:0] steps = 0;
  always @(posedge clk)
    if (warming != 20000) warming <= warming + 1;
    else if (key[3:0] == 3 + 5 * steps) steps <= steps + 1;
  always @* warm_reached: cover (steps == 3);

  reg last = 0;
  reg [13:0] ticks = 0;
  always @(posedge clk) begin
    last <= tick;
    ticks <= clear ? 0 : ticks + (tick && !last);
  end
  always @* ticks_reached: cover (ticks == 10000);
endmodule
