// Two latches that are never open together are a register.
// quiet: combinational loop
module top(input clk);
  logic [1:0] master = 0, slave = 0;
  always_latch if (!clk) master = slave == 2 ? 0 : slave + 1;
  always_latch if (clk) slave = master;
  always_comb range_ok: assert (slave != 3);
  always_comb counts_fails: assert (slave != 2);
endmodule
