// The word and its place are local variables of the property.
module top #(parameter W = 8, A = 4) (input clk, push, pop, input [W-1:0] din);
  reg [W-1:0] mem [0:(1<<A)-1];
  reg [A:0] wp = 0, rp = 0;
  wire w = push && (wp ^ rp) != (1 << A), r = pop && wp != rp;
  wire [W-1:0] dout = mem[rp[A-1:0]];
  always @(posedge clk) begin
    if (w) begin mem[wp[A-1:0]] <= din; wp <= wp + 1; end
    if (r) rp <= rp + 1;
  end

  property comes_out;
    logic [W-1:0] word;
    logic [A:0] place;
    (w, word = din, place = wp) ##1 (r && rp == place)[->1] |-> dout == word;
  endproperty
  intact_ok: assert property (@(posedge clk) comes_out);
endmodule
