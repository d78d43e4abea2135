//! SystemVerilog, elaborated by slang in a child process and lowered by us.

mod diagnose;
mod dialect;
mod mend;
mod naming;
mod program;
mod python;
mod reply;
mod request;
mod setup;
mod texts;

use std::path::Path;

use diagnostic::{Code, Diagnostic};
use itertools::Itertools;
use lower::{Blueprint, Netlist};
use project::{ADDED_BLOCK, Parameter, Recipe, Sources, Tools};
use rtl::{Design, Scope, ScopeName};

use python::Walker;
use reply::{Complaint, Reply};
use request::Request;
pub use setup::set_up;
use texts::Texts;

/// Defined as Yosys defines it, so that sources that test it give the same design on both front ends.
pub const YOSYS_MACRO: &str = "YOSYS";

pub enum Failure {
    /// No Python has the right pyslang.
    Missing,
    /// slang does not take the sources, but Yosys may.
    Doubtful(Diagnostic),
    /// slang has found a fault in the design.
    Wrong(Diagnostic),
    Refused(Diagnostic),
    /// The same, even where only Yosys is to read the sources.
    Fatal(Diagnostic),
}

impl From<Failure> for Diagnostic {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Missing => Code::NeedsSetup
                .error("reading Verilog takes pyslang, which is not installed. Run `firstfail setup`."),
            Failure::Doubtful(error)
            | Failure::Wrong(error)
            | Failure::Refused(error)
            | Failure::Fatal(error) => error,
        }
    }
}

impl From<Diagnostic> for Failure {
    fn from(error: Diagnostic) -> Self {
        Self::Refused(error)
    }
}

/// Reads a reply, and follows each of its indices and spans.
pub fn fuzz(text: &str) -> Option<usize> {
    use rtl::{ExprKind, File, Item, Part};
    let mut design = python::read_reply(text).ok()?.design?;
    design.files = vec![File::new(None, "größe\nwire a;\n".into(), 0, vec![(3, 2)]); 2];
    let items = design.modules.iter().flat_map(|module| &module.items);
    let bodies =
        items.filter_map(
            |(_, item)| if let Item::Process(_, body) = item { Some(Part::Stmt(body)) } else { None },
        );
    let sizes = bodies.flat_map(Part::expressions).map(|expression| {
        let name = if let ExprKind::Signal(signal) = expression.kind {
            &design.signal(signal).name
        } else {
            design.text(expression.span)
        };
        name.len()
            + design.files[0].locate(expression.span, Code::Syntax.error("")).render(80, false).len()
            + usize::from(design.ty(expression.ty).signed)
    });
    Some(sizes.sum())
}

/// slang, for one load.
pub struct Slang<'a> {
    tools: &'a Tools,
    should_stop: &'a dyn Fn() -> bool,
    /// For the first request.
    walker: Option<Walker>,
    /// What the last reply has said to a recipe's question.
    told: Vec<Complaint>,
}

impl<'a> Slang<'a> {
    /// Starts Python, so that it is ready by the time that the recipe is.
    pub fn start(tools: &'a Tools, should_stop: &'a dyn Fn() -> bool) -> Self {
        Self { tools, should_stop, walker: Walker::start(tools.python.as_deref()).ok(), told: Vec::new() }
    }

    fn ask(&mut self, texts: &Texts, recipe: &Recipe) -> Result<Reply, Failure> {
        let request = Request::new(texts, recipe)?;
        let file = texts.all.iter().filter(|text| text.original.is_some()).exactly_one().ok();
        let text = file.map(|file| &*file.written).filter(|_| recipe.is_plain());
        if let Some(known) = self.tools.elaborated.iter().find(|known| Some(&*known.text) == text) {
            return python::read_reply(known.reply);
        }
        let walker = self.walker.take().map_or_else(|| Walker::start(self.tools.python.as_deref()), Ok)?;
        walker.ask(&request, self.should_stop)
    }

    /// Asks until nothing changes the texts any more. Returns the tree, and warnings.
    fn elaborate(
        &mut self,
        texts: &mut Texts,
        recipe: &Recipe,
        sources: &mut Sources,
    ) -> Result<(Design, Vec<Diagnostic>), Failure> {
        let mut first_failure = None;
        loop {
            let Reply { other_files, missing, tops, complaints, design } = self.ask(texts, recipe)?;
            let is_told =
                |own: &Complaint| ["Value", "LocalValue", "NoSuchInstance"].contains(&own.code.as_str());
            let (told, complaints): (Vec<_>, Vec<_>) = complaints.into_iter().partition(is_told);
            self.told = told;
            // Each of these changes what is read, and none can go on for ever.
            if texts.add_found(&other_files, &missing, sources)? || texts.add_unfound(&complaints, sources)? {
                continue;
            }
            if let [top] = &tops[..]
                && texts.add_to_top(top)?
            {
                continue;
            }
            let repeats = complaints.iter().filter(|found| found.code == "DuplicateDefinition");
            // From the end, since leaving one out moves what follows it.
            let repeats = repeats.filter_map(|found| found.span).sorted_by_key(|span| span.start).rev();
            if repeats.filter(|&name| texts.shadow(name)).count() > 0 || texts.mend(&complaints) {
                continue;
            }
            match diagnose::judge(texts, &tops, &complaints, design) {
                Ok(judged) => return Ok(judged),
                Err(failure) => {
                    let file = complaints
                        .iter()
                        .find(|found| found.is_error && found.is_syntax)
                        .and_then(|found| found.span);
                    let earlier =
                        first_failure.take().filter(|(earlier, _)| *earlier == file.map(|span| span.file));
                    match earlier {
                        // Verilog-2005 is no better, so the first error stands.
                        Some((_, failure)) => return Err(failure),
                        None if file.is_some_and(|span| texts.read_as_verilog(span.file as usize)) => {
                            first_failure = Some((file.map(|span| span.file), failure));
                        }
                        None => return Err(failure),
                    }
                }
            }
        }
    }

    /// The parameters of the instance that a recipe asks about.
    pub fn answer(&mut self, recipe: &Recipe, sources: &mut Sources) -> Result<Vec<Parameter>, Failure> {
        self.elaborate(&mut Texts::of(recipe, false, sources)?, recipe, sources)?;
        let parameter = |own: &Complaint| {
            let missing =
                || Code::NoMatch.error(format!("get_design_info: `{}` is no instance", own.message));
            let (name, value) =
                own.message.split_once('=').filter(|_| own.code != "NoSuchInstance").ok_or_else(missing)?;
            Ok(Parameter { name: name.into(), value: value.into(), is_local: own.code == "LocalValue" })
        };
        self.told.iter().map(parameter).collect()
    }

    /// `as_yosys` defines Yosys's macro.
    pub fn read(
        &mut self,
        recipe: &Recipe,
        as_yosys: bool,
        sources: &mut Sources,
    ) -> Result<(Netlist, Blueprint), Failure> {
        let mut texts = Texts::of(recipe, as_yosys, sources)?;
        let (mut design, mut warnings) = self.elaborate(&mut texts, recipe, sources)?;
        let is_added = |scope: &Scope| matches!(&scope.name, ScopeName::Generate { name: Some(name), .. } if name == ADDED_BLOCK);
        if !recipe.additions.is_empty() && !design.modules[Design::TOP as usize].scopes.iter().any(is_added) {
            return Err(Code::Unsupported
                .error("the script's properties cannot be put into the top module as it is written")
                .into());
        }
        warnings.extend(texts.macro_warning(as_yosys));
        warnings.extend(texts.idle_macros());
        design.files = texts.files();
        naming::name_sites(&mut design, &texts);
        let mut data_files = Vec::new();
        let mut read_file = |name: &str, source: Option<&Path>| {
            let text = texts.read_data(name, source, sources)?;
            data_files.push((name.to_owned(), source.map(Path::to_owned), text.clone()));
            Ok(text)
        };
        let lowering = lower::Options {
            black_boxes: &recipe.black_boxes,
            boxed_instances: &recipe.boxed_instances,
            cutpoints: &recipe.cutpoints,
            auto: &recipe.settings.auto,
            read_file: &mut read_file,
            should_stop: self.should_stop,
        };
        let mut netlist = lower::netlist(&design, lowering)?;
        netlist.warnings.splice(..0, warnings);
        let blueprint = Blueprint {
            rtl: design,
            black_boxes: recipe.black_boxes.clone(),
            boxed_instances: recipe.boxed_instances.clone(),
            cutpoints: recipe.cutpoints.clone(),
            data_files,
            settings: recipe.settings.clone(),
        };
        Ok((netlist, blueprint))
    }
}
