// --reset !rst_n
// An asynchronous reset, an enum, a default that is overridden, and a value that only the reset gives.
module top(input clk, rst_n, input [1:0] req, input test, output logic [1:0] grant, output logic [3:0] served, output logic mode);
  typedef enum logic [1:0] {IDLE, LOW, HIGH, SPARE} state_t;
  state_t state, next;
  always_comb begin
    next = state;  // checked
    case (state)
      IDLE:
        if (req[0])
          next = LOW;  // checked
        else if (req[1])
          next = HIGH;  // checked
      LOW, HIGH:
        if (test)
          next = SPARE;  // blocked
        else
          next = IDLE;  // checked
    endcase
  end
  assign grant = {state == HIGH, state == LOW};  // checked
  always_ff @(posedge clk or negedge rst_n)
    if (!rst_n) begin
      state <= IDLE;  // checked
      served <= 0;  // unchecked
      mode <= 0;  // checked
    end else begin
      state <= next;  // checked
      if (grant == 3)
        served <= 0;  // dead
      else if (grant != 0)
        served++;  // unchecked
    end

  logic [1:0] asked;
  always_ff @(posedge clk) asked <= req;
  default clocking @(posedge clk); endclocking
  assume property (!test);
  initial assert property (grant == 0);
  assert property (grant == 0 |=> grant == (asked[0] ? 2'b01 : asked));
  assert property (grant != 0 |=> grant == 0);
  assert property (state != SPARE && !mode);
endmodule
