// An unsized x or z fills every context: a port, a result, a case item, a set.
module sub(input [39:0] v); p_fails: assert property (v[39] == 0); endmodule
module top(input clk, input [39:0] v); sub u('hx); logic hit; logic [39:0] r = 'bx; wire [39:0] z;
  function automatic logic [39:0] f(); return 'hx; endfunction
  always_comb casez (v) 'h?: hit = 1; default: hit = 0; endcase
  default clocking @(posedge clk); endclocking
  hit_ok: assert property (hit);
  z_ok: assert property (z === 'hz);
  f_fails: assert property (f() >> 39 == 0);
  r_fails: assert property (!r[39]);
  op_fails: assert property (((v & 0) | 'hx) >> 39 == 0);
  inside_ok: assert property (v inside {'hx});
endmodule
