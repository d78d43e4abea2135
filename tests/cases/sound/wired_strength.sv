// The stronger driver wins on a wired net too, and a supply over both.
module top(input clk, a, b);
  wand w; assign w = a; assign (weak0, weak1) w = b;
  wor v; assign v = a, v = b;
  supply1 s; assign s = a;
  always_comb a_ok: assert (w == a && v == (a | b) && s); endmodule
