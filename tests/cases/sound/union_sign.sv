// A signed member of a packed union keeps its sign, also in a call that has only constants.
module top;
  typedef union packed { logic [2:0] plain; logic signed [2:0] number; } either;
  localparam either ONES = 7;
  localparam int PLAIN = ONES.plain;
  function automatic int same(int value); return value; endfunction
  always_comb sign_ok: assert (same(ONES.number) == -1 && int'(ONES.number) == -1 && PLAIN == 7);
endmodule
