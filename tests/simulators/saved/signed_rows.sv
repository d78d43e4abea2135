// A row of a signed packed array keeps its own range.
module dut(input clk, input [63:0] in, output [63:0] out);
  logic signed [1:0][4:2] s;
  assign s = in;
  assign out = s[1][4:3];
endmodule
