// A FIFO that shifts.
module top #(parameter W = 16, N = 24) (input clk, push, pop, mark, input [W-1:0] in);
  reg [W-1:0] store [0:N-1];
  reg [4:0] count = 0, ahead;
  wire put = push && count < N, get = pop && count != 0;
  reg tracking = 0;
  reg [W-1:0] word;
  always @(posedge clk) begin
    if (get) for (int i = 0; i < N - 1; i++) store[i] <= store[i+1];
    if (put) store[count - get] <= in;
    count <= count + put - get;
    if (!tracking && put && mark) begin tracking <= 1; word <= in; ahead <= count - get; end
    else if (tracking && get) begin if (ahead == 0) tracking <= 0; else ahead <= ahead - 1; end
  end
  always @* if (tracking && ahead == 0) intact_ok: assert (store[0] == word);
endmodule
