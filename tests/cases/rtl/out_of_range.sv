// A read out of range and a division by zero give any value. A write out of range changes nothing.
module top(input clk, input [3:0] a, input [5:0] b, input [2:0] i, input signed [3:0] s, input we);
  reg [3:0] vector = 0;
  reg zeros [0:3], high [4:7], odd [1:6], negative [-2:1];
  integer n;
  initial begin
    for (n = 0; n < 4; n++) begin zeros[n] = 0; high[n + 4] = 0; negative[n - 2] = n[0]; end
    for (n = 1; n < 7; n++) odd[n] = 0;
  end
  always @(posedge clk) begin
    if (i > 3) begin vector[i] <= 1; zeros[i] <= 1; end
    if (i < 4) high[i] <= 1;
    if (i == 0 || i == 7) odd[i] <= 1;
    if (we && s > -3 && s < 2) negative[s] <= s[0];
  end
  always @* begin
    inside_ok: assert (i > 3 || a[i] == a[i[1:0]]);
    wraps_0: assert (a[i] == a[i[1:0]]);
    stays_zero_0: assert (a != 0 || !a[i]);
    signed_ok: assert (s < 0 || s > 3 || a[s] == a[s[1:0]]);
    signed_0: assert (s >= 0 || a != 0 || !a[s]);
    part_ok: assert (i != 5 || (b[i +: 2] & 1) == b[5]);
    part_0: assert (i != 5 || b != 0 || b[i +: 2] == 0);
    vector_ok: assert (vector == 0);
    zeros_ok: assert (!zeros[i[1:0]]);
    zeros_0: assert (!zeros[i]);
    high_ok: assert (i < 4 || !high[i]);
    high_0: assert (!high[i]);
    odd_ok: assert (i == 0 || i == 7 || !odd[i]);
    odd_0: assert (i != 0 || !odd[i]);
    negative_ok: assert (s < -2 || s > 1 || negative[s] == s[0]);
    divide_ok: assert (i == 0 || a / i * i + a % i == a);
    divide_signed_ok: assert (s != -7 || (s / 4'sd2 == -3 && s % 4'sd2 == -1));
    quotient_ones_0: assert (i != 0 || a / i == 15);
    quotient_zero_0: assert (i != 0 || a / i == 0);
    remainder_0: assert (i != 0 || a % i == a);
  end
endmodule
