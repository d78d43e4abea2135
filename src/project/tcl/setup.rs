//! What a script has asked for, and the recipe that does it.

use circuit::Place;
use diagnostic::{Code, Result};
use itertools::Itertools;

use crate::VerilogOptions;
use crate::recipe::{ADDED_BLOCK, Addition, Recipe, Step};

pub struct Clock {
    pub signal: String,
    /// Its period, in those of a clock of factor 1.
    pub factor: u64,
    pub place: Place,
}

/// An assertion, an assumption or a cover.
pub struct Statement {
    pub head: String,
    pub body: String,
    pub place: Place,
}

#[derive(Default)]
pub struct Setup {
    pub recipe: Recipe,
    pub black_boxes: Vec<String>,
    pub cutpoints: Vec<String>,
    pub clocks: Vec<Clock>,
    pub resets: Vec<(String, Place)>,
    pub properties: Vec<Statement>,
    pub has_proved: bool,
}

impl Setup {
    /// Options win over what the script says.
    pub fn finish(mut self, given: &VerilogOptions) -> Result<Recipe> {
        if self.recipe.files().next().is_none() {
            return Err(Code::BadTcl.error("the script analyzes no file"));
        }
        if !given.start.is_empty() || given.reset.is_some() {
            self.resets.clear();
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
        recipe.black_boxes.splice(..0, self.black_boxes);
        recipe.cutpoints.splice(..0, self.cutpoints.iter().map(within));
        Ok(recipe)
    }

    /// The SystemVerilog that says the rest, in a block that the module's default disable does not reach.
    fn additions(&self) -> Vec<Addition> {
        let at = |place: &Place, text: String| Addition { place: Some(place.clone()), text };
        let fastest = self.clocks.iter().min_by_key(|clock| clock.factor);
        let named = |clock: &Clock| at(&clock.place, format!("initial if ({}) ;", clock.signal));
        let mut inner = self.clocks.iter().map(named).collect_vec();
        if self.clocks.len() > 1 {
            // Not `$global_clock`, which the design may have declared to be one of these clocks.
            inner.push(Addition { place: None, text: "(* gclk *) wire phase_step;".into() });
            // All rise together, and each then keeps its own period.
            for (index, Clock { signal, factor, place }) in self.clocks.iter().enumerate() {
                let (phase, last) = (format!("phase_{index}"), 2 * factor - 1);
                let counter = format!(
                    "bit [{}:0] {phase} = {last}; always @(phase_step) {phase} <= {phase} == {last} ? 0 : {phase} + 1;",
                    last.ilog2()
                );
                inner.push(at(place, counter));
                inner.push(at(
                    place,
                    format!("always_comb \\clock_{signal} : assume ({signal} == ({phase} < {factor}));"),
                ));
            }
        }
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
