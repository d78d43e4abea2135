//
// What only an assumption reads can still be caught: freeing it admits other inputs.
module top(input clk, push, output full, output logic [2:0] level = 0, output logic late = 0);
  assign full = level == 5;  // checked
  always_ff @(posedge clk) begin
    if (push)
      level <= level + 1;  // partly
    if (level == 6)
      late <= 1;  // blocked
  end
  always_comb assume (!(push && full));
  always_comb assert (level <= 5);
endmodule
