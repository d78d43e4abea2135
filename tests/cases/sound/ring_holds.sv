// A ring that closes without inverting remembers, and so has no one value either.
// refused: a combinational loop
module top(input clk, set, clear);
  wire q = set || q && !clear;
  assert property (@(posedge clk) ##1 q |-> set || $past(q));
endmodule
