// A ring, against a model that shifts.
module top #(parameter W = 8, A = 3) (input clk, push, pop, input [W-1:0] din);
  reg [W-1:0] mem [0:(1<<A)-1];
  reg [A:0] wp = 0, rp = 0;
  wire w = push && (wp ^ rp) != (1 << A), r = pop && wp != rp;
  wire [W-1:0] dout = mem[rp[A-1:0]];
  always @(posedge clk) begin
    if (w) begin mem[wp[A-1:0]] <= din; wp <= wp + 1; end
    if (r) rp <= rp + 1;
  end

  reg [W-1:0] model [0:(1<<A)-1];
  reg [A:0] n = 0;
  always @(posedge clk) begin
    if (r) for (int i = 0; i < (1<<A)-1; i++) model[i] <= model[i+1];
    if (w) model[n - r] <= din;
    n <= n + w - r;
  end
  always @* if (r) same_ok: assert (dout == model[0]);
endmodule
