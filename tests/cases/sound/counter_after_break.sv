// A counter stays a constant in the rounds that no `break` has left, wherever the loop steps it.
module top(input [3:0] a);
  int ones, i;
  always_comb begin
    i = 0;
    ones = 0;
    forever begin
      if (i == 4 || !a[i]) break;
      i++;
      if (a == 0) continue;
      ones++;
    end
    count_ok: assert (ones == i && ones == $countones(a & ~(a + 4'd1)));
  end
endmodule
