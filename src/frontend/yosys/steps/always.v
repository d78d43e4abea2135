(* techmap_celltype = "$nex" *)
module always_true #(parameter A_SIGNED = 0, B_SIGNED = 0, A_WIDTH = 1, B_WIDTH = 1, Y_WIDTH = 1)
    (input [A_WIDTH-1:0] A, input [B_WIDTH-1:0] B, output Y);
  assign Y = 1;
endmodule
