// A static variable lasts in a task and in a block alike.
module top(input clk, e);
  task bump(output logic [2:0] o); static logic [2:0] n = 0; n++; o = n; endtask
  logic [2:0] v = 0;
  always @(posedge clk) begin static logic [2:0] m = 0; if (e) begin m++; bump(v); end same_ok: assert (m == v); end
  up_fails: assert property (@(posedge clk) v < 3);
endmodule
