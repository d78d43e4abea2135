// With a reset, a variable is unknown until it is written, and storage passes an unknown value on.
// options: --reset rst
module top(input clk, rst, write, input [1:0] address, input [3:0] d);
  logic [3:0] memory[4], data, delayed, stated = 3, flowing, merged;
  logic [3:0] is_written;
  bit [3:0] two;
  logic valid, never;
  always_ff @(posedge clk) begin
    if (rst) {valid, is_written, merged} <= 0;
    else if (write) begin
      {valid, is_written[address], data, two, memory[address]} <= {2'b11, d, d, d};
      if (never) merged <= 1;
    end
    if (!rst && write && valid && !write) never <= 0;
    delayed <= data;
    flowing <= d;
  end
  default clocking @(posedge clk); endclocking
  unwritten_fails: assert property (!$isunknown(data));
  exactly_ok: assert property ($isunknown(data) == !valid);
  memory_ok: assert property ($isunknown(memory[address]) == !is_written[address]);
  delayed_ok: assert property ($isunknown(delayed) == $isunknown($past(data)));
  others_ok: assert property (!$isunknown({two, stated, flowing}));
  merged_ok: assert property ($countbits(merged, 'x) == valid);
  property kept; logic [3:0] v; (1, v = data) ##1 write[->1] |-> !$isunknown(v); endproperty
  local_fails: assert property (kept);
endmodule
