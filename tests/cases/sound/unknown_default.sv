// An x that stands for "never mind" is unknown just where it is assigned.
module top(input clk, input [1:0] s); logic y, w;
  always_comb begin y = 'x; case (s) 0: y = 0; 1: y = 1; endcase unique case (s) 0,1,2: w = 0; default: w = 'x; endcase end
  default clocking @(posedge clk); endclocking
  y_ok: assert property ($isunknown(y) == s[1]);
  w_ok: assert property ($isunknown(w) == (s == 3));
  red_ok: assert property (((^y) === 1'bx) == s[1]);
endmodule
