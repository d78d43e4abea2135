// The condition holds at one clock's tick, and the attempt would start at the other's.
// refused: its process starts on another clock
module top(input fast, slow, e);
  always @(posedge fast) if (e) assert property (@(posedge slow) e);
endmodule
