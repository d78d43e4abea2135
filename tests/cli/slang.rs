//! SystemVerilog through slang, which `scripts/test` installs. No test here has Yosys on its `PATH`.

use std::process::Command;

use serde_json::json;

use crate::support::{BINARY, Run, Sandbox, project_file, saved_forms};

impl Sandbox {
    pub fn slang(&self, arguments: &[&str]) -> Run {
        let all = [&["check", "--json", "-", "--global", "--certify", "--no-cache"], arguments].concat();
        self.command(&all).env("PATH", "").output().unwrap().into()
    }
}

pub fn case(path: &str, options: &[&str]) -> Run {
    Sandbox::new().slang(&[&[project_file(&format!("tests/cases/{path}")).as_str()], options].concat())
}

pub fn source(text: &str, options: &[&str]) -> Run {
    Sandbox::new().write("top.sv", text).slang(&[&["top.sv"], options].concat())
}

#[test]
fn each_case_gives_its_labelled_result() {
    let cases = [
        ("rtl/async_reset", 2),
        ("rtl/bind", 2),
        ("rtl/cause_effect", 2),
        ("rtl/clocked_assume", 3),
        ("rtl/clocks", 2),
        ("rtl/out_of_range", 20),
        ("rtl/ranges", 1),
        ("rtl/state", 20),
        ("language/dead_branches", 5),
        ("language/dialect", 7),
        ("language/mixed_assignments", 2),
        ("language/statements", 12),
        ("language/structure", 10),
        ("language/types", 21),
    ];
    for (name, count) in cases {
        let run = case(&format!("{name}.sv"), &[]);
        run.assert_labels(count);
        assert_eq!(run.json()["frontend"], "slang");
    }
    assert_eq!(["vacuous", "merged_drivers"].map(|name| case(&format!("rtl/{name}.sv"), &[]).status), [3, 1]);
    case("rtl/refuse_loop.sv", &[]).assert_refused("line 2: a combinational loop through x");
    case("rtl/refuse_two_drivers.sv", &[]).assert_refused("two drivers");
}

#[test]
fn faults_from_the_field_give_their_status() {
    let table = std::fs::read_to_string(project_file("tests/cases/field/expected.tsv")).unwrap();
    for row in table.lines().skip(1) {
        let [file, options, status] = row.split('\t').collect::<Vec<_>>()[..] else { panic!("{row}") };
        let run = case(&format!("field/{file}"), &options.split_whitespace().collect::<Vec<_>>());
        assert_eq!(run.status.to_string(), status, "{row}: {}{}", run.stdout, run.stderr);
        if options.is_empty() && run.status != 2 {
            run.assert_labels(run.properties().len());
        }
    }
}

#[test]
fn names_and_their_order_are_those_that_yosys_gives() {
    let run = case("rtl/names.sv", &[]);
    let properties = run.properties();
    let [names, cycles] = ["name", "cycle"].map(|field| Vec::from_iter(properties.iter().map(|p| &p[field])));
    assert_eq!(json!(cycles), json!([10, 12, 3, 7, 7, null, 2, null, 14, 15]));
    assert_eq!(run.letters("global"), "FFFFFHFHFF");
    let labels =
        ["u1.inner", "u2.inner", "early_3", "twin_a_7", "twin_b_7", "constant_ok", "reached", "never"];
    assert_eq!(json!(names), json!([&labels[..], &["assert(c != i)", "assert(c != i) #2"]].concat()));
}

#[test]
fn two_drivers_on_one_line_are_told_apart_by_their_instances() {
    let text = "module top(input clk, input [1:0] a); logic r;
        for (genvar i = 0; i < 2; i++) begin : lane always @(posedge clk) r <= a[i]; end
        assert property (@(posedge clk) r); endmodule";
    source(text, &[]).assert_refused("`r` has two drivers: this line in lane[0], and again in lane[1]");
}

#[test]
fn a_reset_of_the_wrong_polarity_is_named() {
    let with = |block: &str| {
        let start = "module top(input clk, rst_n, input [3:0] d); logic [3:0] q;\nalways @(posedge clk or negedge rst_n)";
        source(&format!("{start} {block}\nassert property (@(posedge clk) q != 3); endmodule"), &[])
    };
    let cause = "top.sv:2: this waits for `negedge rst_n`, but resets while `rst_n` is high";
    with("if (rst_n) q <= 0; else q <= q + d;").assert_refused(cause);
    assert!(with("if (rst_n) q <= 0; else q <= d;").warnings().contains(cause));
    for right in ["if (rst_n) q <= d; else q <= 0;", "if (!rst_n) q <= d; else q <= q + 1;"] {
        assert!(!with(right).warnings().contains("polarity"), "{right}");
    }
}

#[test]
fn a_suspect_tells_of_the_bits_that_its_line_cuts() {
    let text = "module top(input clk, input [3:0] a, b); logic [3:0] low = 0; logic [4:0] wide, sum = 0;
        assign wide = a + b; always @(posedge clk) sum <= wide;
        always @(posedge clk) low <= wide;
        assert property (@(posedge clk) low == sum); endmodule";
    let report = source(text, &["--suspects"]).json();
    let notes = report["suspects"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|own| own["note"].to_string().contains("from 5 to 4 bits"));
    assert_eq!(Vec::from_iter(notes.map(|own| &own["line"])), [3], "{}", report["suspects"]);
}

#[test]
fn a_missing_package_is_named_even_if_the_macros_for_yosys_do_not_parse() {
    let text =
        "`ifdef YOSYS\n`define CHECK(x) always assert x\n`else\n`define CHECK(x) assert property (x);\n`endif
        module top(input clk, a); `CHECK(a == limits::MOST) endmodule";
    source(text, &[]).assert_refused("package 'limits'; add the file that declares it");
}

#[test]
fn a_fault_refuses_the_design_only_if_a_property_depends_on_it() {
    let faults = [
        ("assign x = a;\nassign x = b;", "line 3: `x` has two drivers", true),
        ("\nassign x = !x && a;", "line 3: a combinational loop through x", true),
        ("reg r;\ninitial #5 r = 1; assign x = r;", "line 3: a delay", false),
        ("\nassign x = $random;", "line 3: `$random` cannot be modelled", false),
        ("real r;\nassign x = r > 0.5;", "line 3: a value of the type real", false),
    ];
    for (body, cause, is_warned) in faults {
        let with = |asserted| {
            source(
                &format!("module top(input a, b); wire x;\n{body}\nalways @* assert ({asserted}); endmodule"),
                &[],
            )
        };
        let (harmful, harmless) = (with("x"), with("a || !a"));
        harmful.assert_refused(cause);
        let [_, "  |", line, carets] = Vec::from_iter(harmful.stderr.lines())[..] else {
            panic!("{}", harmful.stderr)
        };
        assert_eq!(line, format!("3 | {}", body.lines().nth(1).unwrap()));
        assert!(carets.starts_with("  | ") && carets.ends_with('^'), "{carets}");
        assert_eq!((harmless.status, harmless.warnings().contains(&cause["line ".len()..])), (0, is_warned));
    }
    assert!(case("field/harmless_drivers.sv", &[]).warnings().contains("`sink` has two drivers"));
}

#[test]
fn no_assertion_is_left_out_in_silence() {
    let bodies = [
        ("initial begin #5 assert (a); end", "a delay", 3),
        ("final assert (a);", "`final`", 3),
        ("always @(posedge a) fork assert (a); join_none", "`fork`", 3),
        ("initial begin #5 assume (a); end", "cannot be checked", 2),
        ("task t; assert (a); endtask initial #5 t;", "cannot be checked", 2),
        ("initial $assertoff; always @* assert (a);", "turns assertions off", 2),
        ("missing u(a);", "--blackbox missing", 2),
    ];
    for (body, cause, status) in bodies {
        let run = source(&format!("module top(input a); always @* assert (1); {body} endmodule"), &[]);
        let said = if status == 2 { run.stderr.clone() } else { run.warnings() };
        assert!(run.status == status && said.contains(cause), "{body}: {said}");
        source(&format!("module top(input a); {body} endmodule"), &[]).assert_refused(cause);
    }
}

#[test]
fn past_a_limit_the_design_is_refused_by_its_name() {
    let nested = format!("assign x = {}a{};", "~(".repeat(5000), ")".repeat(5000));
    let bodies = [
        ("int n; always_comb begin n = 0; while (1) n++; end", "262144 loop iterations"),
        ("int n; always_comb begin n = 0; while (a) n++; end assign x = n;", "4096 iterations"),
        ("function automatic f(v); return f(!v); endfunction assign x = f(a);", "256 calls"),
        (&nested, "2000 levels of nesting"),
        ("wire [2_000_000:0] v;", "1048576 for a vector"),
        ("reg [31:0] m [1 << 20];", "2097152 for a memory"),
        ("wire [99_999:0] v = {100_000{a}}; assign x = ^(v * v);", "33554432 gates"),
    ];
    for (body, cause) in bodies {
        source(&format!("module top(input a); wire x; {body} always @* assert (x); endmodule"), &[])
            .assert_refused(cause);
    }
}

#[test]
fn a_reset_gives_the_start_state() {
    let text = "module top(input clk, rst_n, input [1:0] a); reg [1:0] c, d, data;
        always @(posedge clk) begin c <= rst_n && c != 2 ? c + 1 : 0; d <= c; data <= a; end
        always @* begin range_ok: assert (d != 3); counts_2: assert (c != 2); ended_ok: assert (rst_n);
        unknown_0: assert (data != 1); end endmodule";
    source(text, &["--reset", "!rst_n"]).assert_labels(4);
    assert_eq!(source(text, &[]).letters("global"), "FFFF");
    source(text, &["--reset", "!reset"]).assert_refused("--reset: use of undeclared identifier 'reset'");
}

#[test]
fn black_boxes_and_cutpoints_are_free() {
    let text = "module zero(output y); wire inner = 0; assign y = inner; endmodule
        module top; wire y; zero u(y); always @* assert (!y); endmodule";
    let options: [&[&str]; 4] =
        [&[], &["--blackbox", "zero"], &["--cutpoint", "u.in*"], &["--cutpoint", "y"]];
    assert_eq!(options.map(|options| source(text, options).status), [0, 1, 1, 1]);
    assert_eq!(source(text.lines().nth(1).unwrap(), &["--blackbox", "zero"]).status, 1);
    source(text, &["--blackbox", "one"]).assert_refused("`one` is no module");
    source(text, &["--cutpoint", "v.*"]).assert_refused("`v.*` matches no signal");
}

#[test]
fn a_parameter_is_an_expression_with_its_sign() {
    let text = "module top #(parameter N = 0, M = 2); always @* assert (N < 0); endmodule";
    let values = ["-1", "4'sb1000", "4'd8", "1 - 2", "-32'd1"];
    assert_eq!(values.map(|value| source(text, &["--param", &format!("N={value}")]).status), [0, 0, 1, 0, 1]);
    source(text, &["--param", "K=1"]).assert_refused("no parameter `K`");
}

#[test]
fn a_number_may_be_spelt_as_people_do_and_only_a_string_takes_any_other_word() {
    let text = "module top #(parameter [7:0] N = 0, parameter S = \"a\", parameter bit B = 0);
        always @* begin n: assert (N == 16); s: assert (S == \"0x10\"); b: assert (B); end endmodule";
    for value in ["16", "0x10", "0b1_0000", "0o20", "'h10", "+16"] {
        let run = source(text, &["--param", &format!("N={value}"), "--param", "S=0x10", "--param", "B=true"]);
        assert_eq!((run.status, run.warnings().as_str()), (0, "[]"), "{value}");
    }
    for value in ["16k", "sixteen", "0x", ""] {
        source(text, &["--param", &format!("N={value}")]).assert_refused("the parameter is no string");
    }
    assert!(source(text, &["--param", "N=0x110"]).warnings().contains("`N=272` does not fit"));
    let bare = "module top #(parameter int N, parameter string S); always @* assert (N == 16 && S == \"x\"); endmodule";
    assert_eq!(source(bare, &["--top", "top", "--param", "N=0x10", "--param", "S=x"]).status, 0);
    source(bare, &["--top", "top", "--param", "N=y", "--param", "S=x"])
        .assert_refused("`N=y` gives no number");
}

#[test]
fn a_macro_that_no_source_mentions_gets_a_warning() {
    let options =
        ["--define", "WIDTH=2", "--define", "WIDHT=3", "--undefine", "GONE", "--undefine", "FORMAL"];
    let run = source("module top; always @* assert (`WIDTH == 2); endmodule", &options);
    assert_eq!(
        run.json()["warnings"],
        json!(["WIDHT", "GONE"].map(|name| format!("no source mentions the macro {name}")))
    );
}

#[test]
fn what_would_grow_without_end_is_refused_within_little_memory() {
    let level = |n: usize| format!("module m{n}; m{0} a(), b(); endmodule\n", n + 1);
    let tree = (0..30).map(level).collect::<String>() + "module m30; always @* assert (1); endmodule";
    let files = [
        ("`include \"top.sv\"\n", "includes itself"),
        ("`ifndef GUARD\n`include \"other.svh\"\n`include \"other.svh\"\n`endif\n", "includes itself"),
        ("`define A `B `B\n`define B `A `A\nmodule top; `A endmodule", "is recursive"),
        (&tree, "1048576 instances"),
    ];
    for ((text, cause), frontend) in itertools::iproduct!(files, ["auto", "yosys"]) {
        let sandbox = Sandbox::new();
        sandbox.write("top.sv", text).write("other.svh", "`include \"top.sv\"\n`include \"top.sv\"\n");
        // A Yosys that were started would be seen.
        let yosys = sandbox.script("yosys", "touch \"$(dirname \"$0\")/started\"");
        sandbox.write("firstfail.yaml", format!("yosys: {yosys}\n"));
        let script =
            format!("ulimit -v 1500000; exec {BINARY} check top.sv --no-cache --frontend {frontend}");
        let output = Command::new("sh").args(["-c", &script]).current_dir(sandbox.path("")).output();
        Run::from(output.unwrap()).assert_refused(cause);
        assert!(!sandbox.path("started").exists());
    }
}

#[test]
fn files_may_be_included_deeply() {
    let sandbox = Sandbox::new();
    for n in 0..40 {
        sandbox.write(&format!("{n}.svh"), format!("`include \"{}.svh\"\n", n + 1));
    }
    sandbox
        .write("40.svh", "always @* assert (1);")
        .write("top.sv", "module top;\n`include \"0.svh\"\nendmodule");
    assert_eq!(sandbox.slang(&["top.sv"]).status, 0);
}

const LIST: &str =
    "// größe\n+incdir+inc +define+A=1+B\n-y lib +libext+.v\n-v $CELLS\n-F sub/more.f /* the top */\n";

#[test]
fn a_file_list_names_sources_macros_and_libraries_however_it_was_saved() {
    let sandbox = Sandbox::new();
    sandbox
        .write("p/inc/c.vh", "`define C 2\n")
        .write("p/lib/found.v", "module found(output y); assign y = 1; endmodule")
        .write(
            "p/cells.v",
            "module one(output y); assign y = 1; endmodule module unused; endmodule
                             module own(output y); assign y = 0; endmodule",
        )
        .write("p/sub/more.f", "top.sv")
        .write("p/sub/rom.hex", "@1 a // ten\nb")
        .write(
            "p/sub/top.sv",
            "`include \"c.vh\"\nmodule own(output y); assign y = 1; endmodule
            module top; wire x, y, z; found f(x); one o(y); own w(z);
            reg [3:0] rom [3]; initial $readmemh(\"rom.hex\", rom);
            always @* begin all_ok: assert (x && y && z && `A + `B == `C); rom_ok: assert (rom[2] == 11);
            unread_0: assert (rom[0] == 0); end endmodule",
        );
    for (form, list) in saved_forms(LIST) {
        let mut command = sandbox.write("p/all.f", list).command(&["check", "p/all.f", "--json", "-"]);
        assert_eq!(
            Run::from(command.env("CELLS", "cells.v").output().unwrap()).letters("local"),
            "HHF",
            "{form}"
        );
    }
    sandbox.slang(&["p/all.f"]).assert_refused("the environment variable CELLS is not set");
    sandbox
        .write("odd.f", "\n-pvalue+top.N=1")
        .slang(&["odd.f"])
        .assert_refused("line 2: the option `-pvalue");
}

#[test]
fn a_plain_script_needs_no_yosys_and_any_other_says_that_it_does() {
    let project = |script: &str| {
        let design = "module top #(parameter N = 0); always @* assert (N == `M); endmodule";
        Sandbox::new()
            .write("p.sby", format!("[script]\n{script}\n[file top.sv]\n{design}\n"))
            .slang(&["p.sby"])
    };
    let scripts = [
        "read -define M=2\nread -formal top.sv\nchparam -set N 2 top\nprep -top top",
        "read -verific\nread -sv -DM=2 top.sv\nhierarchy -top top -chparam N 2; proc; opt_clean",
        "verific -vlog-define M=0\nverific -sv top.sv\nverific -import top",
        "plugin -i slang\nread_slang -D M=3 -G N=3 --top top top.sv",
    ];
    assert_eq!(scripts.map(|script| project(script).status), [0; 4]);
    project("read -formal -DM=0 top.sv\nprep -top top\nchformal -assert -skip 2")
        .assert_refused("line 4: only Yosys can run `chformal -assert -skip 2`");
}

#[test]
fn without_a_front_end_the_one_command_is_named() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.copy("assets/counter.sv").command(&["check", "counter.sv"]);
    command.env("PATH", "").env("XDG_DATA_HOME", sandbox.path("data"));
    Run::from(command.output().unwrap()).assert_refused("Run `firstfail setup`");
    let failed = Run::from(
        sandbox
            .command(&["setup"])
            .env("PATH", "")
            .env("XDG_DATA_HOME", sandbox.path("data"))
            .output()
            .unwrap(),
    );
    failed.assert_refused("It takes `uv`, or Python");
    let again = sandbox.run(&["setup"]);
    assert!(again.status == 0 && again.stdout.contains("pyslang"), "{}{}", again.stdout, again.stderr);
}

#[test]
fn the_shipped_aiger_files_match_their_verilog() {
    for design in ["assets/demo/fifo", "assets/counter"] {
        let [verilog, aiger] = ["sv", "aag"].map(|extension| {
            let run = Sandbox::new().slang(&[&project_file(&format!("{design}.{extension}"))]);
            run.properties()
                .iter()
                .map(|p| json!([p["name"], p["local"], p["global"], p["cycle"]]))
                .collect::<Vec<_>>()
        });
        assert_eq!(verilog, aiger);
    }
}
