// --depth 6
// Within the bound, the late lines never run, and the late assertion sees nothing.
module top(input clk, output logic [7:0] count = 0, output logic done = 0, output logic [1:0] kept = 0);
  always_ff @(posedge clk) begin
    count <= count + 1;  // checked
    if (count == 100)
      done <= 1;  // dead
    kept <= 2;  // unchecked
  end
  assert property (@(posedge clk) ##1 count == 8'($past(count) + 1));
  always_comb if (count == 50) assert (kept == 2);
endmodule
