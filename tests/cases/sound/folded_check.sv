// A check in a function counts although the arguments are constant.
// last: $error("zero") is fails
module top(input clk);
  function automatic int half(int v); even_fails: assert (v % 2 == 0) else $error("odd"); return v / 2; endfunction
  function automatic int inverse(int v); if (v == 0) $error("zero"); return 1; endfunction
  int n;
  always @(posedge clk) n <= half(3) + $clog2(inverse(0));
endmodule
