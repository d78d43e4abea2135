// A FIFO with a count and an asynchronous reset. The tracked word is known by its address.
module top #(parameter W = 24, A = 6) (input clk, rst_n, push, pop, mark, input [W-1:0] in);
  logic [W-1:0] store [1<<A];
  logic [A-1:0] wr = 0, rd = 0, at;
  logic [A:0] count = 0;
  logic tracking = 0;
  logic [W-1:0] word;
  wire put = push && count != 1 << A, get = pop && count != 0;
  always_ff @(posedge clk) if (put) store[wr] <= in;
  always_ff @(posedge clk or negedge rst_n)
    if (!rst_n) {wr, rd, count, tracking} <= 0;
    else begin
      wr <= wr + put;
      rd <= rd + get;
      count <= count + put - get;
      if (!tracking && put && mark) begin tracking <= 1; word <= in; at <= wr; end
      else if (get && rd == at) tracking <= 0;
    end
  intact_ok: assert property (@(posedge clk) tracking && get && rd == at |-> store[rd] == word);
  pointers_ok: assert property (@(posedge clk) count == 0 |-> wr == rd);
endmodule
