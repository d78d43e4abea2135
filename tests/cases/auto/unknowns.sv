// --auto=known,bus --reset rst
module top(input clk, rst, go, a, b, input [1:0] at,
           output logic set,
           output logic unset,  // known
           output logic masked,
           output floating,  // known
           output logic outside,  // known
           output shared,
           output pulled,
           inout pad);
  logic held, valid;
  wire fought;  // bus
  wire [2:0] three = {a, b, go};
  wand joined;
  always_ff @(posedge clk) begin
    if (go) {unset, held, valid} <= {a, b, 1'b1};
    if (rst) {set, valid} <= 0;
  end
  assign masked = valid && held;
  assign outside = three[at];
  assign shared = go ? a : 1'bz;
  assign shared = go ? 1'bz : b;
  assign fought = a ? go : 1'bz;
  assign fought = b ? go : 1'bz;
  pullup (pulled);
  assign pulled = a ? 1'b0 : 1'bz;
  assign joined = a;
  assign joined = b;
  assign pad = go ? a : 1'bz;
endmodule
