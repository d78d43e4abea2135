// Those that get no warning of their own are counted.
// warns: further errors that are not checked: 2
module top(input clk, a);
  always_comb plain_ok: assert (a || !a);
  always @(posedge clk) begin
    if ($time == 1) $error;
    if ($time == 2) $error;
    if ($time == 3) $error;
    if ($time == 4) $error;
    if ($time == 5) $error;
    if ($time == 6) $error;
    if ($time == 7) $error;
  end
endmodule
