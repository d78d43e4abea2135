// slang takes bit 1 for bit 0 of the row, and the assertion would hold.
// refused: a row of a signed packed array
package tables;
  localparam logic signed [1:0][4:1] TABLE = 8'h02;
  function automatic logic first(); return TABLE[0][1]; endfunction
  localparam logic FIRST = first();
endpackage
module top; always_comb assert (tables::FIRST); endmodule
