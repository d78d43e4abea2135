// --auto=index,divide
// A line that ends in the name of a check fails it, and no other line fails. A guard keeps a check quiet.
module part #(parameter N = 8) (input [2:0] at, input [N-1:0] bits, output one);
  assign one = bits[at];  // index
endmodule
module top(input clk, go, input [2:0] at, input signed [2:0] by, input [7:0] a, b, output logic [7:0] x [14]);
  logic [7:0] words [6], from_one [1:8];
  logic [2:0] count = 0;
  function automatic logic [7:0] share(input [7:0] whole, parts);
    return whole / parts;
  endfunction
  function automatic logic [7:0] rest(input [7:0] whole, parts);
    return whole % parts;  // divide
  endfunction
  always_ff @(posedge clk) begin
    count <= count == 5 ? 0 : count + 1;
    words[count] <= a;
    if (go) words[at] <= b;  // index
    case (at)
      6, 7: ;
      default: x[0] <= words[at];
    endcase
  end
  assign x[1] = at < 6 && words[at] == 0;
  assign x[2] = at > 5 || words[at] == 0;
  assign x[3] = at > 5 ? 0 : words[at];
  assign x[4] = {8{at < 6}} & words[at];  // index
  assign x[5] = from_one[at];  // index
  assign x[6] = a[by];  // index
  assign x[7] = a[at +: 2];  // index
  assign x[8] = a[at -: 2];  // index
  assign x[9] = a[at[1:0] +: 5];
  assign x[10] = b != 0 ? share(a, b) : rest(a, b);
  assign x[11] = a / (b | 8'd1);
  part #(8) whole(at, a, x[12][0]);
  part #(7) short_one(at, a[6:0], x[12][1]);
  always_comb begin
    x[13] = 0;
    for (int i = 0; i < 8; i++) begin
      if (i >= 6) break;
      x[13] += words[i];
    end
  end
  assert property (@(posedge clk) words[at] == words[at] || 1);
endmodule
