// An `initial` block sees a variable as it was before it, and a declaration comes before any block.
module top;
  int x = 5, y = x + 1;
  logic [3:0] late, unset;
  initial begin
    before_ok: assert (x == 5);
    x = x + 2;
    after_ok: assert (x == 7);
    early_fails: assert (late == 3);
    late <= 3;
    pending_fails: assert (late == 3);
  end
  always_comb settled_ok: assert (x == 7 && y == 6 && late == 3);
endmodule
