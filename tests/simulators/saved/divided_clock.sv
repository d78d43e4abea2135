// A register on a divided clock sees what the edge behind that clock has assigned.
module dut(input [3:0] clk, input [63:0] in, output [63:0] out);
  logic [3:0] r = 0, q = 0;
  logic half = 0;
  always @(posedge clk[0]) begin
    r <= in[3:0];
    half <= ~half;
  end
  always @(posedge half) q <= r;
  assign out = {q, r};
endmodule
