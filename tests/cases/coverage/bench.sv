//
// A top without outputs, whose design is an instance. A failing assertion catches nothing.
module adder(input clk, input [3:0] a, b, output logic [3:0] sum = 0, output logic carry = 0);
  wire tick = clk;
  always_ff @(posedge tick) begin
    sum <= a + b;  // checked
    carry <= a > ~b;  // unchecked
  end
endmodule

module top(input clk, input [3:0] a, b);
  wire [3:0] sum;
  wire carry;
  adder dut(.*);
  logic [3:0] expected = 0;
  always_ff @(posedge clk) expected <= b + a;
  always_comb assert (sum == expected);
  always_comb assert (!carry);
endmodule
