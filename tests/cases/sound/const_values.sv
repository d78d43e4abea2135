// `const'` takes the value as the process has it, also inside a named property.
module top(input clk, input [1:0] a);
  logic [1:0] t;
  property later(v); ##1 $past(a) == const'(v); endproperty
  always @(posedge clk) begin
    t = a + 1;
    current_ok: assert property (const'(t) == a + 2'd1);
    named_ok: assert property (later(a));
    constant_ok: assert property (const'(2) == 2);
  end
endmodule
