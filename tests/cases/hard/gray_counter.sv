// A wide counter in Gray code, which may pause for any time.
module top #(parameter W = 32) (input clk, step);
  logic [W-1:0] count = 0, gray = 0;
  wire [W-1:0] next = count + 1'b1;
  always @(posedge clk) if (step) {count, gray} <= {next, next ^ next >> 1};

  one_bit_ok: assert property (@(posedge clk) step |=> $countones(gray ^ $past(gray)) == 1);
endmodule
