//! From Yosys's flat netlist to a design.
//!
//! Clocks, asynchronous resets, `x`, undriven nets and the timing of assertions are modelled here,
//! the same way for every version of Yosys. Whatever is not known is left free, never guessed.

mod checks;
mod clocks;
mod graph;
mod json;
mod logic;
mod nets;
mod places;
mod signals;
mod storage;
mod words;

use super::verilog::stage::Stage;
use super::verilog::yosys::Compiled;
use super::{LoadError, Polarity, Reset};
use crate::circuit::{Constraint, Design, Edge, Expect, Property};
use checks::Flavor;
use clocks::Clocks;
use json::{Bit, Direction, Module, Netlist};
use logic::Logic;
use nets::Nets;
use places::Places;
pub use words::WORD_CELLS;

pub struct Settings<'a> {
    pub multiclock: Option<bool>,
    /// Whether the global clock steps with a single real one, as SymbiYosys has it.
    pub shared_step: bool,
    pub reset: Option<&'a Reset>,
    pub covers: bool,
}

pub fn import(compiled: &Compiled, stage: &Stage, settings: &Settings) -> Result<Design, LoadError> {
    let mut netlist: Netlist = serde_json::from_str(&compiled.json)
        .map_err(|error| LoadError::new(format!("cannot read Yosys's netlist: {error}")))?;
    let module = netlist.modules.values_mut().find(|module| module.attributes.top.is_some());
    let module = module
        .ok_or_else(|| LoadError::new("no property to check: there is no module with anything in it"))?;
    words::lower(module);
    let module = &*module;
    let places = Places::new(stage);
    let nets = Nets::of(module, &places)?;
    let mut design = Design { warnings: compiled.warnings.clone(), ..Design::default() };

    let clocks = Clocks::of(module, settings.shared_step);
    let multiclock = settings.multiclock.unwrap_or(clocks.several);
    if clocks.several && settings.multiclock != Some(true) {
        let edges = clocks.edges.iter().take(4).map(|clock| {
            format!(
                "{} {}",
                if clock.active { "posedge" } else { "negedge" },
                nets.name(clock.bit).unwrap_or("of a derived clock".into())
            )
        });
        let effect = if multiclock {
            "each cycle is a step in which any clock may change"
        } else {
            "all are taken to tick together, as `multiclock: false` asks"
        };
        design.warnings.push(format!(
            "the design is not on one plain clock ({}): {effect}",
            edges.collect::<Vec<_>>().join(", ")
        ));
    }
    let room = 2 * module.bits().count() + usize::from(settings.reset.map_or(0, |reset| reset.cycles)) + 1;
    let mut logic = Logic::new(&nets, &places, multiclock, room);
    // With one step for each cycle, the clock has no value to show.
    let hidden: Vec<Bit> =
        clocks.edges.iter().map(|clock| clock.bit).filter(|_| !multiclock && !clocks.several).collect();
    design.signals = signals::named(module, &nets, &places, &mut logic, &hidden)?;

    let resetting =
        settings.reset.map_or(Ok(Edge::FALSE), |reset| hold_reset(module, &mut logic, reset, &mut design))?;
    for check in checks::checks(module, &places) {
        let expect = match check.flavor {
            Flavor::Assert => Expect::Hold,
            Flavor::Cover if settings.covers => Expect::Fail,
            Flavor::Cover => continue,
            Flavor::Liveness => {
                design
                    .warnings
                    .push(format!("skipped the liveness property {}: only safety is checked", check.name));
                continue;
            }
            Flavor::Assume => {
                design.constraints.push(Constraint {
                    holds: !check.fires(&mut logic, &clocks)?,
                    name: check.name,
                    place: check.place,
                });
                continue;
            }
        };
        let fires = check.fires(&mut logic, &clocks)?;
        design.properties.push(Property {
            bad: logic.graph.gates.and(fires, !resetting),
            name: check.name,
            expect,
            place: check.place,
        });
    }
    if design.properties.is_empty() {
        let kinds = if settings.covers { "assertion or cover" } else { "assertion" };
        return Err(LoadError::new(format!(
            "no property to check: the top module and its instances have no {kinds}"
        )));
    }
    logic.connect_latches()?;
    signals::name_the_rest(&mut design.signals, logic.leaves);
    let (aig, moved) = logic.graph.finish();
    let bits = design.signals.iter_mut().flat_map(|signal| &mut signal.bits);
    let roots = design
        .properties
        .iter_mut()
        .map(|property| &mut property.bad)
        .chain(design.constraints.iter_mut().map(|constraint| &mut constraint.holds));
    bits.chain(roots).for_each(|edge| *edge = moved(*edge));
    Ok(Design { aig, ..design })
}

/// Constrains the reset input, and returns an edge that is true in the cycles in which it is held.
fn hold_reset(
    module: &Module,
    logic: &mut Logic,
    reset: &Reset,
    design: &mut Design,
) -> Result<Edge, LoadError> {
    let inputs =
        || module.ports.iter().filter(|(_, port)| port.direction == Direction::Input && port.bits.len() == 1);
    let Some((_, port)) = inputs().find(|(name, _)| **name == reset.signal) else {
        let names: Vec<&str> = inputs().map(|(name, _)| name.as_str()).take(12).collect();
        return Err(LoadError::new(format!(
            "the reset signal `{}` is not a one-bit input of the top module, which has: {}",
            reset.signal,
            names.join(", ")
        )));
    };
    let resetting =
        (0..reset.cycles).fold(Edge::FALSE, |shorter, _| logic.delay("$resetting", shorter, true));
    let active = logic.edge(port.bits[0])? ^ (reset.polarity == Polarity::Low);
    design.constraints.push(Constraint {
        name: format!("the reset setting ({})", reset.signal),
        holds: logic.graph.gates.or(!resetting, active),
        place: None,
    });
    Ok(resetting)
}
