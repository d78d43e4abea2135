// `$error` and `$fatal` come after all else, and one that reports a failed assertion is no check of its own.
// last: $fatal(1, "never") is holds
// last: $error("in a task") is fails
// last: $error("passed") is fails
// last: $error is fails
// warns: errors.sv:24: this error is not checked: only a simulator
// warns: errors.sv:25: this error is not checked: `$time`
// quiet: errors.sv:20
// quiet: errors.sv:21
module top #(N = 1) (input clk, a);
  logic [1:0] n = 0;
  int failures = 0;
  initial if (N < 1) $fatal(1, "ruled out");
  always @(posedge clk) if (n == 3) $fatal(1, "never");
  task complain; $error("in a task"); endtask
  always @(posedge clk) begin
    n <= n == 2 ? 0 : n + 1;
    if (n == 1) complain();
  end
  always @(posedge clk) reports_fails: assert (n != 2) else begin failures++; $error("reported"); end
  live_ok: assert property (@(posedge clk) s_eventually n == 0) else $fatal;
  always @(posedge clk) passes_ok: assert (1) $error("passed");
  always_comb if (a) $error;
  initial begin #100 $error("too late"); end
  always @(posedge clk) if ($time > 100) $error("timed out");
endmodule
