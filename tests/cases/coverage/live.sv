//
// Only an endless run shows these.
module top(input clk, ask, output logic [1:0] wait_for = 0, output done, output logic spare = 0);
  always_ff @(posedge clk) begin
    if (wait_for != 0)
      wait_for <= wait_for - 1;  // checked
    else if (ask)
      wait_for <= 3;  // unchecked
    spare <= ask;  // unchecked
  end
  assign done = wait_for == 0;  // checked
  assert property (@(posedge clk) s_eventually done);
endmodule
