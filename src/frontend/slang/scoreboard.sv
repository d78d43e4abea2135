// Says that each chunk that comes out has gone in, once, unchanged and in order.
//
// The solver picks one chunk to follow, so the cost does not grow with MAX_PENDING. Valid chunks of one cycle count from the
// lowest. With one clock, a chunk may come out in the cycle in which it goes in.
`define JS3_IN_ORDER 0
`define JS3_OUT_OF_ORDER 1

module jasper_scoreboard_3 #(
    parameter int CHUNK_WIDTH = 1,
    parameter int IN_CHUNKS = 1,
    parameter int OUT_CHUNKS = 1,
    parameter bit SINGLE_CLOCK = 1,
    parameter int MAX_PENDING = 16,
    parameter int ORDERING = `JS3_IN_ORDER
) (
    input logic clk,
    input logic incoming_clk,
    input logic outgoing_clk,
    input logic rstN,
    input logic [IN_CHUNKS-1:0] incoming_vld,
    input logic [IN_CHUNKS-1:0][CHUNK_WIDTH-1:0] incoming_data,
    input logic [OUT_CHUNKS-1:0] outgoing_vld,
    input logic [OUT_CHUNKS-1:0][CHUNK_WIDTH-1:0] outgoing_data
);
  typedef logic [$clog2(MAX_PENDING + IN_CHUNKS + OUT_CHUNKS + 1)-1:0] count_t;
  typedef logic [CHUNK_WIDTH-1:0] chunk_t;

  count_t pending, coming, going;
  assign coming = count_t'($countones(incoming_vld));
  assign going  = count_t'($countones(outgoing_vld));

  // The chunk to follow is the first that is picked. In any order, it is every chunk with its value.
  (* anyseq *) logic [IN_CHUNKS-1:0] pick;
  (* anyconst *) chunk_t value;
  logic is_held, is_picked, is_due, is_wrong;
  chunk_t held, picked;
  // How many chunks come before it: among those that go in now, and among all that are yet to come out.
  count_t offset, ahead;
  count_t like_pending, like_coming, like_going;

  always_comb begin
    {is_picked, picked, offset, like_coming} = '0;
    for (int i = 0; i < IN_CHUNKS; i++)
      if (incoming_vld[i]) begin
        like_coming += count_t'(incoming_data[i] == value);
        if (!is_held && !is_picked && pick[i]) {is_picked, picked} = {1'b1, incoming_data[i]};
        else if (!is_picked) offset++;
      end
  end

  // Whether a chunk is followed as the outgoing side sees it, and which.
  logic is_followed;
  chunk_t followed;
  count_t passed;
  always_comb begin
    {is_due, is_wrong, passed, like_going} = '0;
    for (int i = 0; i < OUT_CHUNKS; i++)
      if (outgoing_vld[i]) begin
        like_going += count_t'(outgoing_data[i] == value);
        if (is_followed && passed == ahead) {is_due, is_wrong} = {1'b1, outgoing_data[i] != followed};
        passed++;
      end
  end

  // Sums are 32 bits wide. A count that would wrap breaks the integrity too, so it cannot hide a wrong chunk.
  logic is_intact, would_wrap;
  assign is_intact = 0 + going <= pending + (SINGLE_CLOCK ? coming : 0)
      && (ORDERING == `JS3_IN_ORDER ? !is_wrong : 0 + like_going <= like_pending + (SINGLE_CLOCK ? like_coming : 0));
  assign would_wrap = 0 + pending + coming > count_t'('1);

  if (SINGLE_CLOCK) begin : one_clock
    count_t waits = 0, count = 0, like_count = 0;
    logic holds = 0;
    assign {pending, like_pending, is_held} = {count, like_count, holds};
    assign is_followed = holds || is_picked;
    assign followed = holds ? held : picked;
    assign ahead = holds ? waits : pending + offset;
    always_ff @(posedge clk) begin
      count <= rstN ? count + coming - going : 0;
      like_count <= rstN ? like_count + like_coming - like_going : 0;
      holds <= rstN && is_followed && !is_due;
      waits <= ahead - going;
      held <= followed;
    end
    data_integrity: assert property (@(posedge clk) disable iff (!rstN) is_intact && !would_wrap);
    no_overflow: assert property (@(posedge clk) disable iff (!rstN) 0 + pending + coming <= MAX_PENDING + going);
  end else begin : two_clocks
    count_t ins = 0, outs = 0, like_ins = 0, like_outs = 0, turn = 0;
    logic holds = 0, is_done = 0, has_wrapped = 0;
    assign {pending, like_pending, is_held} = {ins - outs, like_ins - like_outs, holds};
    assign {is_followed, followed, ahead} = {holds && !is_done, held, turn - outs};
    always_ff @(posedge incoming_clk or negedge rstN)
      if (!rstN) {ins, like_ins, holds, has_wrapped, turn, held} <= '0;
      else begin
        {ins, like_ins, has_wrapped} <= {ins + coming, like_ins + like_coming, has_wrapped || would_wrap};
        if (is_picked) {holds, turn, held} <= {1'b1, ins + offset, picked};
      end
    always_ff @(posedge outgoing_clk or negedge rstN)
      if (!rstN) {outs, like_outs, is_done} <= '0;
      else {outs, like_outs, is_done} <= {outs + going, like_outs + like_going, is_done || is_due};
    data_integrity: assert property (@(posedge outgoing_clk) disable iff (!rstN) is_intact && !has_wrapped);
    no_overflow: assert property (@(posedge incoming_clk) disable iff (!rstN) 0 + pending + coming <= MAX_PENDING);
  end
endmodule
