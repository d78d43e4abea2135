// What is written and does nothing gets a word. A slip in a module that is not used does no harm.
// options: --top top --define WIDTH=2
// warns: this is not checked, since no process calls `forgotten`
// warns: too narrow
module leaf #(N = 1); endmodule
module other; leaf #(.M(8)) u(); wire w = undeclared; endmodule
module top(input a);
  task forgotten; assert (a); endtask
  if (`WIDTH < 4) $warning("too narrow");
  always_comb some_ok: assert (1);
endmodule
