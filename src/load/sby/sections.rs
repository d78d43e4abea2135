//! The sections of one task of a `.sby` file.

use super::tasks::Line;
use crate::load::{LoadError, Position};

pub struct Inline {
    pub name: String,
    /// The line of its header.
    pub line: usize,
    pub text: String,
}

#[derive(Default)]
pub struct Sections {
    /// The line, the name for the script, and the path as written.
    pub files: Vec<(usize, String, String)>,
    pub inline: Vec<Inline>,
    pub script: Vec<Line>,
    pub mode: Option<String>,
    pub multiclock: bool,
    /// The options and sections that only SymbiYosys has a use for.
    pub unused: Vec<String>,
}

impl Sections {
    pub fn parse(lines: &[Line]) -> Result<Self, LoadError> {
        let (mut sections, mut section) = (Self::default(), String::new());
        for (number, raw) in lines {
            let (line, fault) = (raw.trim(), |cause: String| LoadError::at(Position::Line(*number), cause));
            let in_file = section == "file";
            if let Some(header) = if in_file { raw.as_str() } else { line }
                .strip_prefix('[')
                .and_then(|rest| rest.strip_suffix(']'))
            {
                let (name, argument) =
                    header.trim().split_once(char::is_whitespace).unwrap_or((header.trim(), ""));
                match name {
                    "file" => sections.inline.push(Inline {
                        name: argument.trim().to_owned(),
                        line: *number,
                        text: String::new(),
                    }),
                    "options" | "script" | "files" => {}
                    "engines" | "autotune" | "cancelledby" | "setup" | "stage" => {
                        sections.note(format!("[{name}]"))
                    }
                    _ => return Err(fault(format!("unknown section [{name}]"))),
                }
                section = name.to_owned();
            } else if let Some(file) = sections.inline.last_mut().filter(|_| in_file) {
                // Lines of other tasks leave blanks, so that these keep their numbers.
                let missing = (number - file.line).saturating_sub(1 + file.text.matches('\n').count());
                file.text += &format!("{}{raw}\n", "\n".repeat(missing));
            } else if !line.is_empty() && !line.starts_with('#') {
                sections.take(&section, *number, line).map_err(fault)?;
            }
        }
        Ok(sections)
    }

    fn take(&mut self, section: &str, number: usize, line: &str) -> Result<(), String> {
        let words: Vec<&str> = line.split_whitespace().take_while(|word| !word.starts_with('#')).collect();
        match (section, &words[..]) {
            ("", _) => return Err("expected a section, such as [options]".into()),
            ("script", _) => self.script.push((number, line.to_owned())),
            ("options", ["mode", mode]) => self.mode = Some((*mode).to_owned()),
            ("options", ["multiclock", value @ ("on" | "off")]) => self.multiclock = *value == "on",
            ("options", ["multiclock", ..]) => return Err("multiclock must be `on` or `off`".into()),
            ("options", [name, ..]) => self.note((*name).to_owned()),
            ("files", [path]) => {
                let name = path.trim_end_matches('/').rsplit('/').next().unwrap_or_default();
                self.files.push((number, name.to_owned(), (*path).to_owned()));
            }
            ("files", [name, path]) => self.files.push((number, (*name).to_owned(), (*path).to_owned())),
            ("files", _) => return Err("expected a path, or a name and a path".into()),
            _ => {}
        }
        Ok(())
    }

    fn note(&mut self, unused: String) {
        if !self.unused.contains(&unused) {
            self.unused.push(unused);
        }
    }
}
