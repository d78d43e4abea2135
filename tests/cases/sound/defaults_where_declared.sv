// A checker and a nested module take the defaults of where they are declared. So does a sequence of a clocking block.
// options: --top top
module top(input clk, slow, a, b);
  logic flip = 0;
  always @(posedge clk) flip <= !flip;
  default clocking @(posedge clk); endclocking
  default disable iff (a);
  clocking other @(posedge slow); sequence twice; flip ##1 flip; endsequence endclocking
  checker low; declared_ok: assert property (!a); used_fails: assert property (!b); endchecker
  if (1) begin : block
    default disable iff (b);
    low c();
  end
  module outer;
    module inner; clock_ok: assert property (flip |=> !flip); disable_ok: assert property (!a); endmodule
  endmodule
  sequence_reached: cover property (other.twice);
endmodule
