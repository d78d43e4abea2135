//! The command line.

use std::path::PathBuf;
use std::time::Duration;

use circuit::Auto;
use clap::{Arg, ArgAction, Args, Parser, Subcommand, ValueHint};
use engine::{Lifting, Strategy};
use project::Frontend;
use workspace::Shard;

use super::values::{assignment, bytes, percent, seconds, variant};

const FRONTENDS: &[(&str, &str)] =
    &[("auto", "slang where it can, and otherwise Yosys"), ("slang", ""), ("yosys", "")];
const STRATEGIES: &[(&str, &str)] = &[
    ("auto", "Every method at once"),
    ("ja", "Local proofs, one by one in design order"),
    ("separate", "Global proofs, one by one in design order"),
    ("joint", "One global proof of all properties, restarted without those that fail"),
];
const LIFTINGS: &[(&str, &str)] = &[
    ("relaxed", "Ignore an assumed assertion until a candidate trace breaks it"),
    ("strict", "Respect every assumed assertion from the start"),
];
const AUTOMATIC: &[(&str, &str)] = &[
    ("index", "A select is out of range"),
    ("divide", "A divisor is zero"),
    ("unique", "A `unique` or `priority` promise is broken"),
    ("known", "An output is unknown after reset"),
    ("bus", "Two drivers drive one net at once"),
    ("deadlock", "A state register reaches a state that no inputs ever leave"),
];

const AFTER_HELP: &str = "\
Exit status of check and merge:
  0  every assertion holds and every cover is reached; under --as-sby, the task's expectation is met
  1  an assertion fails, a cover is unreachable, or coverage is below --fail-under
  2  bad usage or bad input
  3  no failure, but something is undecided or the constraints admit no run
  4  an internal error, such as a proof that the independent checker rejected

Start with `firstfail demo`.";

/// Finds which assertions of a hardware design fail first, and shows why.
///
/// Without a command, opens the terminal interface and answers again on each save.
#[derive(Parser)]
#[command(name = "firstfail", version, args_conflicts_with_subcommands = true, args_override_self = true, after_help = AFTER_HELP)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub design: DesignArguments,
}

#[derive(Subcommand)]
pub enum Command {
    /// Open the interface on an editable copy of a built-in design
    #[command(args_override_self = true, mut_arg("files", as_demo_folder))]
    Demo(Box<DesignArguments>),
    /// Check a design without the interface, and print a summary
    #[command(after_help = AFTER_HELP, args_override_self = true)]
    Check(Box<CheckArguments>),
    /// Join the JSON reports of shards
    Merge {
        #[arg(required = true, value_name = "REPORT", value_hint = ValueHint::FilePath)]
        reports: Vec<PathBuf>,
        #[command(flatten)]
        outputs: ReportArguments,
    },
    /// Stand in for SymbiYosys, with its arguments, work folders and exit status
    Sby(SbyArguments),
    /// Install pyslang, which reads SystemVerilog, into a folder of firstfail's own
    Setup,
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the manual page
    Man,
}

/// The demo has its design, and takes a folder in that place.
fn as_demo_folder(files: Arg) -> Arg {
    let help = "Keep the copy in this folder, and reopen it if it is there";
    files.value_name("FOLDER").value_hint(ValueHint::DirPath).num_args(1).action(ArgAction::Set).help(help)
}

#[derive(Args, Default)]
pub struct DesignArguments {
    /// An AIGER or .sby file; or .v, .sv, .f and .il files, with any .tcl script, .core file or Bender.yml
    #[arg(value_name = "DESIGN", value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,
    /// Settings, which options override [default: firstfail.yaml, if it exists]
    #[arg(long, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// Treat these properties as covers; repeatable
    #[arg(long, value_name = "GLOB")]
    pub expect_fail: Vec<String>,
    /// Decide only these; the other assertions are still assumed; repeatable
    #[arg(long, value_name = "GLOB")]
    pub only: Vec<String>,

    /// The top module
    #[arg(long, value_name = "NAME", help_heading = "Verilog")]
    pub top: Option<String>,
    /// Define a macro; repeatable
    #[arg(long, value_name = "K=V", value_parser = assignment, help_heading = "Verilog")]
    pub define: Vec<(String, String)>,
    /// Remove a macro, such as YOSYS or FORMAL; repeatable
    #[arg(long, value_name = "NAME", help_heading = "Verilog")]
    pub undefine: Vec<String>,
    /// Look for included files here; repeatable
    #[arg(long, value_name = "DIR", help_heading = "Verilog")]
    pub include: Vec<PathBuf>,
    /// Set a parameter of the top module to an expression; repeatable
    #[arg(long, value_name = "K=V", value_parser = assignment, help_heading = "Verilog")]
    pub param: Vec<(String, String)>,
    /// The target of a .core file or a Bender.yml; repeatable
    #[arg(long, value_name = "NAME", help_heading = "Verilog")]
    pub target: Vec<String>,
    /// Look for the cores and packages that those depend on here; repeatable
    #[arg(long, value_name = "DIR", help_heading = "Verilog")]
    pub cores_root: Vec<PathBuf>,
    /// Go on without these dependencies or generators; repeatable
    #[arg(long, value_name = "GLOB", help_heading = "Verilog")]
    pub without: Vec<String>,
    /// The task of a .sby file or a script [default: check runs the usual ones]
    #[arg(long, value_name = "NAME", help_heading = "Verilog")]
    pub task: Option<String>,
    /// Follow the task's mode, depth, skip, expect and cover_assert, as SymbiYosys does
    #[arg(long, help_heading = "Verilog")]
    pub as_sby: bool,
    /// Start in the state that holding this true leads to, and keep it false from then on; `auto` finds it; repeatable
    #[arg(long, value_name = "EXPR", help_heading = "Verilog")]
    pub reset: Vec<String>,
    /// Leave out a module, and let its outputs do anything; repeatable
    #[arg(long, value_name = "MODULE", help_heading = "Verilog")]
    pub blackbox: Vec<String>,
    /// Let these signals do anything, whatever drives them; repeatable
    #[arg(long, value_name = "GLOB", help_heading = "Verilog")]
    pub cutpoint: Vec<String>,
    /// What reads the sources [default: auto]
    #[arg(long, value_parser = variant::<Frontend>(FRONTENDS), help_heading = "Verilog")]
    pub frontend: Option<Frontend>,

    /// Threads that work at once [default: every core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024), help_heading = "Engine")]
    pub jobs: Option<u16>,
    /// Seconds of work on one property, after which it stays undecided
    #[arg(long, value_name = "S", value_parser = seconds, help_heading = "Engine")]
    pub property_timeout: Option<Duration>,
    /// Stop once no assertion can fail in cycles 0 to N-1, and call that a bounded pass
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..), help_heading = "Engine")]
    pub depth: Option<u32>,
    /// Shed work near this much memory, and stop at it; such as 512M or 8G
    #[arg(long, value_name = "SIZE", value_parser = bytes, help_heading = "Engine")]
    pub memory_limit: Option<u64>,
    /// The method [default: auto]
    #[arg(long, value_parser = variant::<Strategy>(STRATEGIES), help_heading = "Engine")]
    pub strategy: Option<Strategy>,
    /// How assumed assertions bind lifting [default: relaxed]
    #[arg(long, value_parser = variant::<Lifting>(LIFTINGS), help_heading = "Engine")]
    pub lifting: Option<Lifting>,
    /// Run only these methods; `list` names them. The names may change in any release
    #[arg(long, value_name = "A,B", value_delimiter = ',', help_heading = "Engine")]
    pub lanes: Vec<String>,
    /// Tell each method's time, work and results, and what each pass did to the model
    #[arg(long, help_heading = "Engine")]
    pub stats: bool,
    /// Do not let one property's lemmas serve another
    #[arg(long, help_heading = "Engine")]
    pub no_reuse: bool,
    /// Go on to the global verdicts (the interface always does)
    #[arg(long, help_heading = "Engine")]
    pub global: bool,
    /// Have every proof checked independently (the interface always does)
    #[arg(long, help_heading = "Engine")]
    pub certify: bool,
    /// Count an assertion whose trigger is unreachable as a failure
    #[arg(long, help_heading = "Engine")]
    pub fail_vacuous: bool,
    /// Neither read nor write the cache
    #[arg(long, help_heading = "Engine")]
    pub no_cache: bool,

    /// Find the lines that could be wrong while every assertion still passes
    #[arg(long, help_heading = "Coverage")]
    pub coverage: bool,

    /// Add the automatic checks, or with =KIND,... only those
    #[arg(long, value_name = "KIND", num_args = 0..=1, require_equals = true, value_delimiter = ',',
        value_parser = variant::<Auto>(AUTOMATIC), help_heading = "Without assertions")]
    pub auto: Option<Vec<Auto>>,
    /// Check that every output is that of this other version; repeatable, for several files
    #[arg(long, value_name = "OLD", value_hint = ValueHint::FilePath, help_heading = "Without assertions")]
    pub against: Vec<PathBuf>,
    /// The same for this git revision of the project
    #[arg(long, value_name = "REV", conflicts_with = "against", help_heading = "Without assertions")]
    pub against_rev: Option<String>,
    /// Go on though the versions do not share these ports; repeatable
    #[arg(long, value_name = "GLOB", help_heading = "Without assertions")]
    pub waive_port: Vec<String>,
}

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Reports")]
pub struct ReportArguments {
    /// Write the JSON report; - is standard output, which then gets nothing else
    #[arg(long, value_name = "FILE")]
    pub json: Option<PathBuf>,
    /// Write a JUnit report, with a case for each property
    #[arg(long, value_name = "FILE")]
    pub junit: Option<PathBuf>,
    /// Write failures, suspects and automatic checks as SARIF 2.1.0
    #[arg(long, value_name = "FILE")]
    pub sarif: Option<PathBuf>,
    /// Write an AIGER witness and a VCD for each failure
    #[arg(long, value_name = "DIR")]
    pub traces: Option<PathBuf>,
    /// Write the coverage as an lcov tracefile; implies --coverage
    #[arg(long, value_name = "FILE")]
    pub lcov: Option<PathBuf>,
}

#[derive(Args)]
pub struct CheckArguments {
    #[command(flatten)]
    pub design: DesignArguments,
    /// Seconds for the whole run; what is decided by then is reported
    #[arg(long, value_name = "S", value_parser = seconds, help_heading = "Engine")]
    pub timeout: Option<Duration>,
    #[command(flatten)]
    pub outputs: ReportArguments,
    /// Rank the source lines that could be at fault
    #[arg(long)]
    pub suspects: bool,
    /// Search for edits that are proved to mend the design, and write them as 1.patch and so on; implies --suspects
    #[arg(long, value_name = "DIR", conflicts_with_all = ["shard", "slurm"])]
    pub fixes: Option<PathBuf>,
    /// Print the chain of causes of these failures; repeatable
    #[arg(long, value_name = "GLOB")]
    pub why: Vec<String>,
    /// Exit 1 if a smaller share of the lines is checked; implies --coverage
    #[arg(long, value_name = "PERCENT", value_parser = percent, help_heading = "Coverage")]
    pub fail_under: Option<f64>,
    /// Suggest assertions for the unchecked lines; implies --coverage (the interface always does)
    #[arg(long, help_heading = "Coverage")]
    pub suggest: bool,
    /// If every assertion holds, write the proof as an AIGER witness circuit
    #[arg(long, value_name = "FILE", conflicts_with_all = ["shard", "slurm"])]
    pub certificate: Option<PathBuf>,
    /// Write the circuit that witnesses and certificates refer to; ASCII if FILE ends in .aag
    #[arg(long, value_name = "FILE")]
    pub aiger: Option<PathBuf>,
    /// Decide part I, from 0, of N
    #[arg(long, value_name = "I/N", help_heading = "Farm")]
    pub shard: Option<Shard>,
    /// Run N parts as a Slurm job array, and merge them
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..), help_heading = "Farm")]
    pub slurm: Option<u16>,
    /// Set by --slurm on its jobs: run the shard, and write no report but this one
    #[arg(long, hide = true, requires = "shard")]
    pub farm_report: Option<PathBuf>,
}

#[derive(Parser)]
#[command(args_override_self = true, disable_version_flag = true)]
pub struct SbyArguments {
    /// The job [default: standard input]
    #[arg(value_name = "FILE.sby")]
    pub file: Option<PathBuf>,
    /// The tasks to run [default: the usual ones]
    #[arg(value_name = "TASK")]
    pub tasks: Vec<String>,
    /// One more task; repeatable
    #[arg(short = 'T', value_name = "TASK")]
    pub more_tasks: Vec<String>,
    /// The work folder [default: FILE or FILE_TASK]
    #[arg(short = 'd', value_name = "DIR")]
    pub folder: Option<PathBuf>,
    /// The start of the work folders' names, in place of FILE
    #[arg(long, value_name = "DIR")]
    pub prefix: Option<PathBuf>,
    /// Replace a work folder that exists
    #[arg(short = 'f')]
    pub force: bool,
    /// Work in a temporary folder
    #[arg(short = 't')]
    pub temporary: bool,
    /// Threads that work at once [default: every core]
    #[arg(short = 'j', value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub jobs: Option<u16>,
    /// Run one task at a time
    #[arg(long)]
    pub sequential: bool,
    /// The Yosys for scripts that need one
    #[arg(long, value_name = "PATH")]
    pub yosys: Option<PathBuf>,
    /// Flows name these programs, of which none is needed
    #[arg(long, hide = true, aliases = ["abc", "witness", "suprove", "aigbmc", "avy", "btormc", "pono", "rIC3"])]
    pub smtbmc: Option<PathBuf>,
    /// Print the names of the usual tasks
    #[arg(long)]
    pub dumptasks: bool,
    /// Print the version
    #[arg(long)]
    pub version: bool,
}
