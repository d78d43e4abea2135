//! What a script has asked for, and the recipe that does it.

use std::ops::RangeInclusive;

use circuit::Place;
use diagnostic::{Code, Result};
use lower::Switch;

use crate::VerilogOptions;
use crate::recipe::{ADDED_BLOCK, Addition, Recipe, Step};

/// An assertion, an assumption or a cover.
#[derive(Clone)]
pub struct Statement {
    pub head: String,
    pub body: String,
    pub place: Place,
}

#[derive(Clone)]
pub struct Clock {
    pub signal: String,
    /// Its period is one of these, in those of a clock of factor 1.
    pub factors: RangeInclusive<u64>,
    pub place: Place,
}

/// Signals that change only as a clock rises.
#[derive(Clone)]
pub struct Rate {
    pub signals: String,
    pub clock: String,
    pub place: Place,
}

#[derive(Clone, Default)]
pub struct Setup {
    pub recipe: Recipe,
    pub black_boxes: Vec<String>,
    pub cutpoints: Vec<String>,
    pub clocks: Vec<Clock>,
    pub rates: Vec<Rate>,
    /// What holds while the resets do, and is free afterwards.
    pub during_reset: Vec<String>,
    /// What holds while the resets do, if there are any, because it always holds.
    pub environment: Vec<String>,
    /// The registers that start at any value.
    pub unreset: Vec<(String, Place)>,
    pub switches: Vec<Switch>,
    pub resets: Vec<(String, Place)>,
    pub properties: Vec<Statement>,
    pub has_proved: bool,
}

impl Setup {
    /// The recipe of the design so far, to learn the parameters of an instance.
    pub fn question(self, instance: &str, given: &VerilogOptions) -> Result<Recipe> {
        let design = Self { recipe: self.recipe, black_boxes: self.black_boxes, ..Self::default() };
        Ok(Recipe { question: Some(instance.into()), start: Vec::new(), ..design.finish(given)? })
    }

    /// Options win over what the script says.
    pub fn finish(mut self, given: &VerilogOptions) -> Result<Recipe> {
        if self.recipe.files().next().is_none() {
            return Err(Code::BadTcl.error("the script analyzes no file; name the sources after it"));
        }
        if !given.start.is_empty() || given.reset.is_some() {
            (self.resets, self.during_reset) = Default::default();
        }
        let (additions, mut recipe) = (self.additions(), self.recipe);
        let standing = ["FORMAL", "YOSYS"].map(|name| Step::Undefine(name.into()));
        let with_macros = |step| {
            if let Step::Read(_) = step { Step::macros_of(given) } else { Vec::new() }
                .into_iter()
                .chain([step])
        };
        recipe.steps = standing
            .into_iter()
            .chain(std::mem::take(&mut recipe.steps).into_iter().flat_map(with_macros))
            .collect();
        recipe.additions = additions;
        recipe.overrule(given)?;

        let top = recipe.top.as_ref().map(|top| format!("{top}.")).unwrap_or_default();
        let within = |name: &String| name.strip_prefix(&top).unwrap_or(name).to_owned();
        recipe.parameters.iter_mut().for_each(|(name, _)| *name = within(name));
        recipe.boxed_instances = recipe.boxed_instances.iter().map(within).collect();
        recipe.start.extend(self.resets.into_iter().map(|(expression, _)| expression));
        if !recipe.start.is_empty() || !self.during_reset.is_empty() {
            self.during_reset.splice(..0, self.environment);
        }
        recipe.settings.unreleased = self.during_reset.len();
        recipe.settings.unreset =
            self.unreset.into_iter().map(|(name, place)| (within(&name), place)).collect();
        recipe.start.splice(..0, self.during_reset);
        recipe.settings.switches = self.switches;
        recipe.black_boxes.splice(..0, self.black_boxes);
        recipe.cutpoints.splice(..0, self.cutpoints.iter().map(within));
        Ok(recipe)
    }

    /// The SystemVerilog that says the rest, in a block that the module's default disable does not reach.
    fn additions(&self) -> Vec<Addition> {
        let at = |place: &Place, text: String| Addition { place: Some(place.clone()), text };
        let fastest = self.clocks.iter().min_by_key(|clock| (clock.factors.start(), clock.factors.end()));
        let mut inner = self.timing();
        for Statement { head, body, place } in &self.properties {
            let clock = fastest
                .filter(|_| !body.starts_with('@'))
                .map(|clock| format!("@(posedge {}) ", clock.signal));
            // The line end keeps a comment from taking the bracket.
            let end = if body.contains("//") { "\n" } else { "" };
            inner.push(at(place, format!("{head} ({}{body}{end});", clock.unwrap_or_default())));
        }
        if inner.is_empty() {
            return inner;
        }
        let around = [format!("if (1) begin : \\{ADDED_BLOCK} default disable iff (1'b0);"), "end".into()];
        let [start, end] = around.map(|text| Addition { place: None, text });
        [vec![start], inner, vec![end]].concat()
    }
}
