// A bind is honoured wherever it stands: beside the top, deep in a test bench, or naming an instance of the top.
// options: --top top
// warns: this binds to nothing, since `unused` is not part of the design
module watch #(type T = logic) (input clk, input T v); wide_fails: assert property (@(posedge clk) v != 3); endmodule
module near(input clk); near_fails: assert property (@(posedge clk) 0); endmodule
module deep(input clk); deep_fails: assert property (@(posedge clk) 0); endmodule
module unused(input clk); endmodule
module leaf(input clk, input [1:0] a); typedef logic [1:0] word_t; endmodule
module top(input clk, input [1:0] a); leaf u(.*); endmodule
bind leaf watch #(.T(word_t)) w(.clk, .v(a));
bind unused near n(.*);
module beside; bind u near n(.*); endmodule
module inside_bench; bind leaf deep d(.*); endmodule
module bench; logic clk; inside_bench b(); endmodule
