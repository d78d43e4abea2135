# Runs a script, and writes down each command that Tcl does not know. What those mean is decided in Rust.
# A record has the file, the line, the current folder and the words, each ended by a unit separator.
# The arguments are the encoding of file names, and in hexadecimal the bytes of the paths of the script, the log
# and the answers.
encoding system [lindex $argv 0]
namespace eval ::firstfail {
    proc argument {index} {
        encoding convertfrom [encoding system] [binary decode hex [lindex $::argv $index]]
    }

    variable launch [pwd]
    variable script [file normalize [argument 1]]
    variable log [open [argument 2] w]
    fconfigure $log -encoding utf-8 -translation lf

    # By instance and kind, the names and values of parameters.
    variable answers {}
    set channel [open [argument 3]]
    fconfigure $channel -encoding utf-8
    while {[gets $channel row] >= 0} {
        set values [lassign [split $row \x1f] instance kind]
        dict set answers $instance $kind $values
    }
    close $channel

    proc record {args} {
        variable log
        set place [list $::firstfail::script 1]
        for {set level [info frame]} {$level > 0} {incr level -1} {
            set frame [info frame $level]
            if {[dict exists $frame file] && [dict get $frame file] ne $::firstfail::self} {
                set place [list [dict get $frame file] [dict get $frame line]]
                break
            }
        }
        puts -nonewline $log "[join [list {*}$place [pwd] {*}$args] \x1f]\x1e"
        flush $log
    }

    # A path starts in the script's folder, or else in the one where firstfail was started.
    proc located {path} {
        set other [file join $::firstfail::launch $path]
        expr {![file exists $path] && [file exists $other] ? $other : $path}
    }

    # Any question about a file makes its coming or going matter.
    proc asked {command operation} {
        record firstfail::expect [file join [pwd] [lindex $command end]]
    }

    # Records the patterns of a `glob`, each with the folder that it starts in.
    proc searched {words} {
        lassign [list [pwd] "" 0] folder start joins
        while {[string match -* [lindex $words 0]]} {
            set words [lassign $words option]
            switch -glob -- $option {
                -- break
                -d* {set words [lassign $words folder]}
                -p* {set words [lassign $words start]}
                -ty* {set words [lrange $words 1 end]}
                -j* {set joins 1}
            }
        }
        foreach pattern [expr {$joins ? [list [join $words /]] : $words}] {
            record firstfail::search [file join [pwd] $folder] $start$pattern
        }
    }

    variable self [file normalize [info script]]
}

foreach command {source open glob clock unknown} {
    rename $command ::firstfail::tcl_$command
}

proc source {args} {
    set given [file join [pwd] [::firstfail::located [lindex $args end]]]
    set path [file normalize $given]
    if {![string match [file dirname [info library]]/* $path]} {
        ::firstfail::record firstfail::read $given
    }
    # Tcl reads a file in one encoding, and editors save in several.
    set channel [::firstfail::tcl_open $path rb]
    set start [read $channel 2]
    close $channel
    set encoding [expr {$start eq "\xff\xfe" || [string index $start 1] eq "\0" ? "unicode" : "utf-8"}]
    if {$start eq "\xfe\xff" || [string index $start 0] eq "\0"} {
        error "Tcl cannot read [file tail $path]: it is encrypted, or in big-endian UTF-16"
    }
    uplevel 1 [list ::firstfail::tcl_source -encoding $encoding $path]
}
interp alias {} include {} source

proc open {path {access r} args} {
    if {$access in {r rb RDONLY} && ![string match |* $path]} {
        set path [::firstfail::located $path]
        ::firstfail::record firstfail::read [file join [pwd] $path]
    }
    ::firstfail::tcl_open $path $access {*}$args
}

proc glob {args} {
    ::firstfail::searched $args
    if {[catch {::firstfail::tcl_glob {*}$args} found] || $found eq {}} {
        set here [pwd]
        cd $::firstfail::launch
        try {
            ::firstfail::searched $args
            set found [lmap path [::firstfail::tcl_glob {*}$args] {file normalize $path}]
        } finally {
            cd $here
        }
    }
    if {$found eq {}} {
        ::firstfail::record firstfail::unmatched [lindex $args end]
    }
    foreach path $found {::firstfail::record firstfail::read [file dirname [file normalize $path]]}
    lsort $found
}

proc clock {args} {
    if {[lindex $args 0] in {add clicks format microseconds milliseconds scan seconds}} {
        return [::firstfail::tcl_clock {*}$args]
    }
    ::firstfail::record clock {*}$args
}

# A question that has no answer yet ends this run of the script.
proc get_design_info {args} {
    set kinds {parameter local_parameter}
    if {[catch {dict merge {-instance {} -list {}} [lsearch -all -inline -not -exact $args -silent]} options]
        || [dict size $options] != 2 || [dict get $options -list] ni $kinds} {
        return [::firstfail::record get_design_info {*}$args]
    }
    if {![dict exists $::firstfail::answers [dict get $options -instance]]} {
        ::firstfail::record firstfail::question [dict get $options -instance]
        exit
    }
    dict get $::firstfail::answers [dict get $options -instance] [dict get $options -list]
}

proc unknown {name args} {
    if {[auto_load $name]} {
        return [uplevel 1 [list $name {*}$args]]
    }
    # The index of `data[3]` needs no braces.
    if {[regexp {^([0-9]+(:[0-9]+)?|\*)$} $name] && $args eq {}} {
        return "\[$name\]"
    }
    ::firstfail::record $name {*}$args
}

proc quit {args} {exit}
rename exit ::firstfail::tcl_exit
proc exit {args} {
    if {[string is integer -strict [lindex $args 0]] && [lindex $args 0] != 0} {
        ::firstfail::record firstfail::error "the script exits with status [lindex $args 0]"
    }
    ::firstfail::record firstfail::end
    ::firstfail::tcl_exit
}

foreach question {exists isfile isdirectory readable} {
    trace add execution ::tcl::file::$question enter ::firstfail::asked
}

cd [file dirname $::firstfail::script]
lassign [list $::firstfail::script {} 0] argv0 argv argc
if {[catch {source $::firstfail::script} message details] == 1} {
    ::firstfail::record firstfail::error $message [dict get $details -errorinfo]
}
exit
