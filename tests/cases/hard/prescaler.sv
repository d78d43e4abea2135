// A count in two digits, against one in cycles. No random run comes to the limits.
module top (input clk, kick);
  reg [9:0] prescale = 0, ms = 0;
  reg [19:0] cycles = 0;
  always @(posedge clk)
    if (kick || (ms == 49 && prescale == 999)) {prescale, ms, cycles} <= 0;
    else begin
      cycles <= cycles + 1;
      prescale <= prescale == 999 ? 0 : prescale + 1;
      if (prescale == 999) ms <= ms + 1;
    end
  always @* in_time_ok: assert (cycles < 50000);
endmodule
