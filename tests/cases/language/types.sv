// Packages, structs, unions, enums, arrays, type parameters, casts, patterns and streams.
package p;
  typedef enum logic [1:0] {IDLE, LOAD = 2, RUN} state_t;
  typedef struct packed {logic [2:0] addr; logic signed [3:0] data; logic last;} beat_t;
  typedef union packed {beat_t beat; logic [1:0][3:0] halves;} view_t;
  typedef struct {logic [3:0] low; logic [3:0] pair[2];} loose_t;
  localparam logic [3:0] TABLE[1:3] = '{4'd7, 4'd9, 4'd11};
  function automatic beat_t swap(beat_t b);
    return '{addr: ~b.addr, last: 1'b1, default: '0};
  endfunction
endpackage

module same #(type T = logic) (input T i, output T o);
  assign o = i;
endmodule

module top import p::*; (input logic [7:0] a, b, input logic [1:0] i, input state_t s);
  beat_t beat, copy;
  view_t view;
  loose_t loose;
  logic [0:7] up;
  logic [3:-4] around;
  logic [3:0] words[2], high, low;
  logic [7:0] mirrored, swapped;
  assign beat = a;
  assign view = a;
  assign up = a;
  assign around = a;
  assign loose = '{a[3:0], '{b[7:4], b[3:0]}};
  assign words = loose.pair;
  assign mirrored = {<<{a}};
  assign swapped = {<<4{a}};
  always_comb {>>{high, low}} = a;
  same #(beat_t) u(.i(beat), .o(copy));

  always_comb begin
    fields_ok: assert (beat.addr == a[7:5] && beat.last == a[0] && copy == a);
    field_sign_ok: assert ((beat.data < 0) == a[4]);
    union_ok: assert (view.halves[i[0]] == (i[0] ? a[7:4] : a[3:0]) && view.beat.addr == a[7:5]);
    pattern_ok: assert (swap(beat) == {~a[7:5], 5'b1});
    unpacked_ok: assert (words[0] == b[7:4] && words[1] == b[3:0] && loose.low == a[3:0]);
    arrays_equal_ok: assert (words == loose.pair);
    ascending_ok: assert (up[0] == a[7] && up[i+:2] == a[7-i-:2]);
    negative_ok: assert (around[-4] == a[0] && around[-1:-2] == a[3:2] && around[signed'(i)] == a[4+signed'(i)]);
    table_ok: assert (i == 0 || TABLE[i] == 5 + 2 * i);
    table_range_0: assert (TABLE[i] != 0);
    stream_ok: assert (mirrored[i] == a[7-i] && swapped == {a[3:0], a[7:4]} && {high, low} == a);
    cast_ok: assert (4'(a) == a[3:0] && int'(signed'(a[1:0])) == (a[1] ? -2 : 0) + int'(a[0]));
    cast_width_ok: assert (9'(a + b) >= a);
    enum_ok: assert (s != LOAD || s.next() == RUN && s.prev() == IDLE && s == state_t'(2));
    enum_gap_0: assert (s inside {IDLE, LOAD, RUN});
    inside_ok: assert ((a inside {[3:5], 8'b1???_0000, b}) == (a >= 3 && a <= 5 || a[7] && a[3:0] == 0 || a == b));
    inside_array_ok: assert (b[3:0] inside {words});
    counts_ok: assert ($countones(i) == i[0] + i[1] && $onehot(i) == ^i && $onehot0(i) == (i != 3));
    queries_ok: assert ($bits(beat) == 8 && $left(around) == 3 && $size(words) == 2);
    shift_sign_ok: assert ((8'd2 >> signed'(a[0])) == (a[0] ? 1 : 2));
    wide_ok: assert (({100'h8_0000_0000_0000_0000_0000_0001, a} >> 107) == 1);
  end
endmodule
