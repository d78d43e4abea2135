// Without a reset, storage starts at any known value. What the user has freed is known too.
// options: --blackbox box --cutpoint cut
module box(output [1:0] y); assign y = 'x; endmodule
module top(input clk, write, input [3:0] d);
  logic [3:0] data, spoilt = 'x;
  wire [1:0] y, cut = 'x, free = $anyseq;
  box u(y);
  always @(posedge clk) if (write) {data, spoilt} <= {d, d};
  always @(posedge clk) case (spoilt[0]) 0, 1: ; 1'bx: label_fails: assert (0); endcase
  default clocking @(posedge clk); endclocking
  known_ok: assert property (!$isunknown({data, y, cut, free}));
  stated_fails: assert property (!$isunknown(spoilt));
  written_ok: assert property (write |=> !$isunknown(spoilt));
endmodule
