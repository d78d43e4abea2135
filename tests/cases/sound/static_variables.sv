// A static variable keeps its value from call to call, and from cycle to cycle.
module top(input clk, go);
  function int next(int by); static int total = 10; total += by; return total; endfunction
  function int fixed(); static int seven = 7; return seven; endfunction
  function automatic int through(int by); return 2 * other(by); endfunction
  function int other(int by); static int total = 0; total += by; return total; endfunction
  function logic [3:0] latest(logic take, logic [3:0] v); if (take) latest = v; endfunction
  function int once(); static int calls = 0; return ++calls; endfunction
  int first = 9, second = 10, doubled = 0, a, b;
  logic [3:0] kept = 5;
  always @(posedge clk) begin
    if (go && second < 14) begin first = next(1); second = next(1); end
    if (doubled < 4) doubled <= through(1);
    void'(latest(1, 5));
    kept <= latest(0, 6);
  end
  initial begin a = once(); b = once(); end
  always_comb begin
    pair_ok: assert (second == first + 1 && second <= 14);
    goes_on_fails: assert (second != 14);
    constant_ok: assert (fixed() == 7);
    nested_fails: assert (doubled != 4);
    result_ok: assert (kept == 5);
    initial_ok: assert (a == 1 && b == 2);
  end
endmodule
