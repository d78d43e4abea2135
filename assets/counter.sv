// A counter with the behaviour of Example 1 in the Just-Assume paper.
//
// It should wrap at LIMIT, but does so only while req is high. P0 fails at once.
// P1 fails too, in cycle LIMIT + 1, but never before P0 has: it holds locally.
module counter #(
    parameter BITS = 8
) (
    input clk,
    input enable,
    input req
);
  localparam [BITS-1:0] LIMIT = {1'b1, {(BITS - 1) {1'b0}}};

  reg [BITS-1:0] value = 0;
  wire wraps = req && value == LIMIT;

  always @(posedge clk) if (enable) value <= wraps ? 0 : value + 1'b1;

  always @* begin
    P0: assert (req);
    P1: assert (value <= LIMIT);
  end
endmodule
