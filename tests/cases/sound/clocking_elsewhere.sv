// A property keeps the clock of its clocking block, in an interface too.
interface i(input c); clocking cb @(posedge c); property p; 1 |=> 0; endproperty endclocking endinterface
module top(input fast, slow); logic flip = 0; always @(posedge fast) flip <= !flip; i u(slow);
  default clocking @(posedge fast); property own; flip |=> !flip; endproperty endclocking
  clocking o @(posedge slow); sequence s; flip; endsequence property p; s |=> !flip; endproperty endclocking
  i_fails: assert property (u.cb.p);
  o_fails: assert property (o.p);
  named_fails: assert property (@(o) flip |=> !flip);
endmodule
