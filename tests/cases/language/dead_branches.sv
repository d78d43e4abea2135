// A branch that parameters rule out may have a reversed range or a negative count.
module top #(parameter N = 1, parameter [3:0] MASK = N < 2 ? 4'd5 : {{(N - 2){1'b0}}, 2'b11}) (input [3:0] k);
  wire [0:3] up = k;
  for (genvar g = 0; g < 4; g++) begin : lane
    always @* if (g < 3) range_ok: assert (k[3:g+1] == k >> (g + 1) && up[0:2-g] == k[3:g+1]);
  end
  always @* mask_ok: assert (MASK == 5);
  always @* live_fails: assert (k != 9);
endmodule
