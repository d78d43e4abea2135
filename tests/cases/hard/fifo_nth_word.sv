// The nth word that goes in is the nth that comes out.
module top #(parameter W = 16, A = 4) (input clk, push, pop, input [W-1:0] din);
  reg [W-1:0] mem [0:(1<<A)-1];
  reg [A:0] wp = 0, rp = 0;
  wire w = push && (wp ^ rp) != (1 << A), r = pop && wp != rp;
  wire [W-1:0] dout = mem[rp[A-1:0]];
  always @(posedge clk) begin
    if (w) begin mem[wp[A-1:0]] <= din; wp <= wp + 1; end
    if (r) rp <= rp + 1;
  end

  (* anyconst *) reg [7:0] n;
  reg [7:0] ins = 0, outs = 0;
  reg [W-1:0] word;
  always @(posedge clk) begin
    ins <= ins + w;
    outs <= outs + r;
    if (w && ins == n) word <= din;
  end
  always @* if (r && outs == n) in_turn_ok: assert (dout == word);
endmodule
