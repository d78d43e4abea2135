//! Folders and files whose names are not ASCII, or not even UTF-8.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use crate::support::{Run, Sandbox};

const TOP: &str = "`include \"a.vh\"\n`define FILE \"b.vh\"\n`include `FILE
module top; reg [3:0] rom [0:0]; initial $readmemh(\"rom.hex\", rom);
always @* sum_ok: assert (rom[0] == `A + `B); always @* a_fails: assert (`A == 0); endmodule\n";

#[test]
fn every_kind_of_design_opens_in_any_folder_and_locale() {
    let files = [
        ("top.sv", TOP),
        ("a.vh", "`define A 1\n"),
        ("b.vh", "`define B 2\n"),
        ("rom.hex", "3\n"),
        ("list.f", "top.sv"),
        ("more.tcl", "analyze -sv [glob [file dirname [info script]]/*.sv]"),
        ("run.tcl", "source more.tcl\nelaborate -top top"),
        ("listed.sby", "[script]\nread -formal *.sv\n[files]\ntop.sv\na.vh\nb.vh\nrom.hex"),
        ("far.sby", "[script]\n--pycode-begin--\noutput('read -formal -I../.. ../../*.sv')\n--pycode-end--"),
    ];
    for (folder, locale) in [(&b"gr\xf6\xdfe"[..], "C.UTF-8"), ("größe".as_bytes(), "C")] {
        let (sandbox, folder) = (Sandbox::new(), Path::new(OsStr::from_bytes(folder)));
        let whole = sandbox.path("").join(folder);
        fs::create_dir(&whole).unwrap();
        files.iter().for_each(|(name, text)| fs::write(whole.join(name), text).unwrap());
        let designs = ["top.sv", "list.f", "run.tcl", "listed.sby", "far.sby"];
        for (design, is_inside) in itertools::iproduct!(designs, [false, true]) {
            let mut command =
                sandbox.command(&["check", "--global", "--json", "-", "--frontend", "slang", "--traces"]);
            command.arg(whole.join("traces")).env("LC_ALL", locale);
            if is_inside {
                command.current_dir(&whole).arg(design)
            } else {
                command.arg(folder.join(design))
            };
            let run = Run::from(command.output().unwrap());
            assert_eq!(run.status, 1, "{folder:?} {design} {is_inside}: {}", run.stderr);
            run.assert_labels(2);
        }
    }
}

#[test]
fn a_script_in_latin_1_finds_the_files_that_it_names() {
    let sandbox = Sandbox::new();
    let source = sandbox.path("").join(OsStr::from_bytes(b"\xe4.sv"));
    fs::write(source, "module top(input a); always @* assert (a); endmodule").unwrap();
    let scripts: [(&str, &[u8]); 3] = [
        ("list.f", b"\xe4.sv"),
        ("run.tcl", b"analyze -sv \xe4.sv"),
        ("run.sby", b"[script]\nread -formal \xe4.sv\n[files]\n\xe4.sv"),
    ];
    for (name, text) in scripts {
        let run = sandbox.write(name, text).check(&[name]);
        assert_eq!(run.status, 1, "{name}: {}", run.stderr);
    }
}
