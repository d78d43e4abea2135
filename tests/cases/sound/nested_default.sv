// A nested module has its parent's defaults, unless it gives its own.
// options: --top top
module top(input clk, rst, busy);
  default clocking @(posedge clk); endclocking
  default disable iff (busy);
  module inner;
    default disable iff (rst);
    idle_fails: assert property (!busy);
  endmodule
  module other; idle_ok: assert property (!busy); endmodule
  inner i(); other o();
endmodule
