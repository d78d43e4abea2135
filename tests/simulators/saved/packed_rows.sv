// A row of a packed array keeps its own range.
module dut(input clk, input [63:0] in, output [63:0] out);
  logic [1:0][4:2] plain;
  assign plain = in;
  assign out = plain[1][4:3];
endmodule
