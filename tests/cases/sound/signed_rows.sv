// A row of a signed array keeps the range that it is declared with.
module top(input [11:0] a, input [1:0] i);
  logic signed [1:0][4:2] s;
  logic signed [1:0][0:1][5:3] deep;
  logic signed [1:0][4:2] written;
  localparam logic signed [1:0][4:1] TABLE = 8'h01;
  localparam logic signed [1:0][3:0] PLAIN = 8'h01;
  localparam FIRST = PLAIN[0][0];
  function automatic logic first(); return TABLE[0][1]; endfunction
  always_comb constants_ok: assert (FIRST && TABLE[0][1] && first());
  assign s = a, deep = a;
  always_comb begin
    written = 0;
    written[1][4:3] = a[1:0];
    part_ok: assert (s[1][4:3] == a[5:4] && s[0][2] == a[0] && s[1][2 +: 2] == a[4:3]);
    deep_ok: assert (deep[1][0][5] == a[11] && deep[0][1][4:3] == a[1:0]);
    written_ok: assert (written[1] == {a[1:0], 1'b0});
  end
endmodule
