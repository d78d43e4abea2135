// An interface on a port of the top is driven from outside, in an array too.
interface bus; logic valid = 0; logic [1:0] mem[2] = '{0, 0}; modport sink(input valid, mem); endinterface
module top(input clk, bus.sink in[2]);
  quiet_fails: assert property (@(posedge clk) !in[1].valid);
  mem_fails: assert property (@(posedge clk) in[0].mem[1] == 0);
endmodule
