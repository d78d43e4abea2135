//! Whatever would change the answer of `check` changes the screen too.

use std::fs;
use std::os::unix::fs::symlink;

use crate::support::Sandbox;
use crate::terminal::Terminal;

/// Its assertion is named by the macro.
const TOP: &str =
    "`ifndef NAME\n`define NAME plain\n`endif\nmodule top(input a); always @* `NAME: assert (a); endmodule\n";
const NEWS: &str = "`define NAME arrived\n";

#[test]
fn a_configuration_that_comes_changes_breaks_or_goes_takes_effect() {
    let sandbox = Sandbox::new();
    let mut terminal = Terminal::start(sandbox.write("top.sv", TOP), &["top.sv"], &[]);
    terminal.expect("Trace: plain");
    sandbox.write("firstfail.yaml", "define: {NAME: first}\n");
    terminal.expect("Trace: first");
    sandbox.write("firstfail.yaml", "define: {NAME: first}\njobs: many\n");
    terminal.expect("firstfail.yaml: line 2: jobs").expect("(stale)");
    sandbox.write("firstfail.yaml", "define: {NAME: second}\nexpect_fail: second\n");
    terminal.expect("second").expect("reached");
    fs::remove_file(sandbox.path("firstfail.yaml")).unwrap();
    terminal.expect("Trace: plain");
}

#[test]
fn a_configuration_can_name_another_design_which_is_then_watched() {
    let sandbox = Sandbox::new();
    sandbox.write("a.sv", TOP).write("b.sv", [NEWS, TOP].concat()).write("c.yaml", "design: a.sv");
    let mut terminal = Terminal::start(&sandbox, &["--config", "c.yaml"], &[]);
    terminal.expect("Trace: plain");
    sandbox.write("c.yaml", "design: b.sv\ninterface: {keys: {quit: [Z]}}");
    terminal.expect("b.sv").expect("Trace: arrived");
    sandbox.write("b.sv", TOP);
    terminal.expect("Trace: plain").press("Z").expect_clean_exit();
}

/// Opens a design beside `rtl/top.sv`, and then writes a file that renames its assertion.
fn arrives((design, text): (&str, &str), options: &[&str], before: &str, file: &str) {
    let sandbox = Sandbox::new();
    sandbox.write("rtl/top.sv", TOP).write(design, text);
    let mut terminal = Terminal::start(&sandbox, &[&[design], options].concat(), &[]);
    terminal.expect(before);
    sandbox.write(file, NEWS);
    terminal.expect("Trace: arrived");
}

#[test]
fn a_new_file_that_a_script_would_find_is_read() {
    let tcl = |finding: &str| format!("analyze -sv {{*}}[{finding}] rtl/top.sv\n");
    let python = "--pycode-begin--\nimport glob\nfor f in glob.glob('ip/*.sv'): output('read -formal ../../' + f)\n--pycode-end--";
    let cases = [
        ("run.tcl", tcl("glob -nocomplain ip/*/*.{v,sv}"), "ip/new/a.sv"),
        ("run.tcl", tcl("glob -nocomplain -types f -directory ip *.sv"), "ip/a.sv"),
        ("run.tcl", tcl("if {[file exists ip/a.sv]} {list ip/a.sv}"), "ip/a.sv"),
        ("run.sby", "[script]\nread -formal ../../rtl/*.sv\n".into(), "rtl/a.sv"),
        ("run.sby", "[script]\nread -formal rtl/*.sv\n[files]\nrtl\n".into(), "rtl/a.sv"),
        ("run.sby", format!("[script]\n{python}\nread -formal ../../rtl/top.sv\n"), "ip/a.sv"),
    ];
    cases.iter().for_each(|(name, text, file)| arrives((name, text), &[], "Trace: plain", file));
}

#[test]
fn a_missing_file_is_read_once_it_is_there() {
    let including = format!("`include \"a.vh\"\n{TOP}");
    let by_macro = format!("`define FILE \"ip/a.vh\"\n`include `FILE\n{TOP}");
    let reaching = format!("[script]\nread -formal -I../../ip top.sv\n[file top.sv]\n{including}");
    let cases: [(&str, &str, &[&str], &str); 7] = [
        ("top.sv", &including, &[], "a.vh"),
        ("top.sv", &including, &["--include", "ip"], "ip/a.vh"),
        ("top.sv", &by_macro, &["--frontend", "slang"], "ip/a.vh"),
        ("run.sby", &reaching, &[], "ip/a.vh"),
        (
            "formal/run.sby",
            "[script]\nread -formal a.sv top.sv\n[files]\nip/a.sv\nrtl/top.sv",
            &[],
            "ip/a.sv",
        ),
        ("formal/list.f", "ip/a.sv rtl/top.sv", &[], "ip/a.sv"),
        ("formal/run.tcl", "analyze -sv ip/a.sv rtl/top.sv", &[], "ip/a.sv"),
    ];
    cases.iter().for_each(|&(name, text, options, file)| arrives((name, text), options, "error", file));
}

#[test]
fn the_current_folder_can_be_replaced_and_a_link_to_it_moved() {
    let sandbox = Sandbox::new();
    symlink("one", sandbox.write("one/top.sv", TOP).path("current")).unwrap();
    let line = "cd current && exec $0 top.sv";
    let mut terminal = Terminal::of_program("sh", &sandbox, &["-c", line, crate::support::BINARY], &[]);
    terminal.expect("Trace: plain");
    fs::remove_dir_all(sandbox.path("one")).unwrap();
    terminal.expect("error");
    sandbox.write("one/top.sv", [NEWS, TOP].concat());
    terminal.expect("Trace: arrived");
    fs::rename(sandbox.path("one"), sandbox.path("old")).unwrap();
    sandbox.write("one/top.sv", TOP);
    terminal.expect("Trace: plain");
    sandbox.write("two/top.sv", TOP).write("two/firstfail.yaml", "define: {NAME: moved}");
    fs::remove_file(sandbox.path("current")).and_then(|()| symlink("two", sandbox.path("current"))).unwrap();
    terminal.expect("Trace: moved");
}

/// The sandbox is the temporary folder too.
#[test]
fn our_own_scratch_folders_and_what_a_script_writes_start_no_revision() {
    let python = "import glob; open('n', 'w').write('top.sv'); open('n').read(); glob.glob('*')";
    let sby = format!("[script]\n--pycode-begin--\n{python}\n--pycode-end--\nread -formal ../../top.sv");
    for (name, text) in [("run.tcl", "analyze -sv [glob *.sv]"), ("run.sby", &sby)] {
        let sandbox = Sandbox::new();
        let mut terminal =
            Terminal::start(sandbox.write("top.sv", TOP).write(name, text), &[name, "--no-cache"], &[]);
        terminal.expect("watching");
        std::thread::sleep(std::time::Duration::from_secs(1));
        assert!(terminal.screen().contents().contains("rev 1 "), "{name}");
    }
}
