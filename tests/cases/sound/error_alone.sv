// The only would-be property is left out, and the refusal says why.
// refused: this error is not checked: `$time`
module top(input clk);
  always @(posedge clk) if ($time > 100) $error("too late");
endmodule
