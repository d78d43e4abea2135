clear -all
set boxes {}
source design.tcl
assume -name busy {enable || clear}
foreach value {3 4} {
    assert -name after_${value}_ok "count == $value && !clear |=> count == [expr {$value + 1}]"
}
# The module's default disable does not apply here.
assert -name never_cleared_1 {count != 0}
assert -name odd_1 count[0] == 0
cover -name full_reached {count == 9 ##1 count == 0}
set_engine_mode {Hp Ht B}
get_design_info
puts "[clock format [clock seconds]]"
prove -all
report -summary
exit
