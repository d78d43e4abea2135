// Drives a verilated batch with the steps in steps.hex, and prints each `out` in each step.
// PROGRAMS says how many there are, and PULSES whether each step ends with a pulse of the clock.

#include "Vtop.h"

int main() {
    Vtop top;
    top.clk = 0;
    top.in = 0;
    top.eval();
    FILE* steps = fopen("steps.hex", "r");
    unsigned clk;
    unsigned long long in;
    while (fscanf(steps, "%1x%16llx", &clk, &in) == 2) {
        top.clk = clk;
        top.in = in;
        top.eval();
        for (int number = 0; number < PROGRAMS; number++) {
            printf("=%llx\n", static_cast<unsigned long long>(top.out[number]));
        }
        if (PULSES) {
            top.clk = 1;
            top.eval();
            top.clk = 0;
            top.eval();
        }
    }
}
