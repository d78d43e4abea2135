// Interfaces, generate blocks, gates, tri-state nets, `bind` and hierarchical names.
interface bus #(W = 2) (input clk);
  logic [W-1:0] data;
  logic valid, ready;
  modport sink(input clk, data, valid, output ready);
  modport source(input clk, ready, output data, valid);
endinterface

module stage (bus.sink in, bus.source out);
  logic [1:0] held = 0;
  assign in.ready = out.ready, out.valid = in.valid, out.data = held;
  always_ff @(posedge in.clk) if (in.valid) held <= in.data;
endmodule

module pad (inout wire line, input enable, value);
  assign line = enable ? value : 1'bz;
endmodule

module watcher (input [1:0] value);
  always_comb bound_1: assert (value != 3);
endmodule

module counter (input clk, output logic [1:0] count = 2);
  always_ff @(posedge clk) count <= count + 1;
endmodule

module top (bus.sink port, input a, b, c, d);
  bus inner (port.clk);
  assign inner.ready = a;
  stage u (port, inner);
  bind stage watcher w (.value(held));
  wire [1:0] count;
  counter n (port.clk, count);

  wire both, either, inverse, line;
  wire [1:0] each;
  tri1 pulled;
  wand wired;
  and (both, a, b);
  nor (either, a, b, c);
  not (inverse, a);
  xor lanes[1:0] (each, {a, b}, c);
  bufif1 (pulled, b, a);
  pad first (line, a, b), second (line, c, d);
  assign wired = a, wired = b;

  for (genvar i = 0; i < 2; i++) begin : lane
    wire own = each[i];
    if (i == 1) begin : last
      always_comb neighbour_ok: assert ((own ^ lane[0].own) == (a ^ b));
    end
  end

  always_comb begin
    port_ok: assert (port.ready == a && inner.data == u.held);
    port_is_free_0: assert (!port.valid);
    initial_value_1: assert (count != 3);
    gates_ok: assert (both == (a & b) && either == !(a | b | c) && inverse != a && wired == both);
    pulled_ok: assert (pulled == (!a || b));
    one_driver_ok: assert (a == c || line == (a ? b : d));
    floating_0: assert (a || c || !line);
    conflict_0: assert (!(a && c) || line == b);
  end
endmodule
