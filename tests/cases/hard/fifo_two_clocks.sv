// A queue between two unrelated clocks, with pointers in Gray code and no helper assertions.
module top #(parameter A = 4, W = 8) (input wclk, rclk, push, pop, input [W-1:0] in, output [W-1:0] out);
  localparam DEPTH = 1 << A;
  logic [W-1:0] words[DEPTH];
  logic [A:0] written = 0, read = 0, written_gray = 0, read_gray = 0;
  logic [A:0] written_1 = 0, written_2 = 0, read_1 = 0, read_2 = 0;
  wire [A:0] next_written = written + 1'b1, next_read = read + 1'b1;
  wire empty = read_gray == written_2;
  wire full = written_gray == {~read_2[A-:2], read_2[A-2:0]};

  always @(posedge wclk) begin
    {read_2, read_1} <= {read_1, read_gray};
    if (push && !full) begin
      words[written[A-1:0]] <= in;
      written <= next_written;
      written_gray <= next_written ^ next_written >> 1;
    end
  end

  always @(posedge rclk) begin
    {written_2, written_1} <= {written_1, written_gray};
    if (pop && !empty) begin
      read <= next_read;
      read_gray <= next_read ^ next_read >> 1;
    end
  end
  assign out = words[read[A-1:0]];

  wire [A:0] count = written - read;
  no_overflow_ok: assert property (@(posedge wclk) !full |-> count < DEPTH);
  no_underflow_ok: assert property (@(posedge rclk) !empty |-> count != 0);

  (* anyconst *) logic [A:0] chosen;
  logic [W-1:0] kept;
  always @(posedge wclk) if (push && !full && written == chosen) kept <= in;
  in_order_ok: assert property (@(posedge rclk) !empty && read == chosen |-> out == kept);
endmodule
