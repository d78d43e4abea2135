//! Runs a batch of programs in one tool, and finds the programs to blame if the tool fails.

mod circuit;
mod firstfail;
mod icarus;
mod verilator;

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt::{self, Display};
use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use itertools::Itertools;
use regex_lite::Regex;

use crate::program::{Program, Timing};
use crate::stimulus::Step;

/// A tool that hangs has failed. These are seconds of processor time, for a simulation and for anything else.
const PATIENCE: [usize; 2] = [3, 60];
const MEMORY_KB: usize = 4 << 20;
/// What marks a message that stops nothing.
const ASIDES: [&str; 6] = ["using all bits", "warning", "    : ", "always_*", "are ignored", "NetProc::nex_"];

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Simulator {
    Icarus,
    Verilator,
}

impl Simulator {
    /// The quicker one comes first.
    pub const ALL: [Self; 2] = [Self::Icarus, Self::Verilator];
}

/// The value of `out` in one step.
#[derive(Clone, Copy, Default)]
pub struct Sample {
    pub value: u64,
    /// The bits that are `x` or `z`, or that our circuit leaves free.
    pub unknown: u64,
}

impl Display for Sample {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let digit = |bit: u32| {
            if self.unknown >> bit & 1 == 1 { 'x' } else { ['0', '1'][(self.value >> bit & 1) as usize] }
        };
        write!(out, "{}", (0..64).rev().map(digit).format(""))
    }
}

/// Each program's samples, or what the tool said.
type Outcome = Result<Vec<Vec<Sample>>, String>;

#[derive(Default)]
pub struct Tools {
    times: RefCell<BTreeMap<String, Duration>>,
}

/// Programs in a scratch folder. `programs.sv` holds them, as `dut0`, `dut1` and so on.
struct Batch<'a> {
    tools: &'a Tools,
    folder: &'a Path,
    count: usize,
    timing: Timing,
    steps: &'a [Step],
}

impl Tools {
    pub fn new() -> Self {
        for (tool, option) in [("iverilog", "-V"), ("verilator", "--version"), ("g++", "--version")] {
            assert!(Command::new(tool).arg(option).output().is_ok(), "{tool} is not on the PATH");
        }
        Self::default()
    }

    /// In a simulator, or else in firstfail. The programs have the same timing.
    pub fn run(
        &self,
        simulator: Option<Simulator>,
        programs: &[&Program],
        steps: &[Step],
    ) -> Vec<Result<Vec<Sample>, String>> {
        let Some(first) = programs.first() else { return Vec::new() };
        let folder = tempfile::tempdir().unwrap();
        let batch =
            Batch { tools: self, folder: folder.path(), count: programs.len(), timing: first.timing, steps };
        let texts =
            programs.iter().enumerate().map(|(number, program)| program.numbered(number)).collect_vec();
        batch.write("programs.sv", &texts.concat());
        let outcome = match simulator {
            None => firstfail::run(&batch),
            Some(Simulator::Icarus) => icarus::run(&batch),
            Some(Simulator::Verilator) => verilator::run(&batch),
        };
        let complaint = match outcome {
            Ok(samples) => return samples.into_iter().map(Ok).collect(),
            Err(complaint) => complaint,
        };
        let blamed = blame(&complaint, &texts);
        if blamed.is_empty() && programs.len() == 1 {
            return vec![Err(complaint.lines().take(3).join(" "))];
        } else if blamed.is_empty() {
            let halves = programs.chunks(programs.len().div_ceil(2));
            return halves.flat_map(|half| self.run(simulator, half, steps)).collect();
        }
        let others = (0..programs.len()).filter(|number| !blamed.contains_key(number));
        let mut others =
            self.run(simulator, &others.map(|number| programs[number]).collect_vec(), steps).into_iter();
        let own =
            |number| blamed.get(&number).map_or_else(|| others.next().unwrap(), |line| Err(line.clone()));
        (0..programs.len()).map(own).collect()
    }

    pub fn times(&self) -> String {
        self.times
            .borrow()
            .iter()
            .map(|(tool, time)| format!("{tool} {:.0} s", time.as_secs_f64()))
            .join(", ")
    }
}

/// The programs whose lines or instances the errors name, each with its first error.
fn blame(complaint: &str, texts: &[String]) -> BTreeMap<usize, String> {
    let owners =
        texts.iter().enumerate().flat_map(|(number, text)| text.lines().map(move |_| number)).collect_vec();
    let place = Regex::new(r"programs\.sv:(?: line )?(\d+)").unwrap();
    let is_aside = |line: &str| ASIDES.iter().any(|words| line.contains(words));
    let instance = Regex::new(r"top__DOT__u(\d+)__").unwrap();
    let mut blamed = BTreeMap::new();
    for line in complaint.lines().filter(|line| !is_aside(line)) {
        let number = place.captures(line).and_then(|found| found[1].parse::<usize>().ok()?.checked_sub(1));
        let named = || instance.captures(line)?[1].parse().ok();
        if let Some(owner) = number.and_then(|number| owners.get(number).copied()).or_else(named) {
            blamed.entry(owner).or_insert_with(|| line.to_owned());
        }
        // After that, a parser's complaints may be about what is well-formed.
        if line.contains("syntax error") {
            break;
        }
    }
    blamed
}

impl Batch<'_> {
    fn write(&self, name: &str, text: &str) {
        fs::write(self.folder.join(name), text).unwrap();
    }

    /// A line for each step: `clk` and `in`, as one hexadecimal number.
    fn write_steps(&self) {
        self.write(
            "steps.hex",
            &self.steps.iter().map(|step| format!("{:x}{:016x}\n", step.clk, step.input)).join(""),
        );
    }

    /// An instance of each program, with `out` connected as given.
    fn instances(&self, out: impl Fn(usize) -> String) -> String {
        (0..self.count).map(|number| format!("dut{number} u{number}(clk, in, {});\n", out(number))).join("")
    }

    /// Gives the standard output, or else the standard error.
    fn execute(&self, program: &str, arguments: &[&str]) -> Result<String, String> {
        let began = Instant::now();
        let patience = PATIENCE[usize::from(!matches!(program, "vvp" | "./model"))];
        let mut command = Command::new("sh");
        command
            .args([
                "-c",
                &format!("ulimit -c 0; ulimit -t {patience}; ulimit -d {MEMORY_KB}; exec \"$@\""),
                "sh",
                program,
            ])
            .args(arguments)
            .current_dir(self.folder);
        let output = command.env("XDG_CACHE_HOME", self.folder).output().unwrap();
        let name = program.rsplit('/').next().unwrap().to_owned();
        *self.tools.times.borrow_mut().entry(name).or_default() += began.elapsed();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        if output.status.success() {
            return Ok(text(&output.stdout));
        }
        Err(format!("{}\n{program}: {}", text(&output.stderr), output.status))
    }

    /// Deals out samples that come step by step.
    fn by_program(&self, samples: Vec<Sample>) -> Outcome {
        if samples.len() != self.count * self.steps.len() {
            return Err("the simulation ended early".into());
        }
        Ok((0..self.count)
            .map(|first| samples[first..].iter().step_by(self.count).copied().collect())
            .collect())
    }
}
