//! What the user has chosen not to be told of, and why: by a comment on the line, or in the configuration.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use circuit::Place;
use diagnostic::{Code, Diagnostic};

use crate::Sources;

/// A comment goes on with the checks that it waives, a colon and the reason.
const MARK: &str = "firstfail waive ";

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Waiver {
    /// `coverage`, or a kind of automatic check.
    pub check: String,
    /// The file's path, or the end of it.
    pub file: PathBuf,
    pub lines: RangeInclusive<usize>,
    pub reason: String,
}

impl Waiver {
    fn covers(&self, place: &Place) -> bool {
        let end = PathBuf::from_iter(self.file.components().skip_while(|part| part.as_os_str() == "."));
        let is_same =
            || self.file.canonicalize().is_ok_and(|own| place.file.canonicalize().ok() == Some(own));
        self.lines.contains(&place.line) && (place.file.ends_with(end) || is_same())
    }
}

/// The waivers of one check.
pub struct Waivers {
    all: Vec<Waiver>,
    /// How many of them, at the start, are configured.
    configured: usize,
    /// Of comments that waive nothing as they are written.
    pub warnings: Vec<Diagnostic>,
}

impl Waivers {
    pub fn of(check: &str, configured: &[Waiver], sources: &Sources) -> Self {
        let all = Vec::from_iter(configured.iter().filter(|waiver| waiver.check == check).cloned());
        let mut this = Self { configured: all.len(), all, warnings: Vec::new() };
        for file in sources.files() {
            let text = sources.text(file).filter(|text| text.contains(MARK)).unwrap_or_default();
            for (line, text) in (1..).zip(text.lines()) {
                let Some((code, rest)) = text.split_once(MARK) else { continue };
                let rest = rest.split("*/").next().unwrap_or_default();
                let (checks, reason) = rest.split_once(':').unwrap_or((rest, ""));
                let is_comment = code.contains("//") || code.contains("/*");
                if !is_comment || !checks.split([',', ' ', '\t']).any(|own| own == check) {
                    continue;
                }
                let (check, reason) = (check.to_owned(), reason.trim().to_owned());
                if reason.is_empty() {
                    let message = format!("a waiver needs a reason: `// {MARK}{check}: REASON`");
                    let place = Place { file: file.into(), line };
                    this.warnings.push(Code::NoEffect.warning(message).in_place(Some(&place)));
                } else {
                    this.all.push(Waiver { check, file: file.into(), lines: line..=line, reason });
                }
            }
        }
        this
    }

    pub fn reason(&self, place: &Place) -> Option<&str> {
        let (configured, comments) = self.all.split_at(self.configured);
        let comment =
            comments.iter().find(|own| *own.lines.start() == place.line && *own.file == *place.file);
        comment.or_else(|| configured.iter().find(|own| own.covers(place))).map(|own| &*own.reason)
    }

    /// Warns of each that has none of these places, since lines move.
    pub fn idle<'a>(&'a self, places: &'a [Place]) -> impl Iterator<Item = Diagnostic> + 'a {
        let idle = self.all.iter().filter(|waiver| !places.iter().any(|place| waiver.covers(place)));
        idle.map(|Waiver { check, file, lines, reason }| {
            let line = if *lines.end() == usize::MAX { String::new() } else { format!(":{}", lines.start()) };
            Code::NoEffect.warning(format!(
                "the waiver of {check} at {}{line} waives nothing: {reason}",
                file.display()
            ))
        })
    }
}
