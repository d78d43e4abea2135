// Generators write an assertion as a guarded $error or $fatal.
// last: $error("count overran") is fails
// last: $fatal is fails
module top(input clock, input reset);
  reg [2:0] n = 0;
  always @(posedge clock) begin
    n <= reset ? 0 : n + 1;
    if (~reset & n == 6) begin
      $error("count overran");
      $fatal;
    end
  end
  range_ok: assert property (@(posedge clock) n <= 7);
endmodule
