// A cut variable is free also where its own process reads it back.
// options: --cutpoint n
module top(input clk); logic [1:0] n = 0, m = 0;
  always @(posedge clk) begin n = 0; m <= n; end m_fails: assert property (@(posedge clk) m == 0);
endmodule
