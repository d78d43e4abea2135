// The variables of named blocks work in functions and tasks, and nested.
package p;
  function automatic int f(int v);
    begin : b int t; t = v; begin : c int u; u = t + 1; return u; end end
  endfunction
endpackage
module top(input clk, input [3:0] a); task t(output [3:0] o); begin : x reg [3:0] k; k = a; o = k; end endtask logic [3:0] o;
  always_comb t(o);
  a_ok: assert property (@(posedge clk) p::f(a) == a + 1 && o == a); endmodule
