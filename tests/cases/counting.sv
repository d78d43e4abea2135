// Liveness that waits for counters. No search could count this far.
module top(input clk, rst_n, send, tick, input [31:0] divisor, limit);
  logic [99:0] wide = 0;
  logic lamp = 0;
  always @(posedge clk) begin wide <= wide + 1; if (wide == 0) lamp <= !lamp; end
  lamp_ok: assert property (@(posedge clk) s_eventually lamp);

  logic [31:0] left = 0;
  logic [3:0] bits = 0;
  always @(posedge clk)
    if (bits == 0) begin if (send) begin bits <= 10; left <= divisor; end end
    else if (left != 0) left <= left - tick;
    else begin bits <= bits - 1; left <= divisor; end
  ticks: assume property (@(posedge clk) s_eventually tick);
  frame_ok: assert property (@(posedge clk) bits != 0 |-> s_eventually bits == 0);

  logic [31:0] count = 0, goal = 0;
  logic busy = 0;
  always @(posedge clk)
    if (!busy) begin busy <= send; count <= 0; goal <= limit; end
    else if (count == goal) busy <= 0;
    else count <= count + 1;
  limit_ok: assert property (@(posedge clk) busy |-> s_eventually !busy);

  logic [19:0] column, row;
  always @(posedge clk or negedge rst_n)
    if (!rst_n) {column, row} <= 0;
    else if (column != 799_999) column <= column + 1;
    else begin column <= 0; row <= row == 524_000 ? 0 : row + 1; end
  raster_ok: assert property (@(posedge clk) s_eventually !rst_n || row == 1234 && column < 640);

  logic [13:0] even = 0;
  always @(posedge clk) even <= even + 2;
  odd_fails: assert property (@(posedge clk) s_eventually even == 4097);
endmodule
