//! Runs a batch in Verilator. Its C++ is compiled as one file, without optimisation.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use itertools::Itertools;

use super::{Batch, Outcome, Sample};
use crate::program::Timing;

/// Its optimiser crashes on some of these programs, and can take all memory. Inlining shortens the C++.
const VERILATE: &str = "--cc -O0 -finline --x-assign 0 --x-initial 0 --top-module top --Mdir . --no-timing \
                        --no-assert --no-decoration --output-split 0 \
                        -Wno-fatal -Wno-lint -Wno-style --error-limit 1000 programs.sv top.sv";
const COMPILE: &str = "-std=gnu++17 -O0 -w -pipe -fno-exceptions -fno-asynchronous-unwind-tables";

pub fn run(batch: &Batch) -> Outcome {
    let top = format!(
        "module top({}, input [63:0] in, output [63:0] out [{}]);\n{}endmodule\n",
        batch.timing.clock_port(),
        batch.count,
        batch.instances(|number| format!("out[{number}]"))
    );
    batch.write("top.sv", &top);
    batch.write_steps();
    let errors = |said: String| {
        said.lines().filter(|line| !line.starts_with([' ']) && !line.starts_with("%Warning")).join("\n")
    };
    batch.execute("verilator", &VERILATE.split_whitespace().collect_vec()).map_err(errors)?;

    let names =
        fs::read_dir(batch.folder).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let includes =
        names.filter(|name| name.ends_with(".cpp")).map(|name| format!("#include \"{name}\"\n")).join("");
    let (count, pulses) = (batch.count, batch.timing == Timing::Cycles);
    let head = format!("#include \"runtime.h\"\n#define PROGRAMS {count}\n#define PULSES {pulses}\n");
    batch.write("all.cpp", &(head + &includes + include_str!("bench.cpp")));
    static RUNTIME: OnceLock<Runtime> = OnceLock::new();
    let runtime = RUNTIME.get_or_init(|| Runtime::build(batch));
    let (folder, object) = (runtime.folder.to_str().unwrap(), runtime.folder.join("runtime.o"));
    runtime
        .compile(batch, &["-I", folder, "all.cpp", object.to_str().unwrap(), "-pthread", "-o", "model"])?;

    let printed = batch.execute("./model", &[])?;
    let sample = |digits| Sample { value: u64::from_str_radix(digits, 16).unwrap(), unknown: 0 };
    batch.by_program(printed.lines().filter_map(|line| line.strip_prefix('=')).map(sample).collect())
}

/// Verilator's library and its precompiled header, kept from run to run.
struct Runtime {
    include: String,
    folder: PathBuf,
}

impl Runtime {
    fn build(batch: &Batch) -> Self {
        let root = batch.execute("verilator", &["--getenv", "VERILATOR_ROOT"]).unwrap();
        let versions = ["verilator", "g++"].map(|tool| batch.execute(tool, &["--version"]).unwrap()).concat();
        let key = xxhash_rust::xxh3::xxh3_64((versions + &root + COMPILE).as_bytes());
        let scratch = Path::new(env!("CARGO_TARGET_TMPDIR"));
        let runtime = Self {
            include: format!("{}/include", root.trim()),
            folder: scratch.join(format!("verilated-{key:x}")),
        };
        if !runtime.folder.exists() {
            let fresh = tempfile::tempdir_in(scratch).unwrap();
            let path = |name: &str| fresh.path().join(name).to_str().unwrap().to_owned();
            fs::write(path("runtime.h"), "#include \"verilated.h\"\n").unwrap();
            fs::write(
                path("runtime.cpp"),
                "#include \"verilated.cpp\"\n#include \"verilated_threads.cpp\"\n",
            )
            .unwrap();
            runtime
                .compile(batch, &["-x", "c++-header", &path("runtime.h"), "-o", &path("runtime.h.gch")])
                .unwrap();
            runtime
                .compile(batch, &["-fexceptions", "-c", &path("runtime.cpp"), "-o", &path("runtime.o")])
                .unwrap();
            // Another run may have got there first.
            assert!(fs::rename(fresh.path(), &runtime.folder).is_ok() || runtime.folder.exists());
        }
        runtime
    }

    fn compile(&self, batch: &Batch, arguments: &[&str]) -> Result<String, String> {
        let standard = format!("{}/vltstd", self.include);
        let options = COMPILE.split(' ').chain(["-I", &self.include, "-I", &standard]).collect_vec();
        batch.execute("g++", &[&options, arguments].concat())
    }
}
