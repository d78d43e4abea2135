// A divider's edge comes after the edge that made it, so its process sees the new values. A property does not.
module top(input clk);
  logic [2:0] n = 0, seen = 2, twice = 2, own = 0, before_own = 7;
  always @(posedge clk) n <= n + 1;
  wire [2:0] next = n + 1;
  always @(posedge n[1]) begin
    seen <= n;
    own <= own + 1;
    before_own <= own;
    process_ok: assert (next[1:0] == 3);
  end
  always @(posedge own[0]) twice <= seen;
  always_comb new_ok: assert (seen[1:0] == 2);
  always_comb same_wave_ok: assert (own == before_own + 3'd1);
  always_comb second_wave_ok: assert (twice == 2);
  always_comb moves_fails: assert (seen == 2);
  sampled_ok: assert property (@(posedge n[1]) n[1:0] == 1);
endmodule
