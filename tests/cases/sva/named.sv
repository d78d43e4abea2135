// Named sequences, `let`, `.triggered`, checkers, `case`, aborts and long delays.
checker follows(sequence cause, logic effect, event clock = $inferred_clock);
  default clocking @clock; endclocking
  step_ok: assert property (cause |=> effect);
endchecker

module top(input logic clk, a, b, input logic [1:0] mode);
  logic was_a = 0, both = 0;
  logic [9:0] age = 0;
  always_ff @(posedge clk) {was_a, both, age} <= {a, was_a && b, age + 10'd1};
  default clocking @(posedge clk); endclocking
  sequence pair; a ##1 b; endsequence
  let is(x, y = 0) = x == y;
  follows u_follows(pair, both);
  ends_ok: assert property (pair.triggered == (was_a && b));
  ends_1: assert property (!pair.triggered);
  let_3: assert property (!is(age, 3));
  case_ok: assert property (case (mode) 0, 1: !mode[1]; 2: !mode[0]; default: mode == 3; endcase);
  case_2: assert property (case (mode) 0: 1; default: ##2 a; endcase);
  accepted_ok: assert property (accept_on (both) a ##1 b |=> 0);
  rejected_2: assert property (sync_reject_on (both) is(age) |-> ##3 1);
  wait_256: assert property (a |-> ##[1:256] b);
  far_ok: assert property (is(age) |-> ##1000 is(age, 1000));
  ranges_64: assert property (a |-> ##[1:32] b ##[1:32] mode == 1 or ##64 0);
  // A declared value is the past of the first tick; an input has none.
  declared_ok: assert property (is(age) |-> $past(age) inside {0, 1023});
  undeclared_0: assert property ($past(a) == was_a);
  for (genvar bit_ = 0; bit_ < 1; bit_++) begin : lane
    always @(posedge clk) begin
      automatic logic [9:0] then = age;
      captured_ok: assert property (##2 age == then + 10'd2);
    end
  end
  initial first_2: assert property (##2 a);
endmodule
