//! `firstfail DESIGN`: the terminal interface.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use diagnostic::{Code, Result, ensure};
use evidence::Waveform;
use report::{Guard, OutputKind, prepare, write_signal_list, write_vcd, write_witness};
use tui::{Configuration, Exporter, Session};
use workspace::Project;

use super::args::DesignArguments;
use super::config::Config;
use super::earlier::CONFIG_FILE;
use super::settings::interactive_project;

pub fn open(arguments: DesignArguments) -> Result<()> {
    let named = arguments.config.clone();
    start(named, move |config| interactive_project(&arguments, config), None)
}

/// `settle` makes the project from the configuration, at first and whenever that is saved.
pub fn start(
    named: Option<PathBuf>,
    settle: impl Fn(&Config) -> Result<Project> + 'static,
    greeting: Option<String>,
) -> Result<()> {
    let file = named.clone().unwrap_or(CONFIG_FILE.into());
    let read = move || {
        let config = Config::read(named.as_deref())?;
        Ok((settle(&config)?, config.interface))
    };
    let (project, preferences) = read()?;
    // A missing file is most likely a slip, and is better reported here than waited for.
    for file in project.target.watched_files() {
        file.metadata().map_err(|error| Code::Unreadable.error(error).in_file(file))?;
    }
    require_terminal()?;
    let (configuration, exporter) =
        (Configuration { file, read: Box::new(read) }, Exporter { admit, write: export });
    Session { project, preferences, configuration, exporter, greeting }.run()
}

pub fn require_terminal() -> Result<()> {
    ensure!(
        std::io::stdout().is_terminal(),
        Usage,
        "the interface needs a terminal; for scripts, use `firstfail check`"
    );
    Ok(())
}

fn kind_of(path: &Path) -> OutputKind {
    let is_witness = path.extension().is_some_and(|extension| extension == "wit" || extension == "aiw");
    match path.extension() {
        _ if is_witness => OutputKind::Witness,
        Some(extension) if extension == "gtkw" => OutputKind::SignalList,
        _ => OutputKind::Vcd,
    }
}

fn admit(path: &Path, inputs: &[PathBuf]) -> Result<()> {
    ensure!(path != Path::new("-"), Usage, "name a file to export to");
    let guard = Guard::default();
    guard.protect(inputs.iter().map(PathBuf::as_path));
    (kind_of(path) == OutputKind::SignalList)
        .then(|| guard.admit(&path.with_extension("vcd"), OutputKind::Vcd))
        .transpose()?;
    guard.admit(path, kind_of(path))
}

fn export(path: &Path, waveform: &Waveform, property: usize, signals: &[usize]) -> Result<()> {
    prepare(path)?;
    let (guard, kind, lasso) = (Guard::default(), kind_of(path), waveform.lasso(property));
    if kind == OutputKind::SignalList {
        let (vcd, signals) = (
            path.with_extension("vcd"),
            Vec::from_iter(signals.iter().map(|&own| &waveform.design.signals[own])),
        );
        export(&vcd, waveform, property, &[])?;
        return guard.write(path, kind, |out| write_signal_list(out, &std::path::absolute(&vcd)?, &signals));
    }
    if kind == OutputKind::Witness {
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
            .ok_or_else(|| {
                Code::Usage
                    .error("a witness must be a run that fails the property; export this trace as .vcd")
            })?;
        return guard.write(path, kind, |out| {
            write_witness(out, &waveform.design, property, &waveform.trace, cycle + 1)
        });
    }
    guard.write(path, kind, |out| write_vcd(out, waveform, lasso.map(|[start, _]| start), &|| false))
}
