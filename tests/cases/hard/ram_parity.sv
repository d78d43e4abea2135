// Every word has even parity, and no one address is watched.
module top #(parameter A = 5) (input clk, write, input [A-1:0] wa, ra, input [15:0] din);
  reg [16:0] mem [0:(1<<A)-1];
  reg [16:0] dout = 0;
  initial for (int i = 0; i < 1 << A; i++) mem[i] = 0;
  always @(posedge clk) begin
    if (write) mem[wa] <= {^din, din};
    dout <= mem[ra];
  end
  always @* even_ok: assert (!(^dout));
endmodule
