//! `.f` files: the options and sources that simulators take.

use std::path::{Path, PathBuf};

use diagnostic::{Code, Result};

use super::paths::on_disk;
use super::recipe::{Recipe, Step};
use super::{Sources, Target};

/// Options that choose a language or tune a simulator, by their start.
const IGNORED: &str = "-sv +v2k +systemverilogext+ +verilog2001ext+ -timescale= -full64 -64 -assert -debug \
    -kdb -lca -W +lint -nowarn +notimingcheck +nospecify -mfcu --single-unit +librescan";
/// The same, with a value after them.
const IGNORED_WITH_VALUE: [&str; 5] = ["-timescale", "--timescale", "-l", "-work", "-access"];

pub fn is_list(path: &Path) -> bool {
    path.extension()
        .is_some_and(|own| ["f", "flist", "fl", "vc"].iter().any(|end| own.eq_ignore_ascii_case(end)))
}

pub fn is_rtlil(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("il"))
}

/// Reads the sources and lists that the user names. Options win over what a list says.
pub fn read(target: &Target, sources: &mut Sources, _: &dyn Fn() -> bool) -> Result<Recipe> {
    add(Recipe::default(), target, sources)
}

/// The same, after what a recipe has already.
pub fn add(mut recipe: Recipe, target: &Target, sources: &mut Sources) -> Result<Recipe> {
    let locate = &|name: &str| [name.into(), name.into()];
    for file in &target.files {
        match is_list(file) {
            true => ListReader { recipe: &mut recipe, sources, open: Vec::new(), locate }.list(file, true)?,
            false => recipe.steps.push(Step::Read(file.clone())),
        }
    }
    recipe.steps.extend(Step::macros_of(&target.verilog));
    recipe.steps.sort_by_key(|step| matches!(step, Step::Read(_)));
    if recipe.files().any(|file| is_rtlil(file)) {
        recipe.needs_yosys = Some(Code::NeedsYosys.error("only Yosys can read RTLIL"));
    }
    recipe.overrule(&target.verilog).map(|()| recipe)
}

/// Reads the words of a list as the arguments of a command.
pub fn read_words(
    words: Vec<String>,
    locate: Locate,
    recipe: &mut Recipe,
    sources: &mut Sources,
) -> Result<(), String> {
    let (mut reader, mut words) =
        (ListReader { recipe, sources, open: Vec::new(), locate }, words.into_iter());
    while let Some(word) = words.next() {
        let nested =
            reader.take(&word, &mut || words.next().ok_or(format!("`{word}` needs a value")), locate)?;
        nested.map_or(Ok(()), |list| reader.list(&list, word == "-F")).map_err(|error| error.to_string())?;
    }
    Ok(())
}

/// Gives the two places at which a name is looked for, in order.
type Locate<'a> = &'a dyn Fn(&str) -> [PathBuf; 2];

struct ListReader<'a> {
    recipe: &'a mut Recipe,
    sources: &'a mut Sources,
    /// The lists being read.
    open: Vec<PathBuf>,
    /// Finds a path that does not start beside its list.
    locate: Locate<'a>,
}

impl ListReader<'_> {
    /// With `is_local`, as for `-F`, a path starts beside the list and else in the current folder.
    /// Otherwise those are tried the other way round.
    fn list(&mut self, path: &Path, is_local: bool) -> Result<()> {
        let (text, real) = (self.sources.read(path)?, path.canonicalize().unwrap_or(path.into()));
        if self.open.contains(&real) {
            return Err(Code::BadFileList.error("this list includes itself").in_file(path));
        }
        self.open.push(real);
        let elsewhere = self.locate;
        let locate = |name: &str| {
            let [near, far] = elsewhere(name).map(on_disk);
            let here = if !near.exists() && far.exists() { far } else { near };
            let beside = path.parent().unwrap_or(Path::new("")).join(name);
            if is_local { [beside, here] } else { [here, beside] }
        };
        let mut words = words(&text).into_iter();
        while let Some((line, word)) = words.next() {
            let at = |cause: String| Code::BadFileList.error(cause).at_line(line).in_file(path);
            let word = expand(&word).map_err(at)?;
            let mut value = || expand(&words.next().ok_or_else(|| format!("`{word}` needs a value"))?.1);
            let nested = self.take(&word, &mut value, &locate).map_err(at)?;
            nested.map_or(Ok(()), |list| self.list(&list, word == "-F"))?;
        }
        self.open.pop();
        Ok(())
    }

    /// Returns the list that the option names, if it does.
    fn take(
        &mut self,
        word: &str,
        value: &mut dyn FnMut() -> Result<String, String>,
        locate: Locate,
    ) -> Result<Option<PathBuf>, String> {
        let recipe = &mut *self.recipe;
        let parts = |start: &str| {
            word.strip_prefix(start).map(|rest| rest.split('+').filter(|part| !part.is_empty()))
        };
        let sources = &mut *self.sources;
        let mut existing = |name: &str| {
            let file = sources.choose(locate(name));
            sources.note(&file);
            if file.is_file() { Ok(file) } else { Err(format!("there is no file {}", file.display())) }
        };
        match word {
            "-f" | "-F" => return existing(&value()?).map(Some),
            "-v" => recipe.library_files.push(existing(&value()?)?),
            "-y" => recipe.library_folders.push(sources.choose(locate(&value()?))),
            "-I" | "-incdir" => recipe.includes.push(sources.choose(locate(&value()?))),
            "-D" | "-define" => recipe.define(&value()?, "1"),
            "-top" | "--top" | "--top-module" => recipe.top = Some(value()?),
            _ if IGNORED_WITH_VALUE.contains(&word) => drop(value()?),
            _ if let Some(folders) = parts("+incdir+") => {
                recipe.includes.extend(folders.map(|folder| sources.choose(locate(folder))))
            }
            _ if let Some(macros) = parts("+define+") => {
                macros.for_each(|definition| recipe.define(definition, "1"))
            }
            _ if let Some(endings) = parts("+libext+") => {
                recipe.library_endings.extend(endings.map(String::from))
            }
            _ if let Some(folder) = word.strip_prefix("-I") => {
                recipe.includes.push(sources.choose(locate(folder)))
            }
            _ if let Some(definition) = word.strip_prefix("-D") => recipe.define(definition, "1"),
            _ if let Some((name, value)) = word.strip_prefix("-G").and_then(|rest| rest.split_once('=')) => {
                recipe.set_parameter(name, value);
            }
            _ if IGNORED.split_whitespace().any(|start| word.starts_with(start)) => {}
            _ if word.starts_with(['-', '+']) => {
                return Err(format!("the option `{word}` is not known, and may change the design"));
            }
            _ if word.ends_with(".vhd") || word.ends_with(".vhdl") => {
                return Err(format!("{word} is VHDL, which is not read"));
            }
            _ if is_list(Path::new(word)) => return existing(word).map(Some),
            _ => recipe.steps.push(Step::Read(existing(word)?)),
        }
        Ok(None)
    }
}

/// The words outside comments, each with its line. Quotes keep spaces, and stay only in a macro's value.
pub fn words(text: &str) -> Vec<(usize, String)> {
    let (mut words, mut rest, mut line) = (Vec::new(), text, 1);
    while let Some(first) = rest.chars().next() {
        let length = match first {
            _ if first == '#' || rest.starts_with("//") => rest.find('\n').unwrap_or(rest.len()),
            _ if rest.starts_with("/*") => rest[2..].find("*/").map_or(rest.len(), |at| at + 4),
            _ if first.is_whitespace() || rest.starts_with("\\\n") => first.len_utf8(),
            _ => {
                let mut is_quoted = false;
                let ends = |c: char| {
                    is_quoted ^= c == '"';
                    c == '\n' || c.is_whitespace() && !is_quoted
                };
                let word = &rest[..rest.find(ends).unwrap_or(rest.len())];
                let has_value = word.contains('=') && word.starts_with(['+', '-']);
                words
                    .push((line, if has_value { word.replace("\\\"", "\"") } else { word.replace('"', "") }));
                word.len()
            }
        };
        line += rest[..length].matches('\n').count();
        rest = &rest[length..];
    }
    words
}

/// Fills in `$NAME`, `${NAME}` and `$(NAME)`. In a macro's value, `$clog2` and the like stay.
pub fn expand(word: &str) -> Result<String, String> {
    let braced = regex_lite::Regex::new(r"\$\((\w+)\)").expect("a valid pattern").replace_all(word, "$${$1}");
    let is_macro = word.contains('=') && word.starts_with(['+', '-']);
    let lookup = |name: &str| match std::env::var(name) {
        Err(_) if is_macro && !braced.contains(&format!("${{{name}}}")) => Ok(None),
        value => value.map(Some),
    };
    let expanded = shellexpand::env_with_context(&braced, lookup);
    let expanded =
        expanded.map_err(|error| format!("the environment variable {} is not set", error.var_name))?;
    Ok(shellexpand::tilde(&expanded).into_owned())
}
