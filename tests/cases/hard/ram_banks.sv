// Two banks behind one port: no register is the address of a word.
module top #(parameter A = 6) (input clk, write, input [A:0] wa, ra, input [15:0] din);
  reg [15:0] even [0:(1<<A)-1], odd [0:(1<<A)-1];
  reg [15:0] dout;
  always @(posedge clk) begin
    if (write && wa[0]) odd[wa[A:1]] <= din;
    if (write && !wa[0]) even[wa[A:1]] <= din;
    dout <= ra[0] ? odd[ra[A:1]] : even[ra[A:1]];
  end

  (* anyconst *) reg [A:0] watched;
  reg [15:0] latest;
  reg written = 0;
  always @(posedge clk) if (write && wa == watched) begin latest <= din; written <= 1; end
  read_back_ok: assert property (@(posedge clk) written && ra == watched |=> dout == $past(latest));
endmodule
