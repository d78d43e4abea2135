// A checker can be bound, an interface into another, and a module into one turn of a generate loop.
// options: --top top
checker high(logic v, event e); checker_fails: assert property (@e v); endchecker
interface bus(input clk); logic v; endinterface
interface spy(input clk, v); spy_fails: assert property (@(posedge clk) v); endinterface
module watch(input clk, v); watch_fails: assert property (@(posedge clk) v); endmodule
module leaf(input clk, v); endmodule
module top(input clk, a);
  for (genvar k = 0; k < 2; k++) begin : g leaf u(clk, a); end
  bus b(clk);
  assign b.v = a;
  bind leaf high h(v, posedge clk);
  bind bus spy s(.*);
  bind top.g[1].u watch w(.*);
endmodule
