//! All that made a circuit, kept so that it can be made again with a record. A check needs none, and so
//! pays nothing for it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use circuit::{Design, Edge};

use super::design::{Detail, Options, recorded};
use super::model::{Beat, Probed, Settings, Start, probed_model};
use super::record::Record;

/// Expressions and statements are read and lowered by recursion, as deep as their limits allow.
const STACK_BYTES: usize = 512 << 20;

/// What `$readmemh` has read: the name, the source that names it, and the text.
pub type DataFile = (String, Option<PathBuf>, Arc<str>);

pub struct Blueprint {
    pub rtl: rtl::Design,
    pub black_boxes: Vec<String>,
    pub boxed_instances: Vec<String>,
    pub cutpoints: Vec<String>,
    pub data_files: Vec<DataFile>,
    pub settings: Settings,
}

pub struct Annotated {
    /// Without taps it is the design, with further gates.
    pub design: Design,
    pub record: Record,
    /// By probe; `None` for one whose value the design leaves open.
    pub edges: Vec<Option<Edge>>,
    /// By ticking.
    pub beats: Vec<Beat>,
    /// Present under `--reset`.
    pub start: Option<Start>,
    /// The one clock, if each cycle is a tick of it and something has read it.
    pub clock: Option<Edge>,
}

impl Blueprint {
    /// `None` if stopped.
    pub fn annotate(&self, should_stop: &(dyn Fn() -> bool + Sync)) -> Option<Annotated> {
        self.lower(Detail::Record, should_stop)
    }

    /// The same with a tap on each value: a gate whose second operand is true. Taps hinder folding, so
    /// this may also pass a limit that the design does not.
    pub fn annotate_with_taps(&self, should_stop: &(dyn Fn() -> bool + Sync)) -> Option<Annotated> {
        self.lower(Detail::Taps, should_stop)
    }

    /// The same with a tap only on what each assignment writes. Of the record it has the variables and the writes.
    pub fn annotate_writes(&self, should_stop: &(dyn Fn() -> bool + Sync)) -> Option<Annotated> {
        self.lower(Detail::Writes, should_stop)
    }

    fn lower(&self, detail: Detail, should_stop: &(dyn Fn() -> bool + Sync)) -> Option<Annotated> {
        on_deep_stack(|| {
            let mut read_file = |name: &str, source: Option<&Path>| {
                let file = self.data_files.iter().find(|file| file.0 == name && file.1.as_deref() == source);
                file.map(|file| file.2.clone()).ok_or_else(|| format!("there is no file {name}"))
            };
            let options = Options {
                black_boxes: &self.black_boxes,
                boxed_instances: &self.boxed_instances,
                cutpoints: &self.cutpoints,
                auto: if detail == Detail::Writes { &[] } else { &self.settings.auto },
                read_file: &mut read_file,
                should_stop,
            };
            let (netlist, record) = recorded(&self.rtl, options, detail)?;
            // What feeds only a cover is no part of the design, whatever the task.
            let settings = Settings { keeps_covers: detail == Detail::Writes, ..self.settings.clone() };
            let Probed { design, edges, beats, start, clock } =
                probed_model(netlist, &settings, &record, detail != Detail::Record)?;
            Some(Annotated { design, record, edges, beats, start, clock })
        })
    }
}

/// Runs work on a stack that has room for the deepest design.
pub fn on_deep_stack<T: Send>(work: impl Fn() -> T + Sync) -> T {
    std::thread::scope(|scope| {
        match std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, &work) {
            Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            // A limit on address space leaves the stack that there is, which serves all but the deepest designs.
            Err(_) => work(),
        }
    })
}
