// A four-entry FIFO with one bug. Many assertions fail; only one fails first.
// Press y to ask why and follow the answer, or B for the lines under suspicion.
typedef enum logic [1:0] {EMPTY, PARTIAL, FULL} level_t;
typedef struct packed {level_t level; logic [2:0] room;} status_t;

module fifo (
    input        clk,
    input        push,
    input        pop,
    input  [3:0] data_in,
    output [3:0] data_out,
    output status_t status
);
  localparam DEPTH = 4;

  reg [3:0] slots[0:DEPTH-1];
  reg [1:0] write_at = 0;
  reg [1:0] read_at = 0;
  reg [2:0] count = 0;

  wire empty = count == 0;
  wire full = count > DEPTH;
  wire do_push = push && !full;
  wire do_pop = pop && !empty;

  assign data_out = slots[read_at];
  assign status.level = empty ? EMPTY : full ? FULL : PARTIAL;
  assign status.room = DEPTH - count;

  always @(posedge clk) begin
    count <= count + do_push - do_pop;
    write_at <= write_at + do_push;
    read_at <= read_at + do_pop;
    if (do_push) slots[write_at] <= data_in;
  end

  // The checker numbers the words that go in, and expects them out in order.
  reg [3:0] sent = 0;
  reg [3:0] received = 0;
  reg [DEPTH-1:0] in_use = 0;
  wire [3:0] in_flight = sent - received;
  wire [1:0] distance = write_at - read_at;

  always @(posedge clk) begin
    sent <= sent + do_push;
    received <= received + do_pop;
    if (do_push) in_use[write_at] <= 1;
    if (do_pop) in_use[read_at] <= 0;
  end

  default clocking @(posedge clk); endclocking

  words_are_numbered: assume property (data_in == sent);

  no_overwrite: assert property (do_push |-> !in_use[write_at]);
  count_in_range: assert property (count <= DEPTH);
  data_in_order: assert property (!empty |-> data_out == received);
  reads_used_slot: assert property (!empty |-> in_use[read_at]);
  count_matches_slots: assert property (count == $countones(in_use));
  bounded_backlog: assert property (in_flight <= DEPTH);
  nothing_lost: assert property (count == in_flight);
  pointers_agree: assert property (distance == count[1:0]);
  word_arrives: assert property (do_push |=> !empty);
endmodule
