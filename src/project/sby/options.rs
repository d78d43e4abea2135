//! What the `[options]` of a task ask for.

use std::str::FromStr;

use diagnostic::{Code, Diagnostic, Position, Result};
use lower::{Mode, Rules};
use serde::de::DeserializeOwned;

use super::sections::Sections;
use crate::{Task, TaskOutcome};

const USUAL_DEPTH: usize = 20;
/// Those that are read here, and then those that only steer SymbiYosys's engines or its files.
const OPTIONS: &str = "mode depth skip expect cover_assert multiclock assume_early timeout smtc \
    wait vcd vcd_sim fst cycle_width witrename aigfolds aigvmap aigsyms aigsmt tbtop append append_assume make_model skip_prep";

impl Task {
    pub(super) fn of(sections: &Sections, binds: bool) -> Result<Self> {
        let is_unknown = |name: &&String| !OPTIONS.split_whitespace().any(|known| known == *name);
        if let Some(name) = sections.options.keys().find(is_unknown) {
            return Err(sections.fault(name, format!("unknown option `{name}`")));
        }
        let mode = sections.value("mode", "bmc, prove, cover, live or prep", variant)?;
        let mode: Mode =
            mode.ok_or_else(|| Code::BadSby.error("the task has no `mode` among its [options]"))?;
        let outcomes =
            |text: &str| text.split(',').map(|word| variant(&word.trim().to_ascii_lowercase())).collect();
        let expect = sections.value("expect", "outcomes such as pass,fail", outcomes)?;
        let rules = Rules {
            mode,
            depth: sections.number::<u32>("depth")?.map_or(USUAL_DEPTH, |depth| depth as usize),
            skip: sections.number::<u32>("skip")?.unwrap_or(0) as usize,
            cover_assert: sections.switch("cover_assert")?.unwrap_or(false),
        };
        sections.switch("assume_early")?;
        let engines = Vec::from_iter(
            sections.engines.iter().filter(|(mode, _)| mode.is_none() || mode.as_deref() == sections.mode()),
        );
        let is_smtbmc = !engines.is_empty() && engines.iter().all(|(_, engine)| engine.starts_with("smtbmc"));
        Ok(Self {
            rules,
            expect: expect.unwrap_or(vec![TaskOutcome::Pass]),
            timeout: sections.number("timeout")?,
            is_smtbmc,
            binds,
            top: String::new(),
        })
    }
}

fn variant<T: DeserializeOwned>(name: &str) -> Option<T> {
    serde_json::from_value(name.into()).ok()
}

impl Sections {
    pub fn mode(&self) -> Option<&str> {
        self.options.get("mode").map(|(_, mode)| mode.as_str())
    }

    pub fn switch(&self, name: &str) -> Result<Option<bool>> {
        self.value(name, "`on` or `off`", |text| {
            ["off", "on"].iter().position(|word| *word == text).map(|at| at == 1)
        })
    }

    pub fn fault(&self, option: &str, cause: impl ToString) -> Diagnostic {
        let position = self.options.get(option).map(|&(line, _)| Position::Line(line));
        Diagnostic { position, ..Code::BadSby.error(cause) }
    }

    fn number<T: FromStr>(&self, name: &str) -> Result<Option<T>> {
        self.value(name, "a whole number", |text| text.parse().ok())
    }

    fn value<T>(&self, name: &str, expected: &str, parse: impl Fn(&str) -> Option<T>) -> Result<Option<T>> {
        let given = self.options.get(name).map(|(_, text)| parse(text));
        given
            .map(|value| value.ok_or_else(|| self.fault(name, format!("{name} must be {expected}"))))
            .transpose()
    }
}
