`include "limit.svh"
module step(input logic [3:0] in, output logic [3:0] out);
  assign out = in + 1;
endmodule

module counter #(parameter START = 0) (input logic clk, rst_n, enable, clear, output logic [3:0] count);
  logic [3:0] next;
  step u_step(count, next);
  always_ff @(posedge clk or negedge rst_n)
    if (!rst_n) count <= START;
    else if (clear) count <= 0;
    else if (enable && count != `LIMIT) count <= next;
  default clocking @(posedge clk); endclocking
  default disable iff (clear);
`ifdef CHECKS
  bounded_ok: assert property (count <= `LIMIT);
`endif
endmodule
