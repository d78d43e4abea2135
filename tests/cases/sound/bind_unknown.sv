// The bind names a module that does not exist, so its checks would vanish.
// options: --top top
// refused: this binds to `countr`
module counter(input clk, output logic [3:0] n = 0);
  always_ff @(posedge clk) n <= n + 1;
endmodule
module checks(input clk, input [3:0] n);
  below_fails: assert property (@(posedge clk) n < 5);
endmodule
module top(input clk);
  logic [3:0] n;
  counter u(.clk, .n);
  same_ok: assert property (@(posedge clk) n == u.n);
  bind countr checks c(.clk, .n);
endmodule
