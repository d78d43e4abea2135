// The outside may drive all of the top's interface that the design does not.
interface inner; logic flag = 0; endinterface
interface bus;
  logic late, ready;
  tri0 line;
  initial late = 0;
  inner nested();
endinterface
module top(input clk, a, bus in);
  assign in.ready = a;
  default clocking @(posedge clk); endclocking
  initial_fails: assert property (!in.late);
  pulled_fails: assert property (!in.line);
  nested_fails: assert property (!in.nested.flag);
  own_ok: assert property (in.ready == a);
endmodule
