// The pointers of a queue between two clocks, with three stages between them, and with "full" and "empty" in registers.
module stages #(parameter W = 5) (input clk, rst_n, input [W-1:0] d, output logic [W-1:0] q);
  logic [W-1:0] first, second;
  always_ff @(posedge clk or negedge rst_n)
    if (!rst_n) {q, second, first} <= 0;
    else {q, second, first} <= {second, first, d};
endmodule

module side #(parameter A = 4, IS_WRITER = 0) (
  input clk, rst_n, go, input [A:0] other, output logic [A:0] place, gray, output logic stop
);
  wire [A:0] next = place + (go && !stop), next_gray = next ^ next >> 1;
  wire [A:0] limit = IS_WRITER ? other ^ 3 << A - 1 : other;
  always_ff @(posedge clk or negedge rst_n)
    if (!rst_n) {place, gray, stop} <= !IS_WRITER;
    else {place, gray, stop} <= {next, next_gray, next_gray == limit};
endmodule

module top #(parameter A = 4) (input wclk, rclk, rst_n, push, pop);
  wire [A:0] written, read, written_gray, read_gray, written_seen, read_seen;
  wire full, empty;
  stages #(A + 1) to_reader(rclk, rst_n, written_gray, written_seen), to_writer(wclk, rst_n, read_gray, read_seen);
  side #(A, 1) writer(wclk, rst_n, push, read_seen, written, written_gray, full);
  side #(A, 0) reader(rclk, rst_n, pop, written_seen, read, read_gray, empty);

  wire [A:0] count = written - read;
  no_overflow_ok: assert property (@(posedge wclk) disable iff (!rst_n) !full |-> count < 1 << A);
  no_underflow_ok: assert property (@(posedge rclk) disable iff (!rst_n) !empty |-> count != 0);
endmodule
