set top counter
analyze -sv12 -f files.f +define+CHECKS
elaborate -top $top -parameter START 2 {*}$boxes
clock clk
reset -expression !rst_n
