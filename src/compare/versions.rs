//! Reads both versions of a design, with the same options.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use circuit::{Design, Place, Signal};
use diagnostic::{Code, Diagnostic, Result};
use frontend::{Loaded, load, load_edited, load_into};
use lower::Blueprint;
use parking_lot::Mutex;
use project::{Format, Sources, Target, VerilogOptions, read_bytes};

use crate::miter;
use crate::revision::Revision;

/// Where the old version comes from.
#[derive(Clone, Debug)]
pub enum Against {
    Files(Vec<PathBuf>),
    /// The same project in a git revision.
    Revision(String),
    /// The same project with these texts.
    Texts(Arc<BTreeMap<Arc<Path>, Arc<str>>>),
}

/// The old version. One that cannot change is read only once.
#[derive(Clone)]
pub struct Baseline {
    pub against: Against,
    known: Arc<Mutex<Option<Known>>>,
}

/// The options and the task that it was read with, and what came of that.
type Known = (VerilogOptions, Option<String>, Arc<Loaded>);

pub struct Compared {
    /// Its design has both versions, and its blueprint is that of the new one.
    pub loaded: Loaded,
    pub old_blueprint: Option<Arc<Blueprint>>,
}

type ShouldStop<'a> = &'a (dyn Fn() -> bool + Sync);

impl std::fmt::Debug for Baseline {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.against.fmt(f)
    }
}

impl Baseline {
    pub fn new(against: Against) -> Self {
        Self { against, known: Arc::default() }
    }

    /// In a few words.
    pub fn title(&self) -> String {
        match &self.against {
            Against::Files(files) => Target { files: files.clone(), ..Target::default() }.title(),
            Against::Revision(name) => name.clone(),
            Against::Texts(_) => "before".into(),
        }
    }

    /// `is_waived` hears of each port that the versions do not share, and tells whether to go on without it.
    pub fn compare(
        &self,
        target: &Target,
        is_waived: &mut dyn FnMut(&Signal, &Sources) -> bool,
        should_stop: ShouldStop,
    ) -> Compared {
        let mut target = target.clone();
        target.verilog.compares = true;
        let (mut new, old) = loop {
            let (new, old) = std::thread::scope(|threads| {
                let old = threads.spawn(|| self.old(&target, should_stop));
                (
                    load(&target, should_stop),
                    old.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
                )
            });
            // A cycle must mean the same on both sides, or a change of clock would go unseen.
            match (&new.design, &old.design) {
                (Ok(a), Ok(b)) if !tick_alike(a, b) && target.verilog.multiclock != Some(true) => {
                    target.verilog.multiclock = Some(true)
                }
                _ => break (new, old),
            }
        };
        new.sources.absorb(&old.sources, |file| file.into());
        let of_old = |own: &Diagnostic| own.clone().with_note("that is in the old version");
        new.design = new.design.and_then(|design| {
            let old = old.design.as_ref().map_err(of_old)?;
            let mut both = miter::build(&design, old, &mut |port| is_waived(port, &new.sources))?;
            let is_news = |own: &&Diagnostic| design.warnings.iter().all(|other| other.code != own.code);
            both.warnings.extend(old.warnings.iter().filter(is_news).map(of_old));
            Ok(both)
        });
        new.design.as_mut().err().into_iter().for_each(|error| new.sources.quote(error));
        Compared { loaded: new, old_blueprint: old.blueprint.clone() }
    }

    fn old(&self, target: &Target, should_stop: ShouldStop) -> Arc<Loaded> {
        let mut target = target.clone();
        target.verilog.auto.clear();
        let mut known = self.known.lock();
        if let Some((.., old)) =
            known.as_ref().filter(|own| (&own.0, &own.1) == (&target.verilog, &target.task))
        {
            return old.clone();
        }
        let old = Arc::new(match &self.against {
            Against::Files(files) => {
                let mut other = Target { files: files.clone(), build: None, ..target };
                // A circuit takes no options.
                if matches!(
                    Format::of(&Target { files: files.clone(), ..Target::default() }),
                    Ok(Format::Aiger)
                ) {
                    (other.verilog, other.task) = Default::default();
                }
                return Arc::new(load(&other, should_stop));
            }
            Against::Revision(name) => {
                of_revision(name, &target, should_stop).unwrap_or_else(|error| Loaded::new(Err(error)))
            }
            Against::Texts(texts) => {
                renamed(load_edited(&target, texts, should_stop), &|file| label("before", file))
            }
        });
        *known = old.design.is_ok().then(|| (target.verilog, target.task, old.clone()));
        old
    }
}

fn tick_alike(a: &Design, b: &Design) -> bool {
    let (Some(a), Some(b)) = (&a.ports, &b.ports) else { return true };
    a.is_multiclock == b.is_multiclock && a.clock.as_ref().zip(b.clock.as_ref()).is_none_or(|(a, b)| a == b)
}

fn of_revision(name: &str, target: &Target, should_stop: ShouldStop) -> Result<Loaded> {
    let revision = Revision::check_out(name, &target.files[0])?;
    let mut target = target.clone();
    target.files = revision.copies_of(&target.files, target.build.is_some())?;
    let paths = target.verilog.includes.iter_mut().chain(target.build.as_mut().map(|build| &mut build.1));
    paths.for_each(|path| *path = revision.copy_of(path));
    // A list or a script may still lead into the work tree.
    let old = load_into(&target, &|| Sources::redirected(revision.folders.clone()), should_stop);
    for file in old.sources.files() {
        let is_ours =
            old.sources.text(file).is_some() && file.extension().is_none_or(|ending| ending != "tcl");
        if let Some(copy) = old
            .sources
            .copy_of(file)
            .filter(|copy| !is_ours && read_bytes(copy).ok() != read_bytes(file).ok())
        {
            let cause = format!(
                "{name} has another {}, but the project names the work tree's",
                within(&copy, &revision).display()
            );
            return Err(Code::Unsupported.error(cause));
        }
    }
    let copy_of =
        |file: &Path| Sources::redirected(revision.folders.clone()).copy_of(file).unwrap_or(file.into());
    Ok(renamed(old, &|file| label(name, within(&copy_of(file), &revision))))
}

fn within<'a>(file: &'a Path, revision: &Revision) -> &'a Path {
    file.strip_prefix(&revision.folders[1]).unwrap_or(file)
}

/// As git names a file of a revision.
fn label(version: &str, file: &Path) -> Arc<Path> {
    Path::new(&format!("{version}:{}", file.display())).into()
}

/// Gives its files names that those of the new version do not have.
fn renamed(mut old: Loaded, name: &dyn Fn(&Path) -> Arc<Path>) -> Loaded {
    let mut names = BTreeMap::<Arc<Path>, Arc<Path>>::new();
    let mut rename =
        |file: &mut Arc<Path>| *file = names.entry(file.clone()).or_insert_with(|| name(file)).clone();
    let of_diagnostic = |own: &mut Diagnostic| own.file.iter_mut().for_each(|file| *file = name(file));
    match &mut old.design {
        Ok(design) => {
            let outputs = design.ports.iter_mut().flat_map(|ports| &mut ports.outputs);
            let places = design.signals.iter_mut().chain(outputs).map(|own| &mut own.place);
            let places = places.chain(design.constraints.iter_mut().map(|own| &mut own.place));
            places.flatten().for_each(|Place { file, .. }| rename(file));
            design.warnings.iter_mut().for_each(of_diagnostic);
        }
        Err(error) => of_diagnostic(error),
    }
    let files = old.blueprint.as_mut().and_then(Arc::get_mut).into_iter().flat_map(|own| &mut own.rtl.files);
    files.filter_map(|file| file.path.as_mut()).for_each(rename);
    let mut sources = Sources::default();
    sources.absorb(&old.sources, name);
    Loaded { sources, ..old }
}
