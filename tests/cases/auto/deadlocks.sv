// --auto=deadlock --reset rst
// To wait for an input or for a long timer is no deadlock.
module top(input clk, rst, go, tick, input [7:0] key);
  localparam [1:0] A = 0, B = 1, C = 2, HAS_MODES = 0;
  enum logic [1:0] {IDLE, WAIT, DONE} timed, slow, patient;
  enum logic {OPEN, SHUT} hasty;  // deadlock
  enum logic {ASK, HEAR} left;  // deadlock
  enum logic {NAP, TELL} right;  // deadlock
  logic [1:0] named;  // deadlock
  logic [1:0] numbered, fixed;
  enum logic {COLD, WARM} forgotten;  // deadlock
  logic [31:0] timer;
  logic [15:0] fine, coarse;
  logic [2:0] tries;
  always_ff @(posedge clk)
    if (rst) begin timed <= IDLE; timer <= 0; end
    else if (timed == IDLE) begin if (go) timed <= WAIT; timer <= 1_000_000_000; end
    else if (timer == 0) timed <= IDLE;
    else if (tick) timer <= timer - 1;
  always_ff @(posedge clk)
    if (rst) begin slow <= IDLE; {fine, coarse} <= 0; end
    else if (slow == IDLE) begin if (go) slow <= WAIT; {fine, coarse} <= 0; end
    else if (fine != 49_999) fine <= fine + 1;
    else if (coarse != 9_999) begin fine <= 0; coarse <= coarse + 1; end
    else slow <= IDLE;
  always_ff @(posedge clk)
    if (rst) patient <= IDLE;
    else if (key == (patient == IDLE ? 8'h5a : 8'ha5)) patient <= patient == IDLE ? DONE : IDLE;
  always_ff @(posedge clk)
    if (rst) begin hasty <= OPEN; tries <= 0; end
    else if (hasty == OPEN) begin if (go) begin hasty <= SHUT; tries <= tries + 1; end end
    else if (tries != 5) hasty <= OPEN;
  always_ff @(posedge clk)
    if (rst) begin left <= ASK; right <= NAP; end
    else begin
      if (left == ASK && go) left <= HEAR; else if (right == TELL) left <= ASK;
      if (right == NAP && left == ASK && tick) right <= TELL; else right <= NAP;
    end
  always_ff @(posedge clk)
    if (rst) named <= A; else if (named == A && go) named <= B; else if (named == B) named <= C;
  always_ff @(posedge clk) if (rst) numbered <= 0; else if (go) numbered <= 1;
  always_ff @(posedge clk) if (rst) fixed <= A; else if (go) fixed <= HAS_MODES ? B : A;
  always_ff @(posedge clk) if (rst || go) forgotten <= COLD;
  enum logic [1:0] {REST, START, DATA, STOP} line;
  logic [19:0] baud;
  logic [2:0] sent;
  always_ff @(posedge clk)
    if (rst) begin line <= REST; baud <= 0; sent <= 0; end
    else if (baud != 0) baud <= baud - 1;
    else if (line != REST || go) begin
      baud <= 104_166;
      case (line)
        REST: line <= START;
        START: line <= DATA;
        DATA: begin sent <= sent + 1; if (sent == 7) line <= STOP; end
        STOP: if (tick) line <= REST;
      endcase
    end
endmodule
