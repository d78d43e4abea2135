// A written wildcard stays one through members, tables, shifts and arguments.
module top(input clk, input [3:0] op, input pick);
  localparam logic [3:0] TABLE[2] = '{4'b1???, 4'b01??};
  localparam struct packed {logic [3:0] high, low;} PAIR = 8'b1???_???1;
  function automatic logic fits(logic [3:0] v, pattern); return v ==? pattern; endfunction
  logic hit;
  always_comb casez (op) PAIR.low: hit = 1; default: hit = 0; endcase
  default clocking @(posedge clk); endclocking
  member_ok: assert property (hit == op[0]);
  table_ok: assert property ((op ==? TABLE[pick]) == (pick ? op[3:2] == 1 : op[3]));
  set_ok: assert property ((op inside {TABLE}) == (op[3] || op[2]));
  shift_ok: assert property ((op ==? (4'b01?? << 1)) == (op[3] && !op[0]));
  argument_ok: assert property (fits(op, 4'b??1?) == op[1]);
endmodule
