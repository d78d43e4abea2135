//! What the walker is asked.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use diagnostic::Result;
use lower::limits::{INSTANCES, NESTING};
use project::lexer::{identifier, is_identifier, tokens, top_candidates};
use project::{Recipe, spelled};

use serde::Serialize;

use super::diagnose::{OF_WIDTHS, PASSED_ON, SERIOUS_WARNINGS};
use super::texts::Texts;
use crate::number;

#[derive(Serialize)]
pub struct Request<'a> {
    /// Each text that slang may need, after the path at which it would look for it.
    files: Vec<(&'a str, &'a str)>,
    /// The files to parse, in order, as one compilation unit.
    roots: &'a [usize],
    /// The files whose modules cannot be the top.
    libraries: &'a [usize],
    includes: Vec<String>,
    top: Option<&'a str>,
    /// The top if several modules could be, because the others are named where an `ifdef` hides it.
    likely_top: Option<&'a str>,
    parameters: Vec<Parameter<'a>>,
    /// The instance whose parameters are to be told.
    asked: Option<&'a str>,
    black_boxes: &'a [String],
    has_library_folders: bool,
    /// Every name that starts with `$`. Those that slang does not know are declared to it.
    system_names: BTreeSet<&'a str>,
    /// The files that hold the expressions of `--reset`.
    resets: &'a [usize],
    /// The codes of the warnings to report.
    warnings: Vec<&'static str>,
    nesting: usize,
    instances: usize,
}

/// A value is an expression if it parses and all its names are constants. Otherwise it is a string for a parameter
/// that is one, and for any other it must be a number.
#[derive(Serialize)]
struct Parameter<'a> {
    name: &'a str,
    expression: String,
    names: Vec<&'a str>,
    string: String,
    number: Option<String>,
}

impl<'a> Request<'a> {
    pub fn new(texts: &'a Texts, recipe: &'a Recipe) -> Result<Self> {
        let candidates = if recipe.top.is_none() {
            top_candidates(texts.all.iter().map(|text| &*text.written))
        } else {
            Vec::new()
        };
        let system_names = texts.all.iter().flat_map(|text| text.system_names.iter().map(String::as_str));
        Ok(Self {
            files: texts.all.iter().map(|text| (text.path.as_str(), text.edited.as_str())).collect(),
            roots: &texts.roots,
            libraries: &texts.libraries,
            includes: texts
                .folders
                .iter()
                .map(PathBuf::as_path)
                .filter(|folder| !folder.as_os_str().is_empty())
                .chain([Path::new(".")])
                .map(|folder| spelled(&folder.canonicalize().unwrap_or_else(|_| folder.into())))
                .collect(),
            top: recipe.top.as_deref().map(|top| identifier("--top", top)).transpose()?,
            likely_top: if let [only] = candidates[..] { Some(only) } else { None },
            parameters: recipe
                .parameters
                .iter()
                .map(|(name, value)| Parameter::new(name, value))
                .collect::<Result<_, _>>()?,
            asked: recipe.question.as_deref(),
            black_boxes: &recipe.black_boxes,
            has_library_folders: !recipe.library_folders.is_empty(),
            system_names: system_names.collect(),
            resets: &texts.resets,
            warnings: [SERIOUS_WARNINGS, PASSED_ON, OF_WIDTHS].concat(),
            nesting: NESTING,
            instances: INSTANCES,
        })
    }
}

impl<'a> Parameter<'a> {
    fn new(name: &'a str, value: &'a str) -> Result<Self> {
        let words: Vec<&str> = tokens(value).iter().map(|token| token.text).collect();
        let around = |at: usize| {
            [at.wrapping_sub(1), at + 1].map(|other| words.get(other).copied().unwrap_or_default())
        };
        // The digits of `8'hff` and the parts of `pkg::name` are not looked up in the module.
        let is_name =
            |&at: &usize| is_identifier(words[at]) && !matches!(around(at), ["'" | ":", _] | [_, ":"]);
        let number = number::in_verilog(value);
        let is_decimal =
            value.trim_start_matches('-').bytes().all(|byte| byte.is_ascii_digit() || byte == b'_');
        let expression = number.clone().filter(|_| is_decimal).unwrap_or_else(|| value.to_owned());
        let escaped: String = value.bytes().map(|byte| format!("\\{byte:03o}")).collect();
        Ok(Self {
            name: identifier("--param", name)?,
            expression,
            number,
            names: (0..words.len()).filter(is_name).map(|at| words[at]).collect(),
            string: format!("\"{escaped}\""),
        })
    }
}
