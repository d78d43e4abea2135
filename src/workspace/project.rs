//! Everything that says what to check and how.

use std::time::Duration;

use circuit::{Design, Expect, Property};
use compare::Baseline;
use diagnostic::{Code, Result};
use engine::Options;
use project::{Target, Task, Waiver};
use wildmatch::WildMatch;

use super::{Cache, Shard};

#[derive(Clone, Debug)]
pub struct Watch {
    /// Patterns of further files whose change starts a revision.
    pub globs: Vec<String>,
    /// How often to look at the files, for changes that the system does not announce.
    pub poll: Duration,
}

#[derive(Clone, Debug, Default)]
pub struct Project {
    pub target: Target,
    pub options: Options,
    /// Patterns of the properties to treat as covers.
    pub expect_fail: Vec<String>,
    /// Patterns of the properties to decide; none means all.
    pub only: Vec<String>,
    /// Patterns of those whose failures are to be explained.
    pub why: Vec<String>,
    pub shard: Option<Shard>,
    pub cache: Option<Cache>,
    pub certify: bool,
    pub tells_stats: bool,
    /// Present to go on to coverage.
    pub coverage: Option<coverage::Settings>,
    /// The least percentage of checked lines that passes.
    pub fail_under: Option<f64>,
    pub waivers: Vec<Waiver>,
    /// Present to check that the outputs are those of another version.
    pub against: Option<Baseline>,
    /// Patterns of the ports that the versions need not share.
    pub waived_ports: Vec<String>,
    /// In bytes.
    pub memory_limit: Option<usize>,
    /// `None` checks the design once.
    pub watch: Option<Watch>,
}

impl Project {
    /// Asks for coverage, and for what that needs.
    pub fn cover(&mut self) {
        let usual = coverage::Settings::default();
        let patience = self.options.property_timeout.unwrap_or(usual.patience);
        (self.coverage, self.options.global) = (Some(coverage::Settings { patience, ..usual }), true);
    }

    /// The cycles that it is enough to look at.
    pub fn depth(&self, task: Option<&Task>) -> Option<usize> {
        self.options.depth.into_iter().chain(task.and_then(Task::bound)).min()
    }

    /// Where its files are, which all its tasks and settings share.
    pub fn key(&self) -> String {
        let whole = |file: &std::path::PathBuf| {
            std::path::absolute(file).unwrap_or(file.clone()).to_string_lossy().into_owned()
        };
        Vec::from_iter(self.target.files.iter().map(whole)).join("\0")
    }

    /// A design is known by where it is and how it is built, not by what it holds, which edits change.
    pub(super) fn cache_key(&self) -> String {
        let Target { task, verilog, manifest, .. } = &self.target;
        let settings = [task, &verilog.top].map(|setting| setting.clone().unwrap_or_default());
        let values =
            verilog.defines.iter().chain(&verilog.parameters).map(|(name, value)| format!("{name}={value}"));
        let shard = self.shard.map(|shard| format!("{}/{}", shard.index, shard.count));
        let comparison = self.against.as_ref().map(|_| "against".to_owned());
        let values = values.chain(manifest.targets.iter().cloned());
        Vec::from_iter([self.key()].into_iter().chain(settings).chain(values).chain(shard).chain(comparison))
            .join("\0")
    }

    pub fn asks_why(&self, property: &Property) -> bool {
        self.why.iter().any(|pattern| is_called(property, &WildMatch::new(pattern)))
    }

    /// Marks the design's covers, and returns by property whether to decide it.
    pub fn select(&self, design: &mut Design) -> Result<Vec<bool>> {
        let covers = matching(design, "--expect-fail", &self.expect_fail)?;
        for (property, _) in design.properties.iter_mut().zip(covers).filter(|&(_, cover)| cover) {
            property.expect = Expect::Fail;
        }
        matching(design, "--why", &self.why)?;
        let mut selected = matching(design, "--only", &self.only)?;
        if self.only.is_empty() {
            selected.fill(true);
        }
        // Any assertion may catch a line, so with coverage the shards share out only the lines.
        Ok(self
            .shard
            .filter(|_| self.coverage.is_none())
            .map_or(selected.clone(), |shard| shard.part_of(design, &selected)))
    }
}

fn is_called(property: &Property, glob: &WildMatch) -> bool {
    glob.matches(&property.name) || property.path.as_ref().is_some_and(|path| glob.matches(path))
}

/// A pattern that matches nothing is most likely a slip, and could turn a failure into a pass.
fn matching(design: &Design, option: &str, patterns: &[String]) -> Result<Vec<bool>> {
    let mut matched = vec![false; design.properties.len()];
    for pattern in patterns {
        let glob = WildMatch::new(pattern);
        let hits: Vec<usize> =
            (0..matched.len()).filter(|&index| is_called(&design.properties[index], &glob)).collect();
        if hits.is_empty() {
            let names: Vec<&str> = design.properties.iter().take(3).map(|property| &*property.name).collect();
            return Err(Code::NoMatch.error(format!(
                "{option} `{pattern}` matches no property; their names are like {}",
                names.join(", ")
            )));
        }
        hits.into_iter().for_each(|index| matched[index] = true);
    }
    Ok(matched)
}
