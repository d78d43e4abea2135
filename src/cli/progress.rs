//! The progress bar of `check`, on standard error when that is a terminal.

use std::time::{Duration, Instant};

use circuit::printable;
use engine::Verdict;
use evidence::Scope;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use workspace::Results;

const INTERVAL: Duration = Duration::from_millis(80);

pub struct Progress {
    bar: ProgressBar,
    shown: Instant,
}

impl Progress {
    pub fn new(title: &str) -> Self {
        let style = ProgressStyle::with_template(
            "{spinner:.cyan} {prefix} {bar:20.green/dim} {pos}/{len} {elapsed} {wide_msg}",
        );
        let bar = ProgressBar::new(0).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        Self {
            bar: bar.with_prefix(printable(title).into_owned()).with_finish(ProgressFinish::AndClear),
            shown: Instant::now(),
        }
    }

    pub fn show(&mut self, results: Option<&Results>) {
        if self.bar.is_hidden() || self.shown.elapsed() < INTERVAL {
            return;
        }
        let Some(Results { findings, selected, coverage, .. }) = results else {
            return self.set(0, 0, "reading the design".into());
        };
        if let Some(tally) =
            coverage.as_ref().filter(|own| findings.finished && !own.finished).map(|own| own.tally())
        {
            let decided = tally.total() - tally.count(coverage::Status::Unknown);
            return self.set(
                decided,
                tally.total(),
                format!("coverage, {}% checked", tally.percent().floor()),
            );
        }
        let scope = findings.working_on.unwrap_or(Scope::Local);
        let decided =
            findings.properties.iter().filter(|finding| finding.verdict(scope) != Verdict::Unknown).count();
        let activity = match findings.working_on {
            Some(Scope::Global) => "global verdicts",
            None if findings.finished => "certifying",
            _ => "local verdicts",
        };
        let total = selected.iter().filter(|&&selected| selected).count();
        self.set(decided, total, format!("{activity}, {} failing first", findings.debugging_set().count()));
    }

    pub fn set(&mut self, done: usize, total: usize, message: String) {
        self.bar.set_length(total as u64);
        self.bar.set_position(done as u64);
        self.bar.set_message(message);
        self.shown = Instant::now();
    }
}
