// A process sees its clock as it is after the edge, through ports and interfaces too.
interface bus(input clk); endinterface
module top(input clk);
  bus b(clk);
  always @(posedge clk) high_ok: assert (clk && b.clk);
  always @(posedge b.clk) back_ok: assert (clk);
endmodule
