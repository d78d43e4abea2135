// A member's default holds in arrays, in other structs and in automatic variables, unless the declaration has a value.
module top(input clk, go);
  typedef struct {logic [1:0] set = 2; logic [1:0] unset; bit zero;} inner_t;
  typedef struct {inner_t plain; inner_t own = '{1, 1, 1};} outer_t;
  outer_t many[2];
  inner_t stated = '{0, 0, 0};
  function automatic logic [2:0] fresh(logic v); inner_t t; return {t.set, t.zero & v}; endfunction
  function logic [1:0] lasting(logic v); inner_t t; return t.set | v; endfunction
  always @(posedge clk) if (go) many[0].plain.set <= 3;
  always_comb begin
    nested_ok: assert (many[1].plain.set == 2 && many[1].own.set == 1 && many[0].plain.set >= 2);
    unset_fails: assert (many[1].plain.unset == 0);
    stated_ok: assert (stated.set == 0);
    static_ok: assert (lasting(go) == {1'b1, go});
    automatic_ok: assert (fresh(go) == 4);
  end
endmodule
