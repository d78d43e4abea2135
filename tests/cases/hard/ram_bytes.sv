// A RAM that is written a byte at a time, and read in two cycles.
module top #(parameter A = 8) (input clk, input [3:0] lanes, input [A-1:0] to, from, input [31:0] in);
  reg [31:0] store [0:(1<<A)-1];
  reg [31:0] first, out, latest;
  (* anyconst *) reg [A-1:0] watched;
  reg [3:0] written = 0;
  always @(posedge clk) begin
    for (int b = 0; b < 4; b++) if (lanes[b]) begin
      store[to][8*b +: 8] <= in[8*b +: 8];
      if (to == watched) begin latest[8*b +: 8] <= in[8*b +: 8]; written[b] <= 1; end
    end
    first <= store[from];
    out <= first;
  end
  read_back_ok: assert property (@(posedge clk) &written && from == watched |-> ##2 out == $past(latest, 2));
endmodule
