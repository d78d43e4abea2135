// Strings compare whole, with `==`, `inside` and `case`.
module top #(parameter string M = "AB", parameter N = "AB") (input clk, a); logic o, p, q;
  always_comb begin
    o = M == "AB" ? a : 0;
    if (M inside {"A", "AB"}) p = a; else p = 0;
    case (N) "ABC": q = 0; "AB": q = a; default: q = 1; endcase
  end
  a_ok: assert property (@(posedge clk) o == a && p == a && q == a); endmodule
