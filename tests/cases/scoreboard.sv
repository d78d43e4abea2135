// Queues under the built-in scoreboard. BUG says what is wrong: 1 changes a word, 2 swaps two, 3 repeats one, 4 takes too many.
module top #(BUG = 0, ORDERING = `JS3_IN_ORDER, SINGLE_CLOCK = 1) (input clk, other_clk, push, pop, input [1:0] word);
  wire out_clk = SINGLE_CLOCK ? clk : other_clk;
  logic [1:0] words[4], written = 0, read = 0;
  wire [1:0] level = written - read;
  wire pushes = push && level < (BUG == 4 ? 3 : 2), pops = pop && level > (BUG == 2 && !read[0]);
  wire [1:0] out = words[read ^ 2'(BUG == 2)] ^ 2'(BUG == 1 && read == 3);
  always @(posedge clk) if (pushes) {words[written], written} <= {word, written + 2'd1};
  always @(posedge out_clk) if (pops && !(BUG == 3 && read == 2)) read <= read + 1;
  jasper_scoreboard_3 #(.CHUNK_WIDTH(2), .MAX_PENDING(2), .ORDERING(ORDERING), .SINGLE_CLOCK(SINGLE_CLOCK)) board (
      .clk, .incoming_clk(clk), .outgoing_clk(out_clk), .rstN(1'b1),
      .incoming_vld(pushes), .incoming_data(word), .outgoing_vld(pops), .outgoing_data(out));
endmodule

// Two chunks at once, which come out in the same cycle.
module pairs #(BUG = 0) (input clk, input [1:0] valid, input [1:0][2:0] data);
  wire [1:0] packed_valid = {&valid, |valid};
  wire [1:0][2:0] packed_data = BUG ? {data[0], valid[1] ? data[1] : data[0]} : {data[1], valid[0] ? data[0] : data[1]};
  jasper_scoreboard_3 #(.CHUNK_WIDTH(3), .IN_CHUNKS(2), .OUT_CHUNKS(2), .MAX_PENDING(1)) board (
      .clk, .rstN(1'b1), .incoming_vld(valid), .incoming_data(data), .outgoing_vld(packed_valid), .outgoing_data(packed_data));
endmodule
