// Three queues of different sizes within other logic, each with a check of its own.
module queue #(parameter A = 5) (input clk, push, pop, mark, input [15:0] in);
  reg [15:0] store [0:(1<<A)-1];
  reg [A:0] head = 0, tail = 0;
  wire [A:0] fill = head - tail;
  wire put = push && !fill[A], get = pop && fill != 0;
  always @(posedge clk) begin
    if (put) begin store[head[A-1:0]] <= in; head <= head + 1; end
    if (get) tail <= tail + 1;
  end

  reg tracking = 0;
  reg [15:0] word;
  reg [A:0] ahead;
  always @(posedge clk)
    if (!tracking && put && mark) begin tracking <= 1; word <= in; ahead <= fill - get; end
    else if (tracking && get) begin if (ahead == 0) tracking <= 0; else ahead <= ahead - 1; end
  always @* if (tracking && get && ahead == 0) intact_ok: assert (store[tail[A-1:0]] == word);
endmodule

module top(input clk, input [7:0] a, input [15:0] d, input [2:0] mark);
  reg [15:0] file [16], sum = 0, noise = 1;
  reg [7:0] timer = 0;
  reg [2:0] state = 0;
  always @(posedge clk) begin
    if (a[7]) file[a[3:0]] <= d ^ sum;
    sum <= sum + file[a[6:3]];
    noise <= {noise[14:0], noise[15] ^ noise[13] ^ noise[12] ^ noise[10]};
    timer <= timer + 1;
    if (a[0]) state <= state + 1;
  end
  queue #(5) sums(clk, state[0] && sum[0], timer[1] || noise[0], mark[0], sum);
  queue #(4) reads(clk, state[1], a[2] && noise[3], mark[1], file[a[3:0]]);
  queue #(6) mixed(clk, a[4], state == 3, mark[2], d + sum);
endmodule
