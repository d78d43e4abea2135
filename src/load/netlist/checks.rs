//! The assertions, assumptions and covers of a module: their names, their order and their timing.

use rustc_hash::FxHashMap;

use super::clocks::{Clocks, triggers};
use super::json::{Bit, Cell, Module};
use super::logic::Logic;
use super::places::Places;
use crate::circuit::{Edge, Place};
use crate::load::LoadError;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flavor {
    Assert,
    Assume,
    Cover,
    Liveness,
}

pub struct Check<'a> {
    /// The instance path and the label; without a label, the statement's text. No line is in it.
    pub name: String,
    pub flavor: Flavor,
    pub place: Option<Place>,
    cell: &'a Cell,
    is_unconditional: bool,
}

/// In the order of the sources.
pub fn checks<'a>(module: &'a Module, places: &Places) -> Vec<Check<'a>> {
    let mut found = Vec::new();
    for (name, cell) in &module.cells {
        let word = if cell.kind == "$check" {
            cell.parameter("FLAVOR")
        } else {
            cell.kind.strip_prefix('$').unwrap_or_default()
        };
        let (flavor, keywords): (_, &[&str]) = match word {
            "assert" => (Flavor::Assert, &["assert"]),
            "assume" => (Flavor::Assume, &["assume", "restrict", "assert"]),
            "cover" => (Flavor::Cover, &["cover"]),
            "live" | "fair" => (Flavor::Liveness, &["assert", "assume"]),
            _ => continue,
        };
        let (place, statement) = places
            .of_statement(&cell.attributes, keywords)
            .map_or((None, word.to_owned()), |(place, text)| (Some(place), text));
        // A hidden name is like `$flatten\u1.\u2.$assert$file.sv:12$34`, and ends in a serial number.
        let path = name
            .strip_prefix("$flatten")
            .and_then(|rest| rest.split_once(".$"))
            .map(|(path, _)| path.replace('\\', "") + ".");
        let serial = name.rsplit('$').next().and_then(|digits| digits.parse::<u64>().ok());
        let name =
            if cell.hide_name == 0 { name.clone() } else { path.clone().unwrap_or_default() + &statement };
        let order = (
            places.rank(&cell.attributes),
            place.as_ref().map(|place| place.line),
            path,
            serial,
            name.clone(),
        );
        found.push((
            order,
            Check {
                name,
                flavor,
                place,
                cell,
                is_unconditional: cell.port("TRG").len() > 1 && places.is_unconditional(&cell.attributes),
            },
        ));
    }
    found.sort_by(|a, b| a.0.cmp(&b.0));
    let mut seen: FxHashMap<String, usize> = FxHashMap::default();
    for (_, check) in &mut found {
        let count = *seen.entry(check.name.clone()).and_modify(|count| *count += 1).or_insert(1);
        if count > 1 {
            check.name += &format!(" #{count}");
        }
    }
    found.into_iter().map(|(_, check)| check).collect()
}

impl Check<'_> {
    /// True in a cycle that violates an assertion or assumption, or reaches a cover.
    ///
    /// With one clock, a clocked check belongs to the cycle that it samples. A cycle later, a cause
    /// and its effect would seem to fail together.
    pub fn fires(&self, logic: &mut Logic, design_clocks: &Clocks) -> Result<Edge, LoadError> {
        let cell = self.cell;
        let (clocks, resets): (Vec<_>, Vec<_>) =
            triggers(cell).into_iter().partition(|trigger| design_clocks.edges.contains(trigger));
        let (enable, condition) = (cell.pin("EN"), cell.pin("A"));
        let (mut enabled, holds) = if logic.multiclock && !clocks.is_empty() {
            let mut ticks = Edge::FALSE;
            for clock in clocks.iter().copied() {
                logic.edge(clock.bit)?;
                let tick = logic.ticks(clock);
                ticks = logic.graph.gates.or(ticks, tick);
            }
            let was_enabled = logic.past(enable, false);
            (logic.graph.gates.and(ticks, was_enabled), logic.past(condition, false))
        } else if !logic.multiclock && cell.attributes.firstfail_delayed.is_some() {
            let early = |logic: &mut Logic, bit| {
                logic.next_value(bit).map_err(|error| error.in_place(self.place.as_ref()))
            };
            (early(logic, enable)?, early(logic, condition)?)
        } else {
            (logic.edge(enable)?, logic.edge(condition)?)
        };
        // Newer Yosys cuts the reset branch out of a block, and with it the condition of the other.
        if !resets.is_empty() && enable == Bit::Constant(false) {
            let cause = "this Yosys drops a check in the reset branch of an asynchronous block.\n\
                         Move it to a block of its own, such as `always @* if (reset) assert (...);`.";
            return Err(LoadError::new(cause).in_place(self.place.as_ref()));
        }
        for reset in resets.into_iter().filter(|_| !self.is_unconditional) {
            let now = logic.edge(reset.bit)? ^ reset.active;
            let before = if logic.multiclock {
                logic.past(reset.bit, !reset.active) ^ reset.active
            } else {
                Edge::TRUE
            };
            enabled = logic.graph.gates.all([enabled, now, before]);
        }
        if clocks.is_empty() && cell.is_set("TRG_ENABLE") {
            let first_cycle = logic.first_cycle();
            enabled = logic.graph.gates.and(enabled, first_cycle);
        }
        Ok(logic.graph.gates.and(enabled, holds ^ (self.flavor != Flavor::Cover)))
    }
}
