// Which process calls first is a race.
// refused: unless one clocked process makes them all
module top(input clk);
  function int next(); static int total = 0; return ++total; endfunction
  int n = 0, m = 0;
  always @(posedge clk) n <= next();
  always @(posedge clk) m <= next();
  assert property (@(posedge clk) n <= m);
endmodule
