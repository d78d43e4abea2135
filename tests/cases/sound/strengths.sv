// Each value has its own strength, on assignments, declarations, gates and pulls.
module top(input clk, a, b, enable);
  wire (weak0, weak1) declared = a;
  bufif1 (declared, b, enable);
  wire drain, pulled, over, rivals;
  assign (highz1, strong0) drain = a;
  assign (strong0, highz1) drain = b;
  pullup (drain);
  pullup (weak1) (pulled);
  bufif1 (pull0, pull1) (pulled, a, enable);
  assign (supply0, weak1) over = a;
  assign over = b;
  assign (pull0, pull1) rivals = enable ? a : 1'bz;
  pulldown (rivals);
  tri1 beats_weak;
  assign (weak0, weak1) beats_weak = 0;
  default clocking @(posedge clk); endclocking
  declared_ok: assert property (declared == (enable ? b : a));
  drain_ok: assert property (drain == (a && b));
  pulled_ok: assert property (pulled == (!enable || a));
  over_ok: assert property (over == (a && b));
  rivals_ok: assert property ($isunknown(rivals) == (enable && a));
  pull_ok: assert property (beats_weak);
endmodule
