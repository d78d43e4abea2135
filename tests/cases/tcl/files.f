+incdir+include
rtl/counter.sv
