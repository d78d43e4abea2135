// A queue of 12 words with a flag for being full, and no count.
module top #(parameter W = 16, D = 12) (input clk, rst, push, pop, input [W-1:0] din);
  logic [W-1:0] mem [D];
  logic [3:0] wp, rp;
  logic full;
  wire w = push && !full, r = pop && (full || wp != rp);
  wire [3:0] next = wp == D-1 ? 0 : wp + 1;
  always_ff @(posedge clk)
    if (rst) {wp, rp, full} <= 0;
    else begin
      if (w) begin mem[wp] <= din; wp <= next; end
      if (r) rp <= rp == D-1 ? 0 : rp + 1;
      if (w != r) full <= w && next == rp;
    end

  (* anyconst *) reg [7:0] n;
  reg [7:0] ins, outs;
  reg [W-1:0] word;
  always @(posedge clk) begin
    ins <= rst ? 0 : ins + w;
    outs <= rst ? 0 : outs + r;
    if (w && ins == n) word <= din;
  end
  initial assume (rst);
  in_turn_ok: assert property (@(posedge clk) disable iff (rst) r && outs == n |-> mem[rp] == word);
endmodule
