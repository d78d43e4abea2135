// Bytes are counted in, through a register stage, and out.
module top #(parameter W = 32) (input clk, rst, send, move, take);
  reg [W-1:0] bytes_in = 0, words_out = 0;
  reg [7:0] held = 0;
  reg staged = 0;
  wire moving = staged && move && held < 150, sending = send && (!staged || moving), taking = take && held != 0;
  always @(posedge clk)
    if (rst) {bytes_in, words_out, held, staged} <= 0;
    else begin
      if (sending) bytes_in <= bytes_in + 4;
      staged <= sending || staged && !moving;
      held <= held + moving - taking;
      words_out <= words_out + taking;
    end
  wire [W-1:0] owed = bytes_in - (words_out << 2);
  always @* bounded_ok: assert (owed <= 604);
endmodule
