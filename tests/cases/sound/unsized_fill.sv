// An unsized `x` or `z` fills its context wherever it stands, and one that starts with a digit does not.
module top(input clk, pick, input [39:0] v);
  localparam logic [39:0] OPEN = 'bx;
  wire [39:0] bus = pick ? v : 'hz;
  assign bus = pick ? 'dz : ~v;
  logic [39:0] low, cast;
  assign low = 'h0x, cast = 40'('hx);
  function automatic logic [39:0] open(); return 'hx; endfunction
  default clocking @(posedge clk); endclocking
  floats_ok: assert property (bus == (pick ? v : ~v));
  parameter_fails: assert property (OPEN[39] == 0);
  cast_fails: assert property (cast[39] == 0);
  call_fails: assert property (open() >> 39 == 0);
  digit_ok: assert property (low[39:4] == 0);
  pattern_ok: assert property (v ==? 'h?);
endmodule
