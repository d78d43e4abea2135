// Its assertions run where the process comes to it, and its own processes always.
checker bit_of(logic v, event clock);
  bit ran = 0;
  always_ff @clock ran <= 1;
  guarded_ok: assert property (v);
  late_fails: assert property (!ran);
endchecker
module top(input clk, input [1:0] a);
  always @(posedge clk) for (int i = 0; i < 2; i++) if (a[i]) bit_of c(a[i], posedge clk);
endmodule
