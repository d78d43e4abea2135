// Without an initialiser too, a call with constant arguments is no constant.
module top(input clk);
  function int next(); int total; total++; return total; endfunction
  int n = 0, m = 0;
  always @(posedge clk) begin n <= next(); m <= n; end
  same_fails: assert property (@(posedge clk) ##2 n == m);
  counts_ok: assert property (@(posedge clk) ##2 n == m + 1);
endmodule
