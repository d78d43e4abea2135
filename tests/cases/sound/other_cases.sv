// A `case` may compare constant strings and reals, and an open input may be pulled.
`unconnected_drive pull1
module pulled(input [1:0] a); always_comb pulled_ok: assert (a == 3); endmodule
`nounconnected_drive
module top #(parameter string MODE = "B", parameter real GAIN = 0.5) (input clk, a);
  logic [1:0] out;
  pulled u(.a());
  always_comb begin
    case (MODE) "A", "AB": out[0] = 0; "": out[0] = 1; default: out[0] = a; endcase
    case (GAIN) 1.0: out[1] = 0; 0.5: out[1] = a; default: out[1] = 1; endcase
    picked_ok: assert (out == {a, a});
  end
endmodule
