//! `firstfail DESIGN`: the terminal interface.

use std::io::IsTerminal;
use std::path::Path;

use anyhow::{Context, ensure};

use super::args::DesignArguments;
use super::config::Config;
use super::settings::interactive_project;
use crate::evidence::Waveform;
use crate::report::{prepare, write_file, write_vcd, write_witness};
use crate::tui::Session;
use crate::workspace::Project;

pub fn open(arguments: &DesignArguments) -> anyhow::Result<()> {
    let config = Config::read(arguments.config.as_deref())?;
    start(interactive_project(arguments, &config)?, config, None)
}

pub fn start(project: Project, config: Config, greeting: Option<String>) -> anyhow::Result<()> {
    // A missing file is most likely a slip, and is better reported here than waited for.
    for file in project.recipe.watched_files() {
        file.metadata().with_context(|| file.display().to_string())?;
    }
    require_terminal()?;
    Session { project, preferences: config.interface, export, greeting }.run()
}

pub fn require_terminal() -> anyhow::Result<()> {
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
            .filter(|cycle| is_run(cycle) && waveform.trace.starts_in_reset(&waveform.design.aig))
            .context("a witness must be a run that fails the property; export this trace as .vcd")?;
        return write_file(path, |out| {
            write_witness(out, &waveform.design, property, &waveform.trace, cycle + 1)
        });
    }
    write_file(path, |out| write_vcd(out, waveform, lasso.map(|[start, _]| start), &|| false))
}
