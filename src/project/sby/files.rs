//! Lays out a task's files as SymbiYosys does in its folder `src`.

use std::path::{Path, PathBuf};

use diagnostic::{Code, Result};
use itertools::Itertools;

use super::commands::Parsed;
use super::sections::Sections;
use crate::Sources;
use crate::defuse::defused;
use crate::file::decode;
use crate::file_list;
use crate::lexer::tokens;
use crate::stage::{Stage, Staged, tidy};

/// From `src`, this leads to the folder of the `.sby` file.
const OUTSIDE: &str = "../../";
const SOURCE_ENDINGS: [&str; 6] = ["v", "sv", "vh", "svh", "h", "inc"];
const MOST_LISTS: usize = 1000;

struct Layout<'a> {
    stage: &'a mut Stage,
    sources: &'a mut Sources,
    /// The real paths of the folders that are being copied.
    within: Vec<PathBuf>,
}

pub fn lay_out(
    path: &Path,
    sections: &Sections,
    script: &mut Parsed,
    stage: &mut Stage,
    sources: &mut Sources,
) -> Result<()> {
    let (folder, mut layout) =
        (path.parent().unwrap_or(Path::new("")), Layout { stage, sources, within: Vec::new() });
    for (name, (line, source)) in &sections.files {
        let source = locate(folder, source, layout.sources);
        layout
            .copy(&inside(name, *line)?, &source)
            .map_err(|error| error.code.error(error).at_line(*line))?;
    }
    for file in sections
        .inline
        .iter()
        .chain(&script.documents)
        .filter(|file| !sections.files.contains_key(&file.name))
    {
        let staged =
            Staged { original: path.into(), skipped_lines: file.line, text: file.text.as_str().into() };
        layout.stage.put(&inside(&file.name, file.line)?, staged)?;
    }
    for command in script.commands.iter_mut().filter(|command| command.words[0] == "read_slang") {
        layout.spell_out_lists(folder, &mut command.words).map_err(|error| error.at_line(command.line))?;
    }
    // A script or a source may reach past `src` for a file that [files] does not list.
    let words = script.commands.iter().flat_map(|command| &command.words);
    let words = words.map(|word| word.trim_start_matches("-I").trim_matches('"'));
    words.into_iter().try_for_each(|word| layout.reach(folder, word))?;
    let mut next = 0;
    while let Some((name, staged)) =
        layout.stage.files.get_index(next).map(|(name, staged)| (name.clone(), staged.clone()))
    {
        let beside = Path::new(&name).parent().unwrap_or(Path::new(""));
        let strings = tokens(&staged.text)
            .into_iter()
            .filter_map(|token| token.string())
            .filter(|text| text.contains('.'));
        for path in strings
            .flat_map(|text| [Path::new(text).to_owned(), beside.join(text)])
            .filter(|path| !path.ends_with(".."))
        {
            // It may be no path at all. If it is one that cannot be copied, its reader will miss it.
            let _ = layout.reach(folder, &path.to_string_lossy());
        }
        next += 1;
    }
    Ok(())
}

impl Layout<'_> {
    /// Puts the words of each list in the place of its `-f` or `-F`.
    fn spell_out_lists(&mut self, folder: &Path, words: &mut Vec<String>) -> Result<()> {
        for _ in 0..MOST_LISTS {
            let Some(at) = words.windows(2).position(|pair| pair[0] == "-f" || pair[0] == "-F") else {
                return Ok(());
            };
            let name = words[at + 1].trim_matches('"').to_owned();
            let fault =
                |cause: String| Code::BadFileList.error(format!("the list {name} cannot be read: {cause}"));
            self.reach(folder, &name)?;
            let text =
                std::fs::read(self.stage.path().join(&name)).map_err(|error| fault(error.to_string()))?;
            let start = Path::new(&name).parent().filter(|_| words[at] == "-F").unwrap_or(Path::new(""));
            let listed =
                file_list::words(&decode(&text)).into_iter().map(|(_, word)| file_list::expand(&word));
            words.splice(at..at + 2, as_arguments(listed.try_collect().map_err(fault)?, start));
        }
        Err(Code::BadFileList.error("a list of this command includes itself"))
    }

    /// Copies what a path or a pattern names, if that lies outside `src`.
    fn reach(&mut self, folder: &Path, path: &str) -> Result<()> {
        let Some(rest) = tidy(Path::new(path)).and_then(|path| Some(path.strip_prefix(OUTSIDE)?.to_owned()))
        else {
            return Ok(());
        };
        for found in self.sources.search(folder, &rest) {
            let own = found.strip_prefix(folder).unwrap_or(Path::new(&rest));
            let name = format!("{OUTSIDE}{}", decode(own.as_os_str().as_encoded_bytes()));
            if self.stage.lookup(&name).is_none() {
                self.copy(&name, &found)?;
            }
        }
        Ok(())
    }

    fn copy(&mut self, name: &str, source: &Path) -> Result<()> {
        let unreadable = |error| Code::Unreadable.error(error).in_file(source);
        self.sources.note(source);
        if source.is_dir() {
            // A link to a folder is followed, unless it leads in a circle.
            let real = source.canonicalize().map_err(unreadable)?;
            if !self.within.contains(&real) {
                self.within.push(real);
                let mut entries = Vec::from_iter(
                    std::fs::read_dir(source).map_err(unreadable)?.flatten().map(|entry| entry.file_name()),
                );
                entries.sort();
                for entry in
                    entries.iter().filter(|entry| source.join(entry).is_dir() || source.join(entry).is_file())
                {
                    self.copy(&format!("{name}/{}", decode(entry.as_encoded_bytes())), &source.join(entry))?;
                }
                self.within.pop();
            }
            return Ok(());
        }
        let is_source = |path: &Path| {
            path.extension()
                .is_some_and(|own| SOURCE_ENDINGS.iter().any(|ending| own.eq_ignore_ascii_case(ending)))
        };
        if is_source(source) || is_source(Path::new(name)) {
            let text = format!("{}\n", self.sources.read(source)?).into();
            return self.stage.put(name, Staged { original: source.into(), skipped_lines: 0, text });
        }
        // A source may have any name, and only a source has anything to defuse.
        let bytes = std::fs::read(source).map_err(unreadable)?;
        self.stage
            .write(name, str::from_utf8(&bytes).ok().map(|text| defused(text).into_bytes()).unwrap_or(bytes))
    }
}

/// The words of a list, with its paths from `start` on, and a simulator's options in slang's own form.
fn as_arguments(words: Vec<String>, start: &Path) -> Vec<String> {
    let (mut arguments, path) =
        (Vec::<String>::new(), |name: &str| start.join(name).to_string_lossy().into_owned());
    for word in words {
        let parts = |option: &str| {
            word.strip_prefix(option).map(|rest| rest.split('+').filter(|part| !part.is_empty()))
        };
        let is_value =
            arguments.last().is_some_and(|last| ["-D", "-G", "--top", "--std"].contains(&last.as_str()));
        match word.strip_prefix("-I").filter(|folder| !folder.is_empty()) {
            Some(folder) => arguments.push(format!("-I{}", path(folder))),
            _ if let Some(folders) = parts("+incdir+") => {
                arguments.extend(folders.map(|own| format!("-I{}", path(own))))
            }
            _ if let Some(macros) = parts("+define+") => {
                arguments.extend(macros.map(|own| format!("-D{own}")))
            }
            _ if is_value || word.starts_with(['-', '+']) => arguments.push(word.clone()),
            _ => arguments.push(path(&word)),
        }
    }
    arguments
}

fn inside(name: &str, line: usize) -> Result<String> {
    tidy(Path::new(name)).filter(|name| !name.starts_with("..")).ok_or_else(|| {
        Code::BadSby
            .error(format!("`{name}` must be a relative name that stays inside the work folder"))
            .at_line(line)
    })
}

/// Beside the `.sby` file, or else in the current folder, where SymbiYosys looks.
fn locate(folder: &Path, source: &str, sources: &mut Sources) -> PathBuf {
    let source = PathBuf::from(&*shellexpand::full(source).unwrap_or(source.into()));
    sources.choose([folder.join(&source), source])
}
