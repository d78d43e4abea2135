// Loops, jumps, every kind of `case`, functions and tasks.
module top (input clk, input logic [3:0] a, b);
  function automatic int lowest(logic [3:0] v);
    foreach (v[k]) if (v[3-k]) return 3 - k;
    return 4;
  endfunction
  function automatic int parity(logic [3:0] v, int n = 4);
    return n == 0 ? 0 : v[n-1] ^ parity(v, n - 1);
  endfunction
  task automatic order(inout logic [3:0] x, y, output logic swapped);
    swapped = x > y;
    if (swapped) {x, y} = {y, x};
  endtask

  int first, evens, rounds, halvings;
  logic [3:0] small_one, large_one, rest, by_z, by_x, by_set, by_order;
  logic swapped, by_sign;
  always_comb begin
    for (first = 0; first < 4; first++) if (a[first]) break;
    evens = 0;
    for (int k = 0; k < 4; k++) begin
      if (k % 2) continue;
      evens += a[k];
    end
    rounds = 0;
    repeat (a) rounds++;
    rest = a;
    halvings = 0;
    do begin
      rest >>= 1;
      halvings++;
    end while (rest != 0);
    {small_one, large_one} = {a, b};
    order(small_one, large_one, swapped);
    casez (a) 4'b1???: by_z = 1; 4'b?1??: by_z = 2; default: by_z = 3; endcase
    case (signed'(a[0])) 2'b11: by_sign = 0; default: by_sign = 1; endcase
    casex (a) 4'bxx1x: by_x = 1; default: by_x = 0; endcase
    case (a) inside [0:3], 9: by_set = 1; 4'b11??: by_set = 2; default: by_set = 0; endcase
    begin : named
      by_order = 0;
      (* parallel_case *) unique case (1'b1) a[0]: by_order = 1; a[1]: by_order = 2; default: disable named; endcase
      by_order += 4;
    end
  end

  logic [3:0] early = 0, late = 0, seen = 0;
  logic started = 0;
  always_ff @(posedge clk) begin
    started <= 1;
    late <= a;
    early = a;
    seen <= early ^ late;
    if (started) past_ok: assert (late == $past(a)) else $error("late is %0d", late);
  end

  always_comb begin
    break_ok: assert (first == lowest(a) && (first == 4 || a[first]));
    continue_ok: assert (evens == a[0] + a[2]);
    repeat_ok: assert (rounds == a);
    do_ok: assert (halvings == (a > 7 ? 4 : a > 3 ? 3 : a > 1 ? 2 : 1));
    recursion_ok: assert (parity(a) == ^a);
    task_ok: assert (small_one <= large_one && (swapped ? small_one == b : small_one == a));
    casez_ok: assert (by_z == (a[3] ? 1 : a[2] ? 2 : 3) && by_x == a[1] && by_sign);
    case_inside_ok: assert (by_set == (a < 4 || a == 9 ? 1 : a > 11 ? 2 : 0));
    first_item_ok: assert (by_order == (a[0] ? 5 : a[1] ? 6 : 0));
    blocking_ok: assert (early == late);
    order_2: assert (seen == late);
  end
endmodule
