//! FuseSoC's `.core` files, in the format CAPI2.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use diagnostic::{Code, Diagnostic, Result};
use itertools::Itertools;
use serde_yaml::Value;

use super::yaml::{entries, items, parse, text};
use super::{ManifestOptions, add_source, folder_of, missing};
use crate::{Recipe, Sources, Step, read_text};

struct Core {
    path: PathBuf,
    /// Its vendor, library and name.
    name: String,
    version: Vec<u64>,
    content: Value,
}

struct Reader<'a> {
    options: &'a ManifestOptions,
    sources: &'a mut Sources,
    top: Rc<Core>,
    target: &'a str,
    flags: Vec<String>,
    /// Found when the first dependency is.
    library: Option<Vec<Rc<Core>>>,
    /// Those that have been begun.
    used: Vec<Rc<Core>>,
    /// The cores that have been used on the first round, whose choices for virtual cores stand.
    chosen: Option<Vec<Rc<Core>>>,
    /// The dependencies that are not found, each with a core that names it.
    unfound: Vec<(String, PathBuf)>,
    recipe: Recipe,
}

pub fn read(path: &Path, options: &ManifestOptions, sources: &mut Sources) -> Result<Recipe> {
    let top = Rc::new(Core::parse(&sources.read(path)?, path)?);
    let target = match &options.targets[..] {
        [] => "default",
        [only] => only,
        _ => return Err(Code::Usage.error("this takes one target of a core at a time")),
    };
    let own = &top.content["targets"][target];
    if top.content["targets"].get(target).is_none() {
        let names = entries(&top.content["targets"]).map(|own| own.0).join(", ");
        return Err(Code::NoMatch
            .error(format!("no target `{target}`; the targets are {names}"))
            .in_file(path));
    }
    let tool = text(&own["default_tool"]).or(text(&own["flow_options"]["tool"]));
    let flag = |(name, value): (String, &Value)| match value {
        Value::Bool(is_set) => is_set.then_some(name),
        _ => Some(format!("{name}_{}", text(value)?)),
    };
    let flags = [format!("target_{target}")].into_iter().chain(tool.map(|tool| format!("tool_{tool}")));
    let flags = flags.chain(entries(&own["flags"]).filter_map(flag)).collect();
    let (library, used, chosen, unfound, recipe) = Default::default();
    let mut reader =
        Reader { options, sources, top: top.clone(), target, flags, library, used, chosen, unfound, recipe };
    // A provider of a virtual core may be named after that core is.
    reader.all()?;
    (reader.chosen, reader.recipe) = (Some(std::mem::take(&mut reader.used)), Recipe::default());
    reader.all()?;
    reader.recipe.top = reader.active(own, "toplevel", &top).into_iter().next();
    Ok(reader.recipe)
}

impl Core {
    fn parse(written: &str, path: &Path) -> Result<Self> {
        let content = parse(written, path)?;
        let name = text(&content["name"]).filter(|_| written.trim_start().starts_with("CAPI=2"));
        let name = name.ok_or_else(|| {
            Code::BadManifest.error("a core starts with `CAPI=2:`, and has a `name`").in_file(path)
        })?;
        let (name, version) = split_name(&name);
        Ok(Self { path: path.into(), name, version: version.unwrap_or_default(), content })
    }

    fn provides(&self, name: &str) -> bool {
        items(&self.content["virtual"]).iter().filter_map(text).any(|own| split_name(&own).0 == name)
    }

    fn fault(&self, cause: String) -> Diagnostic {
        Code::BadManifest.error(cause).in_file(&self.path)
    }
}

impl Reader<'_> {
    /// What is left of a text such as `!flag ? (a b)`.
    fn words(&self, written: &str, core: &Rc<Core>) -> Vec<String> {
        let conditional = written
            .split_once('?')
            .and_then(|(flag, rest)| Some((flag.trim(), rest.trim().strip_prefix('(')?.strip_suffix(')')?)));
        let Some((flag, rest)) = conditional else { return vec![written.trim().into()] };
        let name = flag.trim_start_matches('!').trim();
        let is_set =
            self.flags.iter().any(|own| own == name) || name == "is_toplevel" && Rc::ptr_eq(core, &self.top);
        match () {
            () if is_set == flag.starts_with('!') => Vec::new(),
            () if rest.contains('?') => self.words(rest, core),
            () => rest.split_whitespace().map(String::from).collect(),
        }
    }

    fn active(&self, map: &Value, key: &str, core: &Rc<Core>) -> Vec<String> {
        listed(map, key).filter_map(text).flat_map(|own| self.words(&own, core)).collect()
    }

    /// One error names every dependency that is not found.
    fn all(&mut self) -> Result<()> {
        let outcome = self.core(&self.top.clone());
        let mut names = self.unfound.iter().map(|own| &own.0).unique().skip(1).peekable();
        match self.unfound.first() {
            Some((first, user)) if names.peek().is_none() => Err(missing(first, user)),
            Some((first, user)) => {
                Err(missing(first, user).with_note(format!("nor are: {}", names.join(", "))))
            }
            None => outcome,
        }
    }

    fn core(&mut self, core: &Rc<Core>) -> Result<()> {
        if self.used.iter().any(|own| own.name == core.name) {
            return Ok(());
        }
        self.used.push(core.clone());
        self.sources.read(&core.path)?;
        let target =
            &core.content["targets"][if Rc::ptr_eq(core, &self.top) { self.target } else { "default" }];
        let fileset = |name: &String| {
            core.content["filesets"]
                .get(name)
                .ok_or_else(|| core.fault(format!("there is no fileset `{name}`")))
        };
        let filesets: Vec<_> = self.active(target, "filesets", core).iter().map(fileset).try_collect()?;
        for wanted in filesets.iter().flat_map(|own| self.active(own, "depend", core)).collect_vec() {
            if let Some(found) = self.resolve(&wanted, core)? {
                self.core(&found)?;
            }
        }
        for name in
            listed(target, "generate").filter_map(|own| text(own).or(entries(own).next().map(|own| own.0)))
        {
            for name in self.words(&name, core) {
                if !self.options.leaves_out(&name, &mut self.recipe) {
                    return Err(core.fault(format!(
                        "the generator {name} is not run; name what it makes, and add --without {name}"
                    )));
                }
            }
        }
        filesets
            .iter()
            .try_for_each(|own| listed(own, "files").try_for_each(|file| self.file(file, own, core)))?;
        self.active(target, "parameters", core).iter().try_for_each(|own| self.parameter(own, core))
    }

    /// `None` for one that is left out, or that is virtual and waits for the second round.
    fn resolve(&mut self, wanted: &str, user: &Core) -> Result<Option<Rc<Core>>> {
        let (relation, rest) = wanted.split_at(wanted.find(|c| !"<>=^~".contains(c)).unwrap_or(0));
        let (mut name, version) = split_name(rest);
        if self.options.leaves_out(&name, &mut self.recipe) || self.options.leaves_out(rest, &mut self.recipe)
        {
            return Ok(None);
        }
        if self.library.is_none() {
            let paths =
                self.options.find(&self.top.path, &|own| own.extension().is_some_and(|end| end == "core"))?;
            // As in FuseSoC, a core that cannot be read is passed over.
            let cores = paths.iter().filter_map(|path| Core::parse(&read_text(path).ok()?, path).ok());
            self.library = Some(cores.map(Rc::new).collect());
        }
        let (library, chosen) =
            (self.library.iter().flatten(), self.chosen.iter().flatten().chain(&self.used));
        let mut mappings = chosen.clone().flat_map(|own| entries(&own.content["mapping"]));
        if let Some(other) = mappings.find(|own| split_name(&own.0).0 == name).and_then(|own| text(own.1)) {
            name = split_name(&other).0;
        }
        let fits = |own: &&Rc<Core>| {
            own.name == name
                && version.as_ref().is_none_or(|version| satisfies(&own.version, relation, version))
        };
        if let Some(found) = library.clone().filter(fits).rev().max_by_key(|own| &own.version) {
            return Ok(Some(found.clone()));
        }
        let providers = library.filter(|own| own.provides(&name)).unique_by(|own| &own.name).collect_vec();
        let named = providers.iter().find(|own| chosen.clone().any(|other| other.name == own.name));
        let generic = providers.iter().filter(|own| own.name.contains("generic")).exactly_one().ok();
        let all = providers.iter().map(|own| &own.name).join(", ");
        match (named, &providers[..], generic) {
            (_, [], _) => {
                self.unfound.push((rest.into(), user.path.clone()));
                Ok(None)
            }
            (Some(&found), ..) | (_, &[found], _) => Ok(Some(found.clone())),
            _ if self.chosen.is_none() => Ok(None),
            (.., Some(&found)) => {
                let news = "virtual cores that no mapping settles are taken from their generic providers";
                let warning = Code::LikelySlip.warning(news);
                self.recipe.warnings.extend(Some(warning).filter(|own| !self.recipe.warnings.contains(own)));
                Ok(Some(found.clone()))
            }
            _ => Err(user.fault(format!("{name} is provided by {all}; depend on one of them"))),
        }
    }

    fn file(&mut self, file: &Value, fileset: &Value, core: &Rc<Core>) -> Result<()> {
        let (name, own) = entries(file).next().unwrap_or((text(file).unwrap_or_default(), &Value::Null));
        let kind = text(&own["file_type"]).or(text(&fileset["file_type"])).unwrap_or_default();
        for path in self.words(&name, core).iter().map(|name| folder_of(&core.path).join(name)) {
            match kind.split('-').next().unwrap_or_default() {
                "verilogSource" | "systemVerilogSource" if own["is_include_file"] == true => {
                    let stated = text(&own["include_path"]).map(|own| folder_of(&core.path).join(own));
                    self.recipe.includes.push(stated.unwrap_or(folder_of(&path)));
                }
                "verilogSource" | "systemVerilogSource" | "SVA" => add_source(&mut self.recipe, path)?,
                "vhdlSource" => {
                    return Err(Code::Unsupported.error("this is VHDL, which is not read").in_file(&path));
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Takes `NAME` or `NAME=VALUE`. The declaration may be that of a dependency.
    fn parameter(&mut self, written: &str, core: &Rc<Core>) -> Result<()> {
        let (name, given) =
            written.split_once('=').map_or((written, None), |(name, value)| (name, Some(value.to_owned())));
        let declared =
            [core].into_iter().chain(&self.used).find_map(|own| own.content["parameters"].get(name));
        let declared = declared.ok_or_else(|| core.fault(format!("the parameter {name} is not declared")))?;
        let Some(mut value) = given.or(text(&declared["default"])) else { return Ok(()) };
        if declared["datatype"] == "bool" {
            value = u8::from(value.eq_ignore_ascii_case("true") || value == "1").to_string();
        }
        match self.words(&text(&declared["paramtype"]).unwrap_or_default(), core).first().map(String::as_str)
        {
            Some("vlogdefine") => self.recipe.steps.push(Step::Define(name.into(), value)),
            Some("vlogparam") => self.recipe.set_parameter(name, &value),
            _ => {}
        }
        Ok(())
    }
}

/// A list, with what is appended to it.
fn listed<'a>(map: &'a Value, key: &str) -> impl Iterator<Item = &'a Value> + use<'a> {
    items(&map[key]).iter().chain(items(&map[format!("{key}_append")]))
}

/// The vendor, library and name, and the version if there is one.
fn split_name(written: &str) -> (String, Option<Vec<u64>>) {
    let numbers = |text: &str| {
        let parts = text.split('-').next().unwrap_or_default().split('.').map(|own| own.parse().unwrap_or(0));
        parts.chain([0; 3]).take(3).collect()
    };
    match written.split(':').collect_vec()[..] {
        [name] => (format!("::{name}"), None),
        [vendor, library, name, version] => (format!("{vendor}:{library}:{name}"), Some(numbers(version))),
        _ => (written.into(), None),
    }
}

fn satisfies(own: &[u64], relation: &str, wanted: &[u64]) -> bool {
    let own = if own.is_empty() { &[0; 3] } else { own };
    match relation {
        ">=" => own >= wanted,
        ">" => own > wanted,
        "<=" => own <= wanted,
        "<" => own < wanted,
        "^" => own >= wanted && own[..1] == wanted[..1],
        "~" => own >= wanted && own[..2] == wanted[..2],
        _ => own == wanted,
    }
}
