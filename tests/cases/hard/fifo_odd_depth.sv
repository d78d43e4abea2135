// Pointers that wrap at a size that is no power of two, and hold anything until a synchronous reset.
module top #(parameter W = 8, D = 24) (input clk, rst, push, pop, mark, input [W-1:0] din);
  logic [W-1:0] mem [D];
  logic [4:0] wp, rp, count;
  wire w = push && count != D, r = pop && count != 0;
  always_ff @(posedge clk)
    if (rst) {wp, rp, count} <= 0;
    else begin
      if (w) begin mem[wp] <= din; wp <= wp == D-1 ? 0 : wp + 1; end
      if (r) rp <= rp == D-1 ? 0 : rp + 1;
      count <= count + w - r;
    end

  logic tracking;
  logic [W-1:0] word;
  logic [4:0] ahead;
  always_ff @(posedge clk)
    if (rst) tracking <= 0;
    else if (!tracking && w && mark) begin tracking <= 1; word <= din; ahead <= count - r; end
    else if (tracking && r) begin tracking <= ahead != 0; ahead <= ahead - 1; end
  initial assume (rst);
  intact_ok: assert property (@(posedge clk) disable iff (rst) tracking && r && ahead == 0 |-> mem[rp] == word);
endmodule
