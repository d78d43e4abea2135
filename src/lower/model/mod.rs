//! From a netlist to a design: the meaning of clocks, resets, `x` and the timing of checks.
//!
//! Whatever is not known is left free, never guessed. What cannot be modelled is left free too, and
//! refuses the design if a property or a constraint then depends on it.

mod checks;
mod clocking;
mod clocks;
mod doubts;
mod faults;
mod graph;
mod logic;
mod loops;
mod names;
mod probes;
mod reset;
mod ripple;
mod rules;
mod start;
mod storage;
mod switches;
mod unchecked;

use circuit::{
    Auto, Constraint, Design, Edge, Expect, Kind, Latch, Node, Place, Ports, Property, Signal, Ternary, Trits,
};
use diagnostic::{Code, Diagnostic};
use itertools::Itertools;

use super::netlist::{Check, Flavor, Netlist};
use super::record::Record;
use clocks::Clocks;
use logic::Logic;
use names::Names;
pub use probes::Beat;
use probes::Prober;
pub use reset::{Polarity, Reset};
pub use rules::{Mode, Rules};
pub use start::Start;
pub use switches::{Switch, Switching};

const MOST_WARNINGS: usize = 5;
const WITHOUT_ASSERTIONS: [&str; 2] = [
    "--auto needs none: it checks indices, divisors, `unique`, unknown outputs, buses and deadlocks",
    "--against OLD or --against-rev HEAD tells whether an edit has changed any output",
];

#[derive(Clone, Default)]
pub struct Settings {
    pub multiclock: Option<bool>,
    /// Whether the global clock steps with a single real one, as SymbiYosys has it.
    pub shared_step: bool,
    pub reset: Option<Reset>,
    pub covers: bool,
    /// Whether covers are kept even where they do not count.
    pub keeps_covers: bool,
    /// Whether a clocked check acts a cycle after the one that it samples, as `assume_early off` asks.
    pub has_late_checks: bool,
    /// Those of a `.sby` task, if they are to bind.
    pub rules: Option<Rules>,
    /// The kinds of automatic check to add.
    pub auto: Vec<Auto>,
    /// Whether it is read to be compared. It then has ports, and none of its own assertions and covers.
    pub compares: bool,
    /// What a script does to the checks, in order.
    pub switches: Vec<Switch>,
    /// So many of the first expressions of the start are not held false afterwards.
    pub unreleased: usize,
    /// The registers that start at any value, whatever the reset has left in them.
    pub unreset: Vec<(String, Place)>,
}

impl Settings {
    fn counts(&self, check: &Check) -> bool {
        let is_asked = self.covers || check.flavor != Flavor::Cover;
        check.auto.is_some() || self.rules.map_or(is_asked, |rules| rules.keeps(check))
    }
}

/// A design with the edge of each probe of a record, and the beat of each ticking.
pub struct Probed {
    pub design: Design,
    pub edges: Vec<Option<Edge>>,
    pub beats: Vec<Beat>,
    pub start: Option<Start>,
    pub clock: Option<Edge>,
}

pub fn model(netlist: Netlist, settings: &Settings) -> Result<Design, Diagnostic> {
    let has_reset = !netlist.start.is_empty() || settings.reset.is_some();
    with_logic(netlist, settings, false, |logic, mut design| {
        design.warnings.extend(doubts::warnings(&logic));
        let (clocks, names, faults) = (logic.clocks, logic.names, logic.faults.clone());
        let undefined = logic.undefined.clone();
        let guessed = logic.netlist.checks.iter().filter(|check| !check.state.is_empty() && !check.is_enum);
        let guessed = guessed.map(|check| check.name.clone()).collect_vec();
        let (mut design, moved, _) = finish(logic, design);
        if design.properties.is_empty() && settings.auto.is_empty() && !settings.compares {
            let kinds = if settings.covers { "assertion or cover" } else { "assertion" };
            let cause = format!("no property to check: the top module and its instances have no {kinds}");
            // They may tell of an `$error` or a `bind` that would have been one.
            let notes = design
                .warnings
                .iter()
                .map(ToString::to_string)
                .chain(WITHOUT_ASSERTIONS.map(String::from))
                .collect();
            return Err(Diagnostic { notes, ..Code::NoProperty.error(cause) });
        }
        let undefined: Vec<_> = undefined.into_iter().map(|(leaf, fault)| (moved(leaf), fault)).collect();
        faults::weigh(&mut design, &undefined, &faults)?;
        leave_out_constants(&mut design, &guessed);
        let is_unset = design.aig.latches.iter().any(|latch| latch.reset.is_none());
        if settings.auto.contains(&Auto::Known) && is_unset && !has_reset {
            let cause =
                "no reset is given, so registers start at any value and none counts as unknown; see --reset";
            design.warnings.push(Code::LikelySlip.warning(cause));
        }
        design.warnings.extend(clocks.warning(names, settings.multiclock));
        Ok(design)
    })
}

/// For a design that `model` has taken, so a fault is no news.
pub fn probed_model(
    netlist: Netlist,
    settings: &Settings,
    record: &Record,
    has_taps: bool,
) -> Option<Probed> {
    let probed = with_logic(netlist, settings, has_taps, |mut logic, design| {
        let mut prober = Prober::new(&mut logic);
        let mut edges: Vec<_> = record.probes.iter().map(|&net| prober.edge(net)).collect();
        let mut beats: Vec<_> = record.tickings.iter().map(|ticking| prober.beat(ticking)).collect();
        let clock = logic.clocks.input.filter(|_| !logic.multiclock).and_then(|clock| logic.built(clock));
        let (design, moved, start) = finish(logic, design);
        let of_beats = beats.iter_mut().flat_map(|beat| beat.clocks.iter_mut().chain([&mut beat.gate]));
        edges.iter_mut().flatten().chain(of_beats).for_each(|edge| *edge = moved(*edge));
        Ok(Probed { design, edges, beats, start, clock: clock.map(moved) })
    });
    probed.ok()
}

fn with_logic<T>(
    mut netlist: Netlist,
    settings: &Settings,
    keeps_taps: bool,
    then: impl FnOnce(Logic, Design) -> Result<T, Diagnostic>,
) -> Result<T, Diagnostic> {
    switches::apply(&mut netlist, &settings.switches)?;
    netlist.checks.retain(|check| match check.auto {
        None if settings.compares => check.flavor == Flavor::Assume,
        None => !check.is_error || settings.rules.is_none(),
        Some(_) => true,
    });
    let unchecked = unchecked::take(&mut netlist, settings)?;
    netlist.warnings.extend(unchecked);
    netlist.settle_unknowns(!netlist.start.is_empty() || settings.reset.is_some());
    if settings.multiclock != Some(false) {
        clocking::allow_for_stops(&mut netlist);
    }
    // SymbiYosys has every edge take the values of the step before, and its tasks are written for that.
    let seen =
        if settings.shared_step { Default::default() } else { ripple::seen_by_processes(&mut netlist) };
    let (names, unreset) = (Names::of(&netlist), start::storage_of(&netlist, &settings.unreset)?);
    let (mut clocks, mut has_taps) = (Clocks::of(&netlist, &names, settings.shared_step), false);
    loop {
        let multiclock = settings.multiclock.unwrap_or(clocks.several);
        let mut logic = Logic::new(
            &netlist,
            &names,
            &clocks,
            multiclock,
            settings.reset.as_ref().map_or(0, |reset| reset.cycles),
        );
        (logic.keeps_taps, logic.seen, logic.unreset) = (has_taps, seen.clone(), unreset.clone());
        let design = roots(&netlist, &mut logic, settings)?;
        // Only the finished logic shows whether the clock is also used as data, and only without taps.
        if !has_taps && !clocks.several && !settings.shared_step && clocks.is_data(&logic, &design) {
            clocks.several = true;
        } else if has_taps == keeps_taps {
            return then(logic, design);
        } else {
            has_taps = true;
        }
    }
}

/// The signals, properties and constraints, with all the logic behind them.
fn roots(netlist: &Netlist, logic: &mut Logic, settings: &Settings) -> Result<Design, Diagnostic> {
    let mut design = Design { warnings: netlist.warnings.clone(), ..Design::default() };
    // With one step for each cycle, the clock has no value to show.
    let hidden = logic.clocks.input.filter(|_| !logic.multiclock && !logic.clocks.several);
    for wire in &netlist.wires {
        if !wire.bits.iter().all(|&bit| Some(netlist.nets.source(bit)) == hidden) {
            let bits = wire.bits.iter().map(|&bit| logic.edge(bit)).collect();
            let (name, place, form) = (wire.name.clone(), wire.place.clone(), wire.form.clone());
            design.signals.push(Signal { name, role: wire.role, bits, range: wire.range, place, form });
        }
    }
    logic.resetting =
        settings.reset.as_ref().map_or(Ok(Edge::FALSE), |reset| reset.hold(logic, &mut design))?;
    let counts =
        |check: &&Check| settings.counts(check) || settings.keeps_covers && check.flavor == Flavor::Cover;
    let checks = || netlist.checks.iter().filter(counts);
    let recurs =
        |check: &Check| check.recurs.filter(|_| !settings.rules.is_some_and(|rules| rules.cuts_short(check)));
    let is_live = |check: &&Check| recurs(check).is_some() && check.flavor != Flavor::Assume;
    let has_liveness = checks().any(|check| is_live(&check));
    // Liveness comes after safety, as in AIGER.
    let rank = |check: &&Check| (check.is_error, is_live(check));
    for check in checks().sorted_by_key(rank) {
        let (name, place, stall) = (check.name.clone(), check.place.clone(), logic.stall(check));
        let recurs =
            recurs(check).filter(|_| has_liveness).map(|net| stall.unwrap_or_else(|| logic.edge(net)));
        let mut fires = match stall {
            _ if is_live(&check) => Edge::FALSE,
            Some(fault) if check.recurs.is_none() => fault,
            _ => logic.fires(check),
        };
        let mut is_late = !logic.multiclock && (!check.clocks.is_empty() || check.sampled.is_some());
        if is_late && settings.has_late_checks {
            (fires, is_late) = (logic.delay("$late", fires, false), false);
        }
        if check.flavor == Flavor::Assume {
            design.fairness.extend(recurs.map(|holds| Constraint {
                name: name.clone(),
                holds,
                place: place.clone(),
            }));
            design.constraints.push(Constraint { holds: !fires, name, place });
            continue;
        }
        let bad = logic.graph.gates.and(fires, !logic.resetting);
        let expect = if check.flavor == Flavor::Assert { Expect::Hold } else { Expect::Fail };
        let (justice, is_partial) = (recurs.map(|edge| vec![edge]), check.is_partial && recurs.is_none());
        design.properties.push(Property {
            path: check.path.clone(),
            place,
            justice,
            is_partial,
            is_late,
            is_error: check.is_error,
            auto: check.auto,
            state: check.state.iter().map(|&bit| logic.edge(bit)).collect(),
            ..Property::new(name, bad, expect)
        });
    }
    design.ports = settings.compares.then(|| ports(logic));
    let ended = netlist.start.iter().map(|&active| !logic.edge(active)).collect_vec();
    for &holds in ended.iter().skip(settings.unreleased) {
        design.constraints.push(Constraint { name: "the end of the reset".into(), holds, place: None });
    }
    logic.connect_latches();
    let listed = checks().filter(|check| check.flavor != Flavor::Assume).sorted_by_key(rank);
    design
        .properties
        .iter_mut()
        .zip(listed)
        .for_each(|(property, check)| property.trigger = logic.trigger(check));
    logic.connect_latches();
    if has_liveness && logic.multiclock {
        design.fairness.extend(logic.clocks.fairness(logic));
        logic.connect_latches();
    }
    if let Some(rules) = settings.rules {
        rules.apply(logic, &mut design);
        design.warnings.extend(rules.warning(&netlist.checks));
    }
    Ok(design)
}

/// A register that the parameters leave only one value to take is no state machine, unless it is declared as one. Only
/// these checks of deadlock are for registers that are not.
fn leave_out_constants(design: &mut Design, guessed: &[String]) {
    let aig = &design.aig;
    let is_constant = |bit: &Edge| {
        let Kind::Latch(latch) = aig.kind(bit.node()) else { return false };
        let Latch { next, reset } = aig.latches[latch];
        let held = |node: Node| Trits::splat(reset.filter(|_| node == bit.node()));
        reset.is_some() && Ternary::evaluate(aig, held).value(next).get(0) == reset
    };
    design.properties.retain(|own| !guessed.contains(&own.name) || !own.state.iter().all(is_constant));
}

fn ports(logic: &mut Logic) -> Ports {
    let outputs = logic.netlist.outputs.iter().map(|wire| Signal {
        bits: wire.bits.iter().map(|&bit| logic.edge(bit)).collect(),
        place: wire.place.clone(),
        ..Signal::bit(wire.name.clone(), wire.role, Edge::FALSE)
    });
    let (outputs, is_multiclock) = (outputs.collect(), logic.multiclock);
    let clock = logic.clocks.input.filter(|_| !is_multiclock);
    let clock = clock.map(|input| (logic.names.of_net(input), !logic.clocks.falls));
    Ports { outputs, clock, is_multiclock }
}

/// Also tells where each edge of the logic lies in the design.
fn finish(logic: Logic, mut design: Design) -> (Design, impl Fn(Edge) -> Edge + use<>, Option<Start>) {
    let active = logic.netlist.start.iter().map(|&active| logic.known(active)).collect_vec();
    let fresh = logic.fresh_latches().collect_vec();
    let mut clocks = if logic.multiclock { logic.clocks.signals(&logic) } else { Vec::new() };
    clocks.retain(|clock| matches!(logic.graph.gates.aig.kind(clock.node()), Kind::Input(_)));
    names::name_the_rest(&mut design.signals, logic.leaves);
    let (aig, moved) = logic.graph.finish();
    design.move_edges(&moved);
    design.aig = aig;
    let undefined = logic.undefined.iter().map(|&(leaf, fault)| (moved(leaf), fault)).collect_vec();
    faults::leave_out_errors(&mut design, &undefined, &logic.faults);
    let start = (!active.is_empty()).then(|| {
        let [active, clocks] = [active, clocks].map(|edges| edges.into_iter().map(&moved).collect());
        let fresh =
            fresh.into_iter().map(|latch| moved(latch).node().index() - 1 - design.aig.inputs).collect();
        let power_on = design.aig.latches.iter().map(|latch| latch.reset).collect();
        let start = Start { active, clocks, fresh, power_on };
        let state = start.state(&design.aig, |_| Trits::splat(None));
        design.aig.latches.iter_mut().zip(state).for_each(|(latch, value)| latch.reset = value.get(0));
        start
    });
    (design, moved, start)
}
