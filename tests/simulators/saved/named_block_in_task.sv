// A named block in a task has variables of its own.
module dut(input clk, input [63:0] in, output [63:0] out);
  logic [3:0] r = 0;
  task k(input logic [3:0] p);
    begin : b
      byte v;
      v = p;
      r = v;
    end
  endtask
  always @(posedge clk) if (in[0]) k(in[7:4]);
  assign out = r;
endmodule
