//! FuseSoC's cores and Bender's packages. Nothing is downloaded, and none of their hooks or generators is run.

mod bender;
mod fusesoc;
mod yaml;

use std::path::{Path, PathBuf};

use diagnostic::{Code, Diagnostic, Result};
use itertools::Itertools;
use wildmatch::WildMatch;

use crate::{Kind, ManifestOptions, Preset, Recipe, Sources, Step, Target, file_list};

/// The target's other files come after the manifest's.
pub fn read(target: &Target, sources: &mut Sources, _: &dyn Fn() -> bool) -> Result<Recipe> {
    let (files, manifests): (Vec<_>, Vec<_>) =
        target.files.iter().cloned().partition(|own| Kind::of(own) == Kind::Source);
    let (path, options) = (&manifests[0], &target.manifest);
    let read = if Kind::of(path) == Kind::Core { fusesoc::read } else { bender::read };
    let mut recipe = read(path, options, sources)?;
    recipe.includes = recipe.includes.into_iter().unique().collect();
    let stem = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    let applies = |preset: &&Preset| {
        options.targets.iter().chain([&stem]).any(|own| WildMatch::new(&preset.pattern).matches(own))
    };
    for Preset { options: own, .. } in options.presets.iter().filter(applies) {
        recipe.top = own.top.clone().or(recipe.top);
        recipe.steps.extend(Step::macros_of(own));
        own.parameters.iter().for_each(|(name, value)| recipe.set_parameter(name, value));
        if !own.start.is_empty() && target.verilog.start.is_empty() && target.verilog.reset.is_none() {
            recipe.start.clone_from(&own.start);
        }
    }
    file_list::add(recipe, &Target { files, ..target.clone() }, sources)
}

impl ManifestOptions {
    /// With a warning, if it is to be left out.
    fn leaves_out(&self, name: &str, recipe: &mut Recipe) -> bool {
        let is_left = self.without.iter().any(|pattern| WildMatch::new(pattern).matches(name));
        let warning =
            Code::NotChecked.warning(format!("{name} is left out, with any assertions that it has"));
        recipe.warnings.extend(Some(warning).filter(|own| is_left && !recipe.warnings.contains(own)));
        is_left
    }

    /// The files of these names under the roots, and else under the manifest's folder and the current one.
    fn find(&self, manifest: &Path, is_wanted: &dyn Fn(&Path) -> bool) -> Result<Vec<PathBuf>> {
        if let Some(root) = self.roots.iter().find(|root| !root.is_dir()) {
            return Err(Code::Unreadable.error("no such folder of cores").in_file(root));
        }
        let near = [folder_of(manifest)].into_iter().chain(self.roots.is_empty().then(PathBuf::new));
        let (mut open, mut found) = (self.roots.iter().cloned().chain(near).rev().collect_vec(), Vec::new());
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some(folder) = open.pop() {
            let here = Path::new(".").join(&folder);
            if !here.canonicalize().is_ok_and(|real| seen.insert(real))
                || here.join("FUSESOC_IGNORE").exists()
            {
                continue;
            }
            let names =
                std::fs::read_dir(here).into_iter().flatten().flatten().map(|entry| entry.file_name());
            for path in names
                .filter(|name| !name.as_encoded_bytes().starts_with(b"."))
                .sorted()
                .map(|name| folder.join(name))
            {
                if path.is_dir() {
                    open.push(path)
                } else {
                    found.extend(Some(path).filter(|own| is_wanted(own)))
                }
            }
        }
        Ok(found)
    }
}

fn folder_of(manifest: &Path) -> PathBuf {
    manifest.parent().unwrap_or(Path::new("")).into()
}

fn missing(name: &str, user: &Path) -> Diagnostic {
    Code::MissingDependency
        .error(format!("the dependency {name} is not found"))
        .with_note(format!("name its folder with --cores-root, or go on with --without {name}"))
        .in_file(user)
}

/// Adds a source, unless it is there.
fn add_source(recipe: &mut Recipe, file: PathBuf) -> Result<()> {
    if file.extension().is_some_and(|own| own == "vhd" || own == "vhdl") {
        return Err(Code::Unsupported.error("this is VHDL, which is not read").in_file(&file));
    }
    recipe.steps.extend(Some(Step::Read(file)).filter(|step| !recipe.steps.contains(step)));
    Ok(())
}
