//
// A line stands for all its instances and iterations: one that is watched is enough.
module lane #(parameter WIDE = 0) (input clk, input [3:0] in, output logic [3:0] out = 0, output logic odd);
  always_ff @(posedge clk)
    out <= in;  // checked
  if (WIDE) begin : wide
    assign odd = ^in;  // dead
  end else begin : narrow
    assign odd = in[0];  // unchecked
  end
endmodule

module top(input clk, input [3:0] in, output [3:0] first, second, output [1:0] odd, output logic [3:0] back, output [3:0] twice,
           output logic [1:0] pair);
  lane watched(clk, in, first, odd[0]);
  lane other(clk, ~in, second, odd[1]);
  always_comb
    for (int i = 0; i < 4; i++)
      back[i] = in[3 - i];  // checked
  function automatic [3:0] double(input [3:0] x);
    return x << 1;  // partly
  endfunction
  assign twice = double(in);  // partly
  always_comb begin
    pair[0] = in[0]; pair[1] = in[1];  // unchecked
  end
  wire unused = &{1'b0, in};  // unchecked

`ifdef FORMAL
  logic idle = 0;
  always @(posedge clk) idle <= 1;
`endif
  assert property (@(posedge clk) ##1 first == $past(in));
  always_comb assert (back[2] == in[1] && !twice[0] && pair[0] == in[0]);
endmodule
