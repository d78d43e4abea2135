// A `z` goes through latches, chains of registers, other nets and nets that nothing drives.
module top(input clk, en, a, b);
  logic first = 'z, second = 'z, held = 'z;
  wire line, latched, open, onward, inner;
  logic [1:0] was = 0;
  always @(posedge clk) begin first <= en ? a : 'z; second <= first; was <= {was[0], en}; end
  assign line = second, line = was[1] ? 'z : b;
  always_latch if (a) held = 'z;
  assign latched = held, latched = b;
  assign onward = inner, onward = open, onward = en ? 'z : b;
  assign inner = en ? a : 'z, inner = open;
  default clocking @(posedge clk); endclocking
  chain_ok: assert property (##2 line == (was[1] ? $past(a, 2) : b));
  latch_ok: assert property (latched == b);
  onward_ok: assert property (onward == (en ? a : b));
  stored_ok: assert property ((second === 1'bz) == !was[1]);
endmodule
