// A multiplier in two stages, from the products of its halves.
module top #(parameter H = 5) (input clk, input valid, input [2*H-1:0] a, b);
  reg [2*H-1:0] ll, lh, hl, hh;
  reg [4*H-1:0] product;
  always @(posedge clk) begin
    ll <= a[H-1:0] * b[H-1:0]; lh <= a[H-1:0] * b[2*H-1:H];
    hl <= a[2*H-1:H] * b[H-1:0]; hh <= a[2*H-1:H] * b[2*H-1:H];
    product <= {hh, ll} + (lh << H) + (hl << H);
  end
  product_ok: assert property (@(posedge clk) valid |-> ##2 product == $past(a, 2) * $past(b, 2));
endmodule
