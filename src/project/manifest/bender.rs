//! `Bender.yml`.

use std::path::{Path, PathBuf};

use diagnostic::{Code, Result};
use itertools::Itertools;
use serde_yaml::Value;

use super::yaml::{entries, items, parse, text};
use super::{ManifestOptions, add_source, folder_of, missing};
use crate::{Recipe, Sources, Step};

const MANIFEST: &str = "Bender.yml";

struct Reader<'a> {
    root: &'a Path,
    options: &'a ManifestOptions,
    sources: &'a mut Sources,
    /// The `overrides` of `Bender.local`.
    overrides: Value,
    /// The names of the packages that have been begun.
    seen: Vec<String>,
    /// A macro with two values would need a compilation unit for each.
    macros: Vec<(String, String)>,
    recipe: Recipe,
}

pub fn read(root: &Path, options: &ManifestOptions, sources: &mut Sources) -> Result<Recipe> {
    let local = root.with_file_name("Bender.local");
    sources.expect(&local);
    let overrides = if local.is_file() {
        parse(&sources.read(&local)?, &local)?["overrides"].clone()
    } else {
        Value::Null
    };
    let (seen, macros, recipe) = Default::default();
    let mut reader = Reader { root, options, sources, overrides, seen, macros, recipe };
    reader.package(root)?;
    let of_targets = options
        .targets
        .iter()
        .map(|own| (format!("TARGET_{}", own.to_uppercase().replace('-', "_")), String::new()));
    reader
        .recipe
        .steps
        .extend(of_targets.chain(reader.macros).map(|(name, value)| Step::Define(name, value)));
    Ok(reader.recipe)
}

impl Reader<'_> {
    fn package(&mut self, path: &Path) -> Result<()> {
        let (manifest, folder) = (parse(&self.sources.read(path)?, path)?, folder_of(path));
        let name = text(&manifest["package"]["name"]);
        self.seen.push(name.ok_or_else(|| {
            Code::BadManifest.error("this is no Bender manifest: it names no package").in_file(path)
        })?);
        for (name, dependency) in entries(&manifest["dependencies"]) {
            if self.is_active(&dependency["target"], path)?
                && !self.seen.contains(&name)
                && !self.options.leaves_out(&name, &mut self.recipe)
            {
                let found = self.locate(&name, dependency, &folder)?.ok_or_else(|| missing(&name, path))?;
                self.seen.push(name);
                self.package(&found)?;
            }
        }
        self.include(&manifest["export_include_dirs"], path)?;
        items(&manifest["sources"]).iter().try_for_each(|own| self.group(own, path))
    }

    /// Where an override or the manifest says, where Bender has checked it out, or else under the roots.
    fn locate(&mut self, name: &str, dependency: &Value, folder: &Path) -> Result<Option<PathBuf>> {
        let home = folder_of(self.root);
        let stated = [(home.as_path(), &self.overrides[name]), (folder, dependency)];
        if let Some(path) =
            stated.iter().find_map(|(start, own)| Some(start.join(text(&own["path"])?).join(MANIFEST)))
        {
            self.sources.expect(&path);
            return Ok(Some(path).filter(|own| own.is_file()));
        }
        let mut found = self.sources.search(&home, &format!(".bender/git/checkouts/{name}-*/{MANIFEST}"));
        found.extend(self.options.find(self.root, &|own| own.ends_with(MANIFEST))?);
        let is_it = |path: &PathBuf| {
            let manifest = crate::read_text(path).and_then(|own| parse(&own, path));
            manifest.is_ok_and(|own| own["package"]["name"] == name)
        };
        Ok(found.into_iter().find(is_it))
    }

    fn include(&mut self, folders: &Value, path: &Path) -> Result<()> {
        for own in items(folders) {
            if self.is_active(&own["target"], path)? {
                self.recipe
                    .includes
                    .extend(text(own).or(text(&own["dir"])).map(|own| folder_of(path).join(own)));
            }
        }
        Ok(())
    }

    fn group(&mut self, group: &Value, path: &Path) -> Result<()> {
        let fault = |cause: String| Code::BadManifest.error(cause).in_file(path);
        if let Some(name) = text(group).or(text(&group["sv"])).or(text(&group["v"])).or(text(&group["vhd"])) {
            let name = shellexpand::env(&name).map_err(|error| fault(error.to_string()))?;
            let files = if name.contains('*') {
                self.sources.search(&folder_of(path), &name)
            } else {
                vec![folder_of(path).join(&*name)]
            };
            return files.into_iter().try_for_each(|file| add_source(&mut self.recipe, file));
        }
        if !self.is_active(&group["target"], path)? {
            return Ok(());
        }
        if let Some((key, _)) =
            entries(group).find(|(key, _)| !["target", "include_dirs", "defines", "files"].contains(&&**key))
        {
            return Err(fault(format!(
                "`{key}` in a group of sources is not known, and may change the design"
            )));
        }
        self.include(&group["include_dirs"], path)?;
        for (name, value) in entries(&group["defines"]) {
            let value = Some(text(value).unwrap_or_default()).filter(|_| !value.is_mapping());
            let value = value.filter(|value| self.macros.iter().all(|own| own.0 != name || own.1 == *value));
            let value = value
                .ok_or_else(|| fault(format!("the macro {name} must have one plain value in all groups")))?;
            self.macros.push((name, value));
        }
        items(&group["files"]).iter().try_for_each(|own| self.group(own, path))
    }

    fn is_active(&self, target: &Value, path: &Path) -> Result<bool> {
        let Some(written) = text(target) else { return Ok(true) };
        let spaced = written.replace('(', " ( ").replace(')', " ) ").replace(',', " ");
        let mut words = spaced.split_whitespace().peekable();
        let value = evaluate(&mut words, &self.options.targets).filter(|_| words.next().is_none());
        value.ok_or_else(|| {
            Code::BadManifest.error(format!("`{written}` is no expression of targets")).in_file(path)
        })
    }
}

fn evaluate<'a>(
    words: &mut std::iter::Peekable<impl Iterator<Item = &'a str>>,
    active: &[String],
) -> Option<bool> {
    let word = words.next().filter(|&word| word != ")")?;
    if word != "(" && words.next_if_eq(&"(").is_none() {
        return Some(word == "*" || active.iter().any(|own| own.eq_ignore_ascii_case(word)));
    }
    let mut values = Vec::new();
    while words.next_if_eq(&")").is_none() {
        values.push(evaluate(words, active)?);
    }
    match word {
        "all" => Some(!values.contains(&false)),
        "any" => Some(values.contains(&true)),
        "not" | "(" => Some(values.into_iter().exactly_one().ok()? ^ (word == "not")),
        _ => None,
    }
}
