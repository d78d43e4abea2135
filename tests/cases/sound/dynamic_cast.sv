// `$cast` assigns only a member. `$past` may end in empty arguments.
module top(input clk, input [3:0] a);
  enum logic [2:0] {A = 1, B = 3, C = 4} e;
  logic fits;
  always_comb begin e = A; fits = $cast(e, a); end
  default clocking @(posedge clk); endclocking
  cast_ok: assert property (fits == (a inside {1, 3, 4}) && e == (fits ? a : 1));
  empty_ok: assert property ($past(a, 2,,) == $past(a, 2));
endmodule
