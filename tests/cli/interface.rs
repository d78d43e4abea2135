//! The interface in a real terminal, through saves, signals and other programs.

use std::fs;

use rustix::process::Signal;

use crate::support::{Sandbox, endless_design, eventually, signal};
use crate::terminal::Terminal;

const BROKEN: &str = include_str!("../cases/aiger/cause_effect.aag");
const FIXED: &str = "aag 2 1 1 0 0 2\n2\n4 0\n0\n4\nb0 cause\nb1 effect\n";

#[test]
fn an_edit_is_answered_and_a_broken_one_keeps_the_old_results() {
    let sandbox = Sandbox::new();
    let mut terminal = Terminal::start(sandbox.write("design.aag", BROKEN), &["design.aag"], &[]);
    terminal.expect("1 fails first · 1 follows").expect("Trace: cause").press("j").expect("Trace: effect");
    sandbox.write("design.aag", &BROKEN[..20]);
    terminal.expect("design.aag: line 3").expect("Properties (stale)").expect("Trace: effect");
    sandbox.write("new", FIXED);
    fs::rename(sandbox.path("new"), sandbox.path("design.aag")).unwrap();
    terminal
        .expect("2 fixed; every assertion holds")
        .expect("╭ effect")
        .expect("An independent solver has checked");
    terminal
        .resize(30, 8)
        .expect("needs at least")
        .resize(120, 40)
        .expect("2 fixed")
        .press("r")
        .expect("no verdict changed")
        .press("q")
        .expect_clean_exit();
    assert_eq!(sandbox.list("cache/firstfail").len(), 1);
}

#[test]
fn rapid_saves_end_on_the_last_one_and_leave_no_threads() {
    let sandbox = Sandbox::new();
    let mut terminal = Terminal::start(sandbox.write("design.aag", BROKEN), &["design.aag"], &[]);
    terminal.expect("1 follows").expect("watching");
    let pid = terminal.pid();
    let threads = || fs::read_dir(format!("/proc/{pid}/task")).unwrap().count();
    let (idle, endless) = (threads(), endless_design());
    for save in 0..500 {
        sandbox.write("design.aag", [BROKEN, &endless, "aag 1"][save % 3]);
        // Some saves come in bursts, and some get a run started.
        std::thread::sleep(std::time::Duration::from_millis(if save % 10 == 0 { 80 } else { 1 }));
    }
    sandbox.write("design.aag", FIXED.replace("effect", "the_last"));
    terminal.expect("the_last").expect("2 hold").expect("watching");
    eventually("the workers have ended", || threads() <= idle);
}

#[test]
fn a_busy_engine_can_be_paused_and_every_way_out_restores_the_terminal() {
    let sandbox = Sandbox::new();
    sandbox.write("endless.aag", endless_design());
    let mut terminal = Terminal::start(&sandbox, &["endless.aag"], &[]);
    terminal
        .expect("partial: 1 open")
        .press("p")
        .expect("paused")
        .press("p")
        .expect("solving")
        .press("\x03")
        .expect_clean_exit();
    for way_out in [Signal::TERM, Signal::HUP, Signal::INT] {
        let mut terminal = Terminal::start(&sandbox, &["endless.aag"], &[("NO_COLOR", "1")]);
        let screen = terminal.expect("partial: 1 open").screen();
        assert!(
            (0..24 * 80).all(|at| screen.cell(at / 80, at % 80).unwrap().fgcolor() == vt100::Color::Default)
        );
        signal(terminal.pid(), way_out);
        terminal.expect_clean_exit();
    }
}

#[test]
fn the_demo_needs_no_other_tool() {
    let sandbox = Sandbox::new();
    let bare = [("PATH", ""), ("XDG_DATA_HOME", "/nonexistent")];
    let mut terminal = Terminal::start(&sandbox, &["demo"], &bare);
    terminal.expect("fifo.sv").expect("1 fails first · 5 follow · 3 hold").expect("B opens");
    terminal.press("B").expect("count > DEPTH").press("q").expect_clean_exit();
    assert_eq!(sandbox.list(""), [""; 0]);

    let mut terminal = Terminal::start(&sandbox, &["demo", "copy", "--jobs", "1", "--only", "no_*"], &bare);
    terminal.expect("Trace: no_overwrite").expect("skipped");
    sandbox.write("copy/fifo.sv", sandbox.read("copy/fifo.sv").replace("count > DEPTH", "count >= DEPTH"));
    terminal.expect("old failing inputs first differ");
    sandbox.write("copy/fifo.sv", sandbox.read("copy/fifo.sv").replace("DEPTH = 4", "DEPTH = 2"));
    terminal.expect("takes pyslang, which is not installed").press("q").expect_clean_exit();

    sandbox.write("old/fifo.aag", BROKEN);
    Terminal::start(&sandbox, &["demo", "old"], &bare).expect("Trace: cause");
}

#[test]
fn tasks_are_chosen_and_switched_without_leaving() {
    let sandbox = Sandbox::new();
    let source =
        "module top(input a);\nwrong: always @* assert (a);\nright: always @* assert (a || !a);\nendmodule";
    sandbox.write(
        "top.sby",
        format!("[tasks]\nwrong\nright\n[script]\nread -formal top.sv\n[file top.sv]\n{source}\n"),
    );
    let mut terminal = Terminal::start(&sandbox, &["top.sby"], &[]);
    terminal.expect("Choose a task").press("\r").expect("top.sby wrong").expect("1 fails first");
    terminal.press("Tri\r").expect("top.sby right").expect("1 holds").press("q").expect_clean_exit();
}

#[test]
fn the_screen_switches_between_projects() {
    let sandbox = Sandbox::new();
    for (name, claim) in [("wrong", "a"), ("right", "a || !a")] {
        let source = format!("module top(input a); always @* assert ({claim}); endmodule");
        sandbox.write(
            &format!("{name}.sby"),
            format!("[script]\nread -formal top.sv\n[file top.sv]\n{source}\n"),
        );
    }
    let mut terminal = Terminal::start(&sandbox, &["wrong.sby", "right.sby"], &[]);
    terminal.expect("1 fails first").press("T").expect("Choose a project").press("ri\r").expect("1 holds");
    terminal.press("Twr\r").expect("1 fails first").press("q").expect_clean_exit();
}

#[test]
fn a_viewer_that_fails_says_why_and_a_binary_file_is_not_edited() {
    let sandbox = Sandbox::new();
    let viewer = sandbox.script("viewer", "echo 'cannot open display' >&2; exit 1");
    sandbox
        .write("design.aig", "aig 1 1 0 0 0 1\n2\n")
        .write("firstfail.yaml", format!("interface: {{viewer: ./viewer, editor: {viewer}}}\n"));
    let mut terminal = Terminal::start(&sandbox, &["design.aig"], &[]);
    terminal.expect("Trace: b0").press("o").expect("viewer failed: cannot open display");
    terminal.press("e").expect("design.aig is a binary file");
}

#[test]
fn a_signal_to_end_is_not_dropped_while_the_editor_is_open() {
    let sandbox = Sandbox::new();
    let editor = sandbox.script("editor", "touch editing; exec sleep 600");
    let mut terminal =
        Terminal::start(sandbox.write("design.aag", BROKEN), &["design.aag"], &[("EDITOR", &editor)]);
    terminal.expect("Trace: cause").press("e");
    eventually("the editor runs", || sandbox.path("editing").exists());
    signal(terminal.pid(), Signal::TERM);
    terminal.expect_clean_exit();
}

#[test]
fn a_signal_to_stop_gives_the_terminal_back_and_ctrl_z_stops_a_wrapper_too() {
    let sandbox = Sandbox::new();
    let mut terminal = Terminal::start(sandbox.write("design.aag", BROKEN), &["design.aag"], &[]);
    signal(terminal.expect("Trace: cause").pid(), Signal::TSTP);
    terminal.expect_restored();
    let state = format!("/proc/{}/status", terminal.pid());
    eventually("it has stopped", || fs::read_to_string(&state).unwrap().contains("(stopped)"));
    signal(terminal.pid(), Signal::CONT);
    terminal.expect("Trace: cause").press("q").expect_clean_exit();

    sandbox
        .script("wrapper", &format!("{} design.aag\necho \"wrapper ends with $?\"", crate::support::BINARY));
    let mut shell = Terminal::of_program("bash", &sandbox, &["--norc", "-i"], &[]);
    shell.press("./wrapper\r").expect("Trace: cause").press("\x1a").expect("Stopped");
    shell.press("fg\r").expect("Trace: cause").press("q").expect("wrapper ends with 0");
}

#[test]
fn fixing_the_demo_in_the_editor_turns_the_list_green() {
    let sandbox = Sandbox::new();
    let editor = sandbox.script("editor", "sed -i \"${1#+}s/>/==/\" \"$2\"");
    let mut terminal = Terminal::start(&sandbox, &["demo", "copy"], &[("EDITOR", &editor)]);
    terminal.expect("5 follow").expect("watching").expect("Trace: no_overwrite").expect("fifo.sv:55");
    terminal.press("yjjyy").expect("Why is full 0 in cycle 4?").expect("wire full = count > DEPTH;");
    terminal.press("e").expect("6 fixed; every assertion holds");
    sandbox.write("copy/fifo.sv", format!("// A new first line.\n{}", sandbox.read("copy/fifo.sv")));
    terminal.expect("same logic, results kept").expect("fifo.sv:56");
    sandbox.write("copy/fifo.sv", sandbox.read("copy/fifo.sv").replace("wire empty =", "wire empty = ="));
    terminal.expect("line 22: expected expression").expect("(stale)").press("q").expect_clean_exit();
}

#[test]
fn a_save_or_quitting_ends_a_running_front_end() {
    ["frontend: yosys\nyosys", "python"].into_iter().for_each(ends_the_program_set_by);
}

fn ends_the_program_set_by(key: &str) {
    let sandbox = Sandbox::new();
    let slow =
        sandbox.script("slow", &format!("echo $$ >> {}\nexec sleep 600", sandbox.path("pids").display()));
    sandbox
        .write("firstfail.yaml", format!("{key}: {slow}\n"))
        .write("pids", "")
        .write("top.sv", "`include \"part.vh\"\n")
        .write("part.vh", "");
    let mut terminal = Terminal::start(&sandbox, &["top.sv"], &[]);
    let alive = || {
        sandbox
            .read("pids")
            .lines()
            .map(|pid| fs::exists(format!("/proc/{pid}")).unwrap())
            .collect::<Vec<_>>()
    };
    eventually("it runs", || alive() == [true]);
    sandbox.write("top.sv", "`include \"part.vh\"\n\n");
    eventually("a new one replaces it", || alive() == [false, true]);
    sandbox.write("part.vh", "// An included file is watched too.\n");
    eventually("and again", || alive() == [false, false, true]);
    terminal.press("q").expect_clean_exit();
    assert_eq!(alive(), [false; 3]);
}

#[test]
fn a_trace_is_exported_opened_in_a_viewer_and_loaded_again() {
    let sandbox = Sandbox::new();
    let viewer = sandbox.script("viewer", "cp \"$1\" viewed.tmp && mv viewed.tmp viewed.vcd");
    sandbox
        .write("design.aag", BROKEN)
        .write("firstfail.yaml", format!("interface: {{viewer: {viewer}}}\n"))
        .write("effect.vcd", "precious");
    let mut terminal = Terminal::start(&sandbox, &["design.aag"], &[]);
    terminal.expect("1 follows").expect("watching").press("j").expect("Trace: effect");
    terminal.press("X\r").expect("effect.vcd is not a VCD that firstfail wrote");
    terminal.press("X\x15./design.aag\r").expect("would replace the design");
    assert_eq!([sandbox.read("effect.vcd"), sandbox.read("design.aag")], ["precious", BROKEN]);
    sandbox.write("effect.vcd", "$version\n    firstfail\n$end\n");
    terminal.press("X\r").expect("it exists");
    terminal
        .press("\r")
        .expect("wrote effect.vcd")
        .press("X\x15own.wit\r")
        .expect("wrote own.wit")
        .press("o")
        .expect("opened in");
    assert_eq!(sandbox.read("own.wit"), "1\nb1\n0\n1\n0\n.\n");
    eventually("the viewer gets the VCD", || sandbox.path("viewed.vcd").exists());
    assert_eq!(sandbox.read("viewed.vcd"), sandbox.read("effect.vcd"));
    sandbox.write("other.wit", "1\nb0\n0\nx\n0\n0\n1\n.\n");
    terminal
        .press("Oother.wit\r")
        .expect("Trace: cause · cycle 3 of 3 · other.wit")
        .press("Odesign.aag\r")
        .expect("line 1: not an AIGER witness");
}

#[test]
fn it_ends_when_its_terminal_is_closed() {
    let sandbox = Sandbox::new();
    let pair = portable_pty::native_pty_system().openpty(Default::default()).unwrap();
    let mut command = portable_pty::CommandBuilder::new(crate::support::BINARY);
    command.arg(sandbox.write("endless.aag", endless_design()).path("endless.aag"));
    command.arg("--no-cache");
    let mut child = pair.slave.spawn_command(command).unwrap();
    let output =
        std::io::BufRead::split(std::io::BufReader::new(pair.master.try_clone_reader().unwrap()), b' ');
    assert!(output.map_while(Result::ok).any(|word| String::from_utf8_lossy(&word).contains("partial")));
    drop(pair);
    eventually("it has ended", || child.try_wait().unwrap().is_some());
}

#[test]
fn a_project_keeps_its_signals_from_one_start_to_the_next() {
    let sandbox = Sandbox::new();
    let source = "module top(input a, b, unrelated); always @* assert (a || b); endmodule";
    sandbox.write("top.sv", source).write("other.sv", source);
    let mut terminal = Terminal::start(&sandbox, &["top.sv"], &[]);
    terminal.expect("│ unrelated").press("\tGd");
    eventually("the list is saved", || {
        sandbox.path("cache/firstfail").exists()
            && sandbox.list("cache/firstfail").iter().any(|name| name.ends_with(".json"))
    });
    terminal.press("q").expect_clean_exit();
    for (arguments, is_kept) in
        [(&["top.sv"][..], true), (&["other.sv"], false), (&["top.sv", "--no-cache"], false)]
    {
        let mut terminal = Terminal::start(&sandbox, arguments, &[]);
        let screen = terminal.expect("│ b ").expect("breaks: ").screen().contents();
        assert_eq!(!screen.contains("│ unrelated"), is_kept, "{screen}");
        terminal.press("q").expect_clean_exit();
    }
}
