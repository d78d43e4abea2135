// A right design. Its test plants one bug at a time.
module adder(input [3:0] a, b, output [3:0] difference);
  assign difference = a - b;
endmodule
module top(input clk, rst_n, start, done, input [3:0] x, y, output busy, output logic ready, output logic [3:0] gap, output logic [2:0] jobs);
  localparam LIMIT = 5;
  enum logic [1:0] {IDLE, RUN, REST} state;
  logic [2:0] waited;
  logic [3:0] kept;
  wire [3:0] difference;
  adder u(.a(x), .b(y), .difference);
  assign busy = state != IDLE;
  always_ff @(posedge clk or negedge rst_n)
    if (!rst_n) begin
      state <= IDLE;
      waited <= 0;
      jobs <= 0;
    end else
      case (state)
        IDLE: if (start) state <= RUN;
        RUN: begin
          waited <= waited + 1;
          if (done || waited == LIMIT) state <= REST;
        end
        REST: begin
          state <= IDLE;
          waited <= 0;
          jobs <= jobs + 1;
        end
      endcase
  always_ff @(posedge clk) begin
    kept <= difference;
    if (state == REST) ready <= 1'b1;
    else ready <= 1'b0;
  end
  assign gap = kept;

  default clocking @(posedge clk); endclocking
  default disable iff (!rst_n);
  logic [2:0] f_jobs = 0, f_run = 0;
  always_ff @(posedge clk) begin
    f_jobs <= !rst_n ? 0 : f_jobs + (state == REST);
    f_run <= rst_n && state == RUN ? f_run + 1 : 0;
  end
  counts: assert property (jobs == f_jobs);
  patient: assert property (state == RUN && !done |=> (state == REST) == ($past(f_run) == 5));
  subtracts: assert property (1 |=> gap == $past(x - y));
  pulses: assert property (1 |=> ready == ($past(state) == REST));
  ends: assert property (busy |-> s_eventually !busy);
  starts: cover property (state == RUN && done);
endmodule
