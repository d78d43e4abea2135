//! From the design as written to a netlist, by running each process once on symbolic values.
//!
//! Every bit of every signal has a wire. A process reads wires, and what it has itself written; what
//! it writes becomes drivers, and the wires are joined to their drivers at the end.

mod assertion;
mod call;
mod case;
mod checks;
mod compare;
mod concurrent;
mod drivers;
mod effects;
mod expression;
mod floating;
mod forms;
mod give_up;
mod hazards;
mod hierarchy;
mod interpreter;
mod items;
pub mod limits;
mod memory_file;
mod notes;
mod pasts;
mod process;
mod property;
mod resolver;
mod run;
mod sampled;
mod select;
mod sensitivity;
mod statement;
mod statics;
mod stop;
mod store;
mod structure;
mod system;
mod tally;
mod triggers;
mod unknown;
mod wires;

use rtl::Design;

use crate::record::Record;
use crate::{Netlist, Refusal};
use drivers::Drivers;
use interpreter::Interpreter;
pub use interpreter::Options;
use items::Items;
use notes::Detail;
use resolver::Resolver;
pub use sampled::GLOBAL_CLOCK;
use stop::{Result, Stop};

pub fn netlist<'a>(design: &'a Design, options: Options<'a>) -> std::result::Result<Netlist, Refusal> {
    match lower(design, options, Detail::None) {
        Ok((netlist, _)) => Ok(netlist),
        Err(Stop::Refused(refusal) | Stop::Unsupported(refusal)) => Err(refusal),
    }
}

pub fn recorded<'a>(design: &'a Design, options: Options<'a>, has_taps: bool) -> Option<(Netlist, Record)> {
    lower(design, options, if has_taps { Detail::Taps } else { Detail::Record }).ok()
}

fn lower<'a>(design: &'a Design, options: Options<'a>, detail: Detail) -> Result<(Netlist, Record)> {
    let mut items = Items { code: Interpreter::new(design, options, detail)?, drivers: Drivers::default() };
    items.all()?;
    let Items { code, drivers } = items;
    let Interpreter { mut layout, mut netlist, initial, .. } = code;
    code.tally.account_for_sites(&code.checks, &layout, &mut netlist)?;
    code.statics.resolve(&layout, &mut netlist, &initial);
    Resolver::new(&mut layout, &mut netlist, &initial).resolve_all(
        drivers.each,
        &drivers.joined,
        &code.may_float,
    );
    netlist.nets.settle();
    pasts::merge(&mut netlist, &code.pasts);
    netlist.wires = layout.named_wires(&netlist.nets);
    let serials;
    (serials, netlist.checks) = checks::list(code.checks, &layout);
    netlist.number_repeats();
    let record = code.notes.finish(&layout, &netlist, &serials, drivers.joined);
    Ok((netlist, record))
}
