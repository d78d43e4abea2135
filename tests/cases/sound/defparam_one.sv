// A `defparam` makes two instances differ that are written alike.
module s #(P = 0)(output y); assign y = P; endmodule
module top; wire y, z; s a(y), b(z); defparam b.P = 1;
  always_comb begin a_ok: assert (!y); b_fails: assert (!z); end endmodule
