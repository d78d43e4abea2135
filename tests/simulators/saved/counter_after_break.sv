// The loop ends after three rounds, whether or not it is left sooner.
module dut(input clk, input [63:0] in, output [63:0] out);
  logic [7:0] s = 69;
  logic [7:0] r = 75;
  always @(posedge clk) begin
    int i;
    i = 0;
    forever begin
      if (!(i < 3 && s[1:0])) break;
      i++;
      if (in[0]) s[3:0] = in[7:4];
      r <= r + 1;
    end
  end
  assign out = r;
endmodule
