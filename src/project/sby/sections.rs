//! The sections of one task of a `.sby` file.

use diagnostic::{Code, Result};
use indexmap::IndexMap;

use super::tasks::Line;

const SECTIONS: [&str; 9] =
    ["options", "engines", "script", "file", "files", "autotune", "cancelledby", "setup", "stage"];

/// A file whose text is in the `.sby` file.
pub struct Inline {
    pub name: String,
    /// The line before its first.
    pub line: usize,
    pub text: String,
}

#[derive(Default)]
pub struct Sections {
    /// By the name that the script knows: the line, and the path as written.
    pub files: IndexMap<String, (usize, String)>,
    pub inline: Vec<Inline>,
    pub script: Vec<Line>,
    pub options: IndexMap<String, Line>,
    /// Each with the mode that it is for, if it is for only one.
    pub engines: Vec<(Option<String>, String)>,
    /// The headers of those that SymbiYosys has planned but cannot run.
    pub unsupported: Vec<Line>,
    /// The files whose name another has taken.
    pub replaced: Vec<Line>,
}

impl Inline {
    /// Lines of other tasks leave blanks, so that the rest keep their numbers.
    pub fn push(&mut self, (number, text): &Line) {
        let missing = number.saturating_sub(self.line + 1 + self.text.matches('\n').count());
        let is_continued = self.text.ends_with("\\\n");
        self.text += &format!("{}{text}\n", "\n".repeat(if is_continued { 0 } else { missing }));
    }
}

impl Sections {
    pub fn parse(lines: &[Line]) -> Result<Self> {
        let (mut sections, mut section) = (Self::default(), ("", ""));
        for line @ (number, raw) in lines {
            let fault = |cause: String| Code::BadSby.error(cause).at_line(*number);
            let is_verbatim = matches!(section.0, "file" | "script");
            let text = if is_verbatim { raw.trim() } else { without_comment(raw) };
            // An indented range in a source is no header.
            let is_meant = |&(name, argument): &(&str, &str)| {
                let is_usual = ["options", "engines", "script", "files"].contains(&name)
                    || name == "file" && !argument.is_empty();
                !is_verbatim || raw.starts_with('[') || is_usual
            };
            match (header(text).filter(is_meant), sections.inline.last_mut()) {
                (Some((name, _)), _) if !SECTIONS.contains(&name) => {
                    return Err(fault(format!("unknown section [{name}]")));
                }
                (Some(next @ (name, argument)), _) => {
                    let file = Inline { name: argument.to_owned(), line: *number, text: String::new() };
                    sections.inline.extend((name == "file").then_some(file));
                    sections
                        .unsupported
                        .extend(matches!(name, "setup" | "stage").then(|| (*number, name.into())));
                    section = next;
                }
                (None, Some(file)) if section.0 == "file" => file.push(line),
                _ if section.0 == "script" => sections.script.push(line.clone()),
                _ if text.is_empty() => {}
                _ => sections.take(section, *number, text).map_err(fault)?,
            }
        }
        let hidden = sections.inline.iter().enumerate().filter(|(place, file)| {
            sections.files.contains_key(&file.name)
                || sections.inline[place + 1..].iter().any(|later| later.name == file.name)
        });
        sections.replaced.extend(Vec::from_iter(hidden.map(|(_, file)| (file.line, file.name.clone()))));
        Ok(sections)
    }

    fn list(&mut self, name: &str, number: usize, path: &str) {
        let earlier = self.files.insert(name.into(), (number, path.into()));
        self.replaced.extend(earlier.filter(|(_, own)| own != path).map(|(line, _)| (line, name.into())));
    }

    fn take(&mut self, (section, argument): (&str, &str), number: usize, line: &str) -> Result<(), String> {
        match (section, &line.split_whitespace().collect::<Vec<_>>()[..]) {
            ("", _) => return Err("expected a section, such as [options]".into()),
            ("options", [name, ..]) => {
                drop(self.options.insert((*name).into(), (number, line[name.len()..].trim().into())))
            }
            ("engines", _) => {
                self.engines.push(((!argument.is_empty()).then(|| argument.into()), line.into()))
            }
            ("files", [path]) => {
                let name = path.trim_end_matches('/').rsplit('/').next().unwrap_or_default();
                self.list(name, number, path);
            }
            ("files", [name, path]) => self.list(name, number, path),
            ("files", _) => return Err("expected a path, or a name and a path".into()),
            _ => {}
        }
        Ok(())
    }
}

/// The name of a section, and what follows that.
fn header(line: &str) -> Option<(&str, &str)> {
    let inside = line.strip_prefix('[')?.strip_suffix(']')?.trim();
    Some(
        inside
            .split_once(char::is_whitespace)
            .map_or((inside, ""), |(name, argument)| (name, argument.trim())),
    )
}

fn without_comment(line: &str) -> &str {
    let starts = |&(at, _): &(usize, &str)| at == 0 || line[..at].ends_with(char::is_whitespace);
    line[..line.match_indices('#').find(starts).map_or(line.len(), |(at, _)| at)].trim()
}
