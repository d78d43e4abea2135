// Two ports write a RAM a byte at a time, and the second wins.
module top #(parameter A = 7) (input clk, input [3:0] lanes_a, lanes_b, input [A-1:0] to_a, to_b, from, input [31:0] in_a, in_b);
  reg [31:0] store [0:(1<<A)-1];
  reg [31:0] out, latest;
  (* anyconst *) reg [A-1:0] watched;
  reg [3:0] written = 0;
  always @(posedge clk) begin
    for (int b = 0; b < 4; b++) begin
      if (lanes_a[b]) store[to_a][8*b +: 8] <= in_a[8*b +: 8];
      if (lanes_b[b]) store[to_b][8*b +: 8] <= in_b[8*b +: 8];
      if (lanes_a[b] && to_a == watched) begin latest[8*b +: 8] <= in_a[8*b +: 8]; written[b] <= 1; end
      if (lanes_b[b] && to_b == watched) begin latest[8*b +: 8] <= in_b[8*b +: 8]; written[b] <= 1; end
    end
    out <= store[from];
  end
  for (genvar b = 0; b < 4; b++) begin : lane
    read_back_ok: assert property (@(posedge clk) written[b] && from == watched |=> out[8*b +: 8] == $past(latest[8*b +: 8]));
  end
endmodule
