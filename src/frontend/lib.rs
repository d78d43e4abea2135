//! From a target to a design: AIGER directly, and a recipe through slang or Yosys.

pub mod aiger;
mod choice;
mod frozen;
pub mod fuzzing;
mod hazards;
mod number;
mod slang;
mod witness;
mod yosys;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use choice::Frontends;
use circuit::Design;
use diagnostic::Result;
pub use frozen::freeze;
use lower::{Blueprint, on_deep_stack};
use project::{Format, Frontend, Sources, Target, Task, read_bytes};
use slang::Slang;
pub use slang::set_up;
pub use witness::read_witness;
pub use yosys::find_yosys;

pub struct Loaded {
    pub design: Result<Design>,
    /// What was read, even if the design was then refused.
    pub sources: Sources,
    /// `None` for AIGER.
    pub frontend: Option<Frontend>,
    /// Present for a `.sby` file.
    pub task: Option<Task>,
    /// Present for a design that slang has read.
    pub blueprint: Option<Arc<Blueprint>>,
}

impl Loaded {
    pub fn new(design: Result<Design>) -> Self {
        Self { design, sources: Sources::default(), frontend: None, task: None, blueprint: None }
    }
}

/// `should_stop` ends any child process; the result is then an error.
pub fn load(target: &Target, should_stop: &(dyn Fn() -> bool + Sync)) -> Loaded {
    load_into(target, &Sources::default, should_stop)
}

/// The design as it would be if these files had these texts. Nothing is built, and no file is changed.
pub fn load_edited(
    target: &Target,
    texts: &BTreeMap<Arc<Path>, Arc<str>>,
    should_stop: &(dyn Fn() -> bool + Sync),
) -> Loaded {
    let target = Target { build: None, frozen: None, ..target.clone() };
    load_into(&target, &|| Sources::with_stand_ins(texts.clone()), should_stop)
}

/// `blank` makes the sources, which may read some files from elsewhere.
pub fn load_into(
    target: &Target,
    blank: &(dyn Fn() -> Sources + Sync),
    should_stop: &(dyn Fn() -> bool + Sync),
) -> Loaded {
    if let Some(path) = &target.frozen {
        return frozen::thaw(path);
    }
    if let Err(error) = target.make_files(should_stop) {
        return Loaded::new(Err(error));
    }
    on_deep_stack(|| {
        let mut sources = blank();
        let mut loaded = read(target, &mut sources, should_stop).unwrap_or_else(|error| {
            Loaded::new(Err(if let [only] = &target.files[..] { error.in_file(only) } else { error }))
        });
        match &mut loaded.design {
            Ok(design) => design.warnings.iter_mut().for_each(|warning| sources.quote(warning)),
            Err(error) => sources.quote(error),
        }
        Loaded { sources, ..loaded }
    })
}

fn read(target: &Target, sources: &mut Sources, should_stop: &dyn Fn() -> bool) -> Result<Loaded> {
    let Format::Verilog(read_project) = Format::of(target)? else {
        return Ok(Loaded::new(Ok(aiger::parse(&read_bytes(&target.files[0])?)?)));
    };
    let (tools, mut slang) = (&target.tools, Slang::start(&target.tools, should_stop));
    let mut recipe = read_project(target, sources, should_stop)?;
    while let Some(instance) = recipe.question.clone() {
        let parameters = slang.answer(&recipe, sources)?;
        sources.parameters.insert(instance, parameters);
        recipe = read_project(target, sources, should_stop)?;
    }
    let (netlist, blueprint) = Frontends { recipe: &recipe, tools, slang, sources, should_stop }.read()?;
    recipe.task.iter_mut().for_each(|task| task.top.clone_from(&netlist.top));
    let mut design = lower::model(netlist, &recipe.settings)?;
    design.warnings.extend(recipe.warnings);
    Ok(Loaded {
        frontend: Some(if blueprint.is_some() { Frontend::Slang } else { Frontend::Yosys }),
        task: recipe.task,
        blueprint: blueprint.map(Arc::new),
        ..Loaded::new(Ok(design))
    })
}
