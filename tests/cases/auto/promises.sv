// --auto=unique
module top(input clk, go, input [1:0] s, input a, b, output logic [7:0] x);
  logic [2:0] turn = 1;
  always_ff @(posedge clk) turn <= {turn[1:0], turn[2]};
  always_comb begin
    x = 0;
    unique case (1'b1) turn[0]: x[0] = 1; turn[1]: x[1] = 1; turn[2]: x[2] = 1; endcase
    unique case (1'b1) turn[0]: x[0] = 1; turn[1]: x[1] = 1; endcase  // unique
    unique0 case (1'b1) turn[0]: x[0] = 1; turn[1]: x[1] = 1; endcase
    unique0 case (1'b1) a: x[0] = 1; b: x[1] = 1; endcase  // unique
    unique case (1'b1) a, b: x[0] = 1; default: ; endcase
    priority casez (s) 2'b1?: x[3] = 1; 2'b?1: x[4] = 1; endcase  // unique
    priority casez (s) 2'b1?: x[3] = 1; 2'b?1: x[4] = 1; default: ; endcase
    if (s != 0) priority casez (s) 2'b1?: x[3] = 1; 2'b?1: x[4] = 1; endcase
    unique case (s) inside [0:1]: x[5] = 1; [1:3]: x[6] = 1; endcase  // unique
    unique if (a) x[5] = 1; else if (b) x[6] = 1; else x[7] = 1;  // unique
    unique if (a) x[5] = 1; else if (!a && b) x[6] = 1;  // unique
    unique if (a) x[5] = 1; else if (!a) x[6] = 1;
    unique if (a) x[5] = 1; else begin if (b) x[6] = 1; end
    priority if (a) x[5] = 1; else if (b) x[6] = 1; else x[7] = 1;
  end
endmodule
