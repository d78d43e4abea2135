// Whether a bit is known follows the standard's tables, however the gates would fold.
module top(input clk, s, input [3:0] a, input [1:0] index);
  logic [3:0] x = 'x, undriven;
  wire [3:0] open, one_x = {a[3:1], x[0]};
  logic [3:0] by_if, by_case, by_default;
  bit [3:0] two;
  assign two = x;
  always_comb begin
    if (x[0]) by_if = {a[3:1], 1'b0}; else by_if = {a[3:1], 1'b1};
    case (x[0]) 0: by_case = a; 1: by_case = a; endcase
    case (x[0]) 0: by_default = a; 1: by_default = a; default: by_default = ~a; endcase
  end
  function automatic int unknowns(logic [7:0] v); return $countbits(v, 'x, 'z); endfunction
  default clocking @(posedge clk); endclocking
  input_ok: assert property (!$isunknown(a));
  sources_ok: assert property ($isunknown(x) && $isunknown(undriven) && $isunknown(open));
  and_ok: assert property (unknowns(x & a) == $countones(a) && unknowns(x | a) == 4 - $countones(a));
  folded_ok: assert property (unknowns(4'(x ^ x)) == 4 && unknowns(4'(x & ~x)) == 4 && $isunknown(x == x));
  logical_ok: assert property ($isunknown(x[0] || !x[0]) && $isunknown(x[0] && s) == s);
  sum_ok: assert property (unknowns(8'(one_x) + 8'd0) == 8 && unknowns(8'(one_x) * 8'd0) == 8 && $isunknown(-one_x >> 3));
  equal_ok: assert property ($isunknown(one_x == 0) == (a[3:1] == 0));
  less_ok: assert property ($isunknown(one_x < 5'd16) && $isunknown(one_x inside {[0:14]}));
  shift_ok: assert property (unknowns({4'd0, 4'd0 << x[0]}) == 4 && $isunknown(one_x >> index) == (index == 0));
  index_ok: assert property ($isunknown(a[x[1:0]]) && $isunknown(a[index + 3'd2]) == (index > 1));
  divide_ok: assert property ($isunknown(a / index) == (index == 0) && $isunknown(a % index) == (index == 0));
  merge_ok: assert property (unknowns(x[0] ? a : 4'd0) == $countones(a) && $isunknown(x[0] ? x[0] : 1'b1));
  if_ok: assert property (by_if[0] === 1'bx && unknowns(by_if) == 1);
  case_ok: assert property (!$isunknown(by_case) && unknowns(by_default) == 4);
  two_states_ok: assert property (!$isunknown(two) && !$isunknown(int'(x)) && int'(4'b1x0z) == 8);
  digits_ok: assert property (open === 'z && x === 'x && x !== 'z && (open & 4'hf) === 'x && one_x !== 4'bxxxx);
  partly_ok: assert property ((one_x === 4'b101x) == (a[3:1] == 5));
  count_ok: assert property ($countbits(one_x, '0, '1) == 3 && $countbits({open, x}, 'z) == 4);
  any_value_fails: assert property (x != 9);
endmodule
