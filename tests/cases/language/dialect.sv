// Yosys's formal dialect, initial values, and code that only a simulator runs.
module top (input clk, input [3:0] a);
  (* anyconst *) reg [3:0] fixed;
  (* anyseq *) reg [3:0] varying;
  rand const reg [3:0] chosen;
  wire [7:0] wide = $anyconst;
  reg [3:0] rom[0:3], start;
  reg started = 0;
  integer i;
  initial for (i = 0; i < 4; i++) rom[i] = 3 * i;
  initial assume (start == 5);
  always @* restrict (a != 15);
  always @(posedge clk) begin
    started <= 1;
    start <= start;
    if (started) begin
      constant_ok: assert ($stable(fixed) && chosen == $past(chosen) && $stable(wide));
      sequence_1: assert ($stable(varying));
    end
  end
  wide_0: assert property (wide != 8'hff);
  restricted_ok: assert property (a != 15);
  always @* begin
    first_ok: assert ($initstate == !started);
    start_ok: assert (start == 5);
    rom_ok: assert (rom[a[1:0]] == 3 * a[1:0]);
  end

  real elapsed;
  string note;
  initial begin
    $dumpvars;
    #100 $finish;
  end
  always @(posedge clk) begin
    elapsed = $realtime;
    note = $sformatf("%0d", a);
    $display("%s at %f", note, elapsed);
  end
endmodule
