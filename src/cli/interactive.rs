//! `firstfail DESIGN` and `firstfail demo`: the terminal interface.

use std::io::IsTerminal;
use std::path::Path;

use anyhow::{Context, ensure};

use super::args::DesignArguments;
use super::config::Config;
use super::settings::interactive_project;
use crate::evidence::Waveform;
use crate::load::find_pyslang;
use crate::report::{prepare, write_file, write_vcd, write_witness};
use crate::tui::Session;

const DEMO_VERILOG: (&str, &str) = ("fifo.sv", include_str!("../../assets/demo/fifo.sv"));
const DEMO_AIGER: (&str, &str) = ("fifo.aag", include_str!("../../assets/demo/fifo.aag"));

pub fn open(arguments: &DesignArguments) -> anyhow::Result<()> {
    start(arguments, Config::read(arguments.config.as_deref())?, None)
}

/// With slang the demo is SystemVerilog; without, the same design as AIGER.
pub fn demo(folder: Option<&Path>) -> anyhow::Result<()> {
    require_terminal()?;
    // The user's keys and tools apply to the demo; the settings of their own design do not.
    let Config { interface, python, .. } = Config::read(None)?;
    let reads_verilog = find_pyslang(python.as_deref()).is_some();
    let (name, text) = if reads_verilog { DEMO_VERILOG } else { DEMO_AIGER };
    let scratch = folder
        .is_none()
        .then(|| tempfile::Builder::new().prefix("firstfail-demo-").tempdir())
        .transpose()
        .context("cannot make a folder for the demo")?;
    let file = folder.or(scratch.as_ref().map(|scratch| scratch.path())).unwrap_or(Path::new(".")).join(name);
    if !file.exists() {
        prepare(&file)?;
        write_file(&file, |out| out.write_all(text.as_bytes()))?;
    }
    let arguments =
        DesignArguments { files: vec![file.clone()], no_cache: true, ..DesignArguments::default() };
    let outcome = start(
        &arguments,
        Config { interface, python, ..Config::default() },
        Some(format!("This copy is yours to edit: {}", file.display())),
    );
    if std::fs::read(&file).is_ok_and(|saved| saved != text.as_bytes()) {
        let _ = scratch.map(tempfile::TempDir::keep);
        super::complain(&format!("Your edited demo is in {}", file.display()));
    }
    outcome
}

fn start(arguments: &DesignArguments, config: Config, greeting: Option<String>) -> anyhow::Result<()> {
    let project = interactive_project(arguments, &config)?;
    // A missing file is most likely a slip, and is better reported here than waited for.
    for file in project.recipe.watched_files() {
        file.metadata().with_context(|| file.display().to_string())?;
    }
    require_terminal()?;
    Session { project, preferences: config.interface, export, greeting }.run()
}

fn require_terminal() -> anyhow::Result<()> {
    ensure!(
        std::io::stdout().is_terminal(),
        "the interface needs a terminal; for scripts, use `firstfail check`"
    );
    Ok(())
}

fn export(path: &Path, waveform: &Waveform, property: usize) -> anyhow::Result<()> {
    ensure!(path != Path::new("-"), "name a file to export to");
    prepare(path)?;
    let lasso = waveform.lasso(property);
    if path.extension().is_some_and(|extension| extension == "wit" || extension == "aiw") {
        let cycle =
            waveform.first_true(waveform.design.properties[property].bad).or(lasso.map(|[_, last]| last));
        let is_run =
            |&cycle: &usize| {
                waveform.design.constraints.iter().all(|constraint| {
                    waveform.first_true(!constraint.holds).is_none_or(|broken| broken > cycle)
                })
            };
        let cycle = cycle
            .filter(is_run)
            .context("a witness must be a run that fails the property; export this trace as .vcd")?;
        return write_file(path, |out| {
            write_witness(out, &waveform.design, property, &waveform.trace, cycle + 1)
        });
    }
    write_file(path, |out| write_vcd(out, waveform, lasso.map(|[start, _]| start), &|| false))
}
