//! The folder of `--traces`: a witness and a VCD for each failure, written as it is found.
//!
//! A witness is small and is written at once. A VCD can take a while, so another thread writes
//! those, and a timeout may leave some out.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Duration;

use circuit::{Design, file_stem};
use crossbeam_channel::{Receiver, Sender, unbounded};
use diagnostic::{Code, Result};
use engine::Control;
use evidence::{Counterexample, Waveform};

use super::{Guard, OutputKind, prepare, write_vcd, write_witness};

type Job = (PathBuf, Arc<Design>, Counterexample);

pub struct TraceFolder {
    folder: PathBuf,
    guard: Guard,
    /// By property.
    pub witnesses: BTreeMap<usize, PathBuf>,
    jobs: Option<Sender<Job>>,
    writer: Option<JoinHandle<Result<bool>>>,
    control: Arc<Control>,
}

impl TraceFolder {
    pub fn create(folder: &Path, guard: &Guard) -> Result<Self> {
        prepare(&folder.join("0.wit"))?;
        let (jobs, queue) = unbounded();
        let control = Arc::new(Control::default());
        let (shared, writers_guard) = (control.clone(), guard.clone());
        let writer = std::thread::spawn(move || write_vcds(&queue, &shared, &writers_guard));
        Ok(Self {
            folder: folder.to_owned(),
            guard: guard.clone(),
            witnesses: BTreeMap::new(),
            jobs: Some(jobs),
            writer: Some(writer),
            control,
        })
    }

    /// Writes a property's counterexample, over any earlier one.
    pub fn add(&mut self, design: &Arc<Design>, failure: &Counterexample) -> Result<()> {
        let path = self.path(design, failure.property, "wit");
        self.guard.write(&path, OutputKind::Witness, |out| {
            write_witness(out, design, failure.property, &failure.trace, failure.cycle + 1)
        })?;
        // If the writer has failed, `finish` says why.
        self.jobs
            .iter()
            .for_each(|jobs| drop(jobs.send((path.with_extension("vcd"), design.clone(), failure.clone()))));
        self.witnesses.insert(failure.property, path);
        Ok(())
    }

    /// Writes a counterexample to induction. It is no run, so it gets no witness.
    pub fn add_induction(&self, waveform: &Waveform, property: usize) -> Result<PathBuf> {
        let path = self.path(&waveform.design, property, "induction.vcd");
        self.guard
            .write(&path, OutputKind::Vcd, |out| write_vcd(out, waveform, None, &|| false))
            .map(|()| path)
    }

    /// Writes the two runs of an escape: that of the design, and that of the wrong version.
    pub fn add_escape(&self, name: &str, runs: [&Waveform; 2]) -> Result<[PathBuf; 2]> {
        let paths =
            ["right", "wrong"].map(|side| self.folder.join(format!("escape-{}.{side}.vcd", file_stem(name))));
        for (path, run) in paths.iter().zip(runs) {
            self.guard.write(path, OutputKind::Vcd, |out| write_vcd(out, run, None, &|| false))?;
        }
        Ok(paths)
    }

    fn path(&self, design: &Design, property: usize, ending: &str) -> PathBuf {
        self.folder.join(format!("{property}-{}.{ending}", file_stem(&design.properties[property].name)))
    }

    /// Waits for the VCDs until `out_of_time`. Returns whether all were written.
    pub fn finish(&mut self, out_of_time: impl Fn() -> bool) -> Result<bool> {
        self.jobs = None;
        let Some(writer) = self.writer.take() else { return Ok(true) };
        while !writer.is_finished() {
            if out_of_time() {
                self.control.cancel();
            }
            std::thread::sleep(Duration::from_millis(1));
        }
        writer.join().unwrap_or_else(|_| Err(Code::Internal.error("internal error while writing a VCD")))
    }
}

fn write_vcds(queue: &Receiver<Job>, control: &Control, guard: &Guard) -> Result<bool> {
    let (mut waiting, mut all_written) = (BTreeMap::new(), true);
    loop {
        // Only the latest counterexample of a property is worth writing.
        let next = if waiting.is_empty() { queue.recv().ok() } else { None };
        waiting.extend(
            next.into_iter().chain(queue.try_iter()).map(|(path, design, failure)| (path, (design, failure))),
        );
        let Some((path, (design, failure))) = waiting.pop_first() else {
            return Ok(all_written);
        };
        let should_stop = || control.is_cancelled();
        let waveform = (!should_stop())
            .then(|| Waveform::new(design, Arc::new(failure.trace.resized(failure.cycle + 1)), &should_stop));
        match waveform.flatten().map(|waveform| {
            guard.write(&path, OutputKind::Vcd, |out| {
                write_vcd(out, &waveform, failure.lasso.map(|lasso| lasso.start), &should_stop)
            })
        }) {
            Some(Ok(())) => {}
            Some(Err(error)) if !should_stop() => return Err(error),
            _ => {
                // An older VCD would not match the witness beside it.
                let _ = guard.remove(&path, OutputKind::Vcd);
                all_written = false;
            }
        }
    }
}
