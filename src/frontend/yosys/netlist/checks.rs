//! The assertions, assumptions and covers of a module: their names, their order and their timing.

use circuit::Place;
use circuit::words::Gates;
use diagnostic::{Code, Result};
use lower::temporal::{Monitor, Property, Sequence};
use lower::{Check, Clock, Flavor, Net, Netlist, Node, ONE, Ticking, Trigger, ZERO};
use rtl::Range;
use rustc_hash::FxHashSet;

use super::cells::Import;
use super::json::{Bit, Cell, Module};
use super::places::Places;

/// How many gates a script may put between a clocked assertion and its registers, as `chformal` does.
const DEEPEST_NEXT: usize = 12;

/// In the order of the sources. Each is named by its instance path and its label, or without a label
/// by the statement's text.
pub fn checks(module: &Module, places: &Places, import: &mut Import) -> Result<Vec<Check>> {
    let clocks = clocks(module, import);
    let is_check =
        |cell: &&Cell| ["$check", "$assert", "$assume", "$cover", "$live", "$fair"].contains(&&*cell.kind);
    let ends = places.ends(module.cells.values().filter(is_check).map(|cell| &cell.attributes));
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
            "live" => (Flavor::Assert, &["assert"]),
            "fair" => (Flavor::Assume, &["assume", "assert"]),
            _ => continue,
        };
        let (place, statement) = places
            .of_statement(&cell.attributes, keywords, &ends)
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
        let (own_clocks, resets): (Vec<_>, Vec<_>) =
            triggers(cell, import).into_iter().partition(|trigger| clocks.contains(trigger));
        // Newer Yosys cuts the reset branch out of a block, and with it the condition of the other.
        if !resets.is_empty() && cell.pin("EN") == Bit::Constant(false) {
            let cause = "this Yosys drops a check in the reset branch of an asynchronous block.\n\
                         Move it to a block of its own, such as `always @* if (reset) assert (...);`.";
            return Err(Code::Unsupported.error(cause).in_place(place.as_ref()));
        }
        let [enable, condition] = ["EN", "A"].map(|port| import.net(cell.pin(port)));
        let netlist = &mut import.netlist;
        let sampled = (cell.attributes.firstfail_delayed.is_some())
            .then(|| [enable, condition].map(|net| next_value(netlist, net, DEEPEST_NEXT, &place)));
        let mut enables = vec![enable];
        if !resets.is_empty() && !places.is_unconditional(&cell.attributes) {
            enables.extend(resets.iter().map(|&reset| !reset));
        }
        if own_clocks.is_empty() && cell.is_set("TRG_ENABLE") {
            enables.push(netlist.nets.shared(Node::FirstCycle));
        }
        let (enable, clocks) =
            (netlist.nets.all(&enables), own_clocks.into_iter().map(Clock::Rise).collect());
        let trigger = Some(Trigger { net: enable, is_stated: true });
        let check =
            Check { name, place, clocks, resets, enable, condition, sampled, trigger, ..Check::new(flavor) };
        found.push((order, if let "live" | "fair" = word { eventually(netlist, check) } else { check }));
    }
    found.sort_by(|a, b| a.0.cmp(&b.0));
    Ok(found.into_iter().map(|(_, check)| check).collect())
}

/// Makes a check ask that its condition come true at some time from each in which it is enabled.
fn eventually(netlist: &mut Netlist, check: Check) -> Check {
    let clocks = if check.clocks.is_empty() { vec![Clock::Step] } else { check.clocks.clone() };
    let comes = Sequence::ticks(Range { min: 0, max: None }, ONE).then(&Sequence::test(check.condition));
    let (property, resetting) = (Property::matches(comes, true), netlist.nets.shared(Node::Resetting));
    let is_assumed = check.flavor == Flavor::Assume;
    let enable = netlist.nets.and(check.enable, if is_assumed { ONE } else { !resetting });
    let mut monitor = Monitor { enable, ..Monitor::new(netlist, Ticking { clocks, gate: ONE }) };
    let recurs = match is_assumed {
        true => monitor.all_succeed(&property),
        false => monitor.one_attempt(&property).map(|watch| watch.recurs),
    };
    let recurs = Some(recurs.expect("the monitor has three states"));
    let sampled = check.sampled.map(|[enable, _]| [enable, ONE]);
    Check { condition: ONE, sampled, recurs, needs_ticks: true, ..check }
}

/// The nets whose rise is a clock. A check with several triggers has asynchronous resets among them.
fn clocks(module: &Module, import: &mut Import) -> FxHashSet<Net> {
    let triggers: Vec<_> = module.cells.values().map(|cell| triggers(cell, import)).collect();
    let mut clocks: FxHashSet<_> =
        triggers.iter().filter(|nets| nets.len() == 1).flatten().copied().collect();
    for write in import.netlist.storage.iter().flat_map(|storage| &storage.writes) {
        if let Clock::Rise(net) = write.clock {
            clocks.insert(net);
        }
    }
    for triggers in &triggers {
        if !triggers.iter().any(|trigger| clocks.contains(trigger)) {
            clocks.extend(triggers.first());
        }
    }
    clocks
}

/// The nets on whose rise a `$check` cell is evaluated.
fn triggers(cell: &Cell, import: &mut Import) -> Vec<Net> {
    let polarities = cell.parameter("TRG_POLARITY").bytes().rev();
    cell.port("TRG")
        .iter()
        .zip(polarities)
        .map(|(&bit, polarity)| import.net(bit) ^ (polarity != b'1'))
        .collect()
}

/// The value that a register, or a little logic over registers, will have in the next cycle.
fn next_value(netlist: &mut Netlist, net: Net, depth: usize, place: &Option<Place>) -> Net {
    let net = netlist.nets.source(net);
    let node = netlist.nets.node(net);
    let mut next = |net: Net| next_value(netlist, net, depth - 1, place);
    let value = match node {
        Node::False | Node::Input | Node::Unknown | Node::Wire(_) => Some(net.plain()),
        Node::FirstCycle => Some(ZERO),
        Node::And(a, b) if depth > 0 => Some([a, b].map(next)).map(|[a, b]| netlist.nets.and(a, b)),
        Node::Xor(a, b) if depth > 0 => Some([a, b].map(next)).map(|[a, b]| netlist.nets.xor(a, b)),
        Node::Choice(select, a, b) if depth > 0 => {
            let (select, a, b) = (next(select), next(a), next(b));
            Some(netlist.nets.choose(select, a, b))
        }
        Node::Stored(index) => {
            let (nets, storage) = (&mut netlist.nets, &netlist.storage[index as usize]);
            let data = storage.writes.first().map_or(net.plain(), |write| write.data);
            Some(
                storage
                    .overrides
                    .iter()
                    .fold(data, |value, &(active, forced)| nets.choose(active, forced, value)),
            )
        }
        _ => None,
    };
    let value = value.unwrap_or_else(|| {
        let cause = "the script has rebuilt a clocked assertion, so its cycle is unknown";
        let fault = netlist.fault(Code::Unsupported.error(cause).in_place(place.as_ref()), false);
        netlist.nets.add(fault)
    });
    value ^ net.is_inverted()
}
