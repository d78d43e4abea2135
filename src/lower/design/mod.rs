//! From the design as written to a netlist, by running each process once on symbolic values.
//!
//! Every bit of every signal has a wire. A process reads wires, and what it has itself written; what
//! it writes becomes drivers, and the wires are joined to their drivers at the end.
//!
//! | folder | its job |
//! | --- | --- |
//! | `layout` | the instances, their signals and the wires of those |
//! | `interpreter` | the state of a run through some code |
//! | `values`, `statements`, `assertions` | what the interpreter does with each |
//! | `items` | makes drivers of what it leaves, for each assignment, port and process |
//! | `drivers`, `checks`, `auto` | finish the netlist |

mod assertions;
mod auto;
mod checks;
mod drivers;
mod interpreter;
mod items;
mod layout;
pub mod limits;
mod statements;
mod stop;
mod unknown;
mod values;

use diagnostic::Diagnostic;
use rtl::Design;

use crate::Netlist;
use crate::record::Record;
use checks::list_checks;
use drivers::{Drivers, Resolver, merge_pasts};
use interpreter::Interpreter;
pub use interpreter::{Detail, Options};
use items::Items;
use stop::{Result, Stop};
pub use values::GLOBAL_CLOCK;

pub fn netlist<'a>(design: &'a Design, options: Options<'a>) -> std::result::Result<Netlist, Diagnostic> {
    match lower(design, options, Detail::None) {
        Ok((netlist, _)) => Ok(netlist),
        Err(Stop::Refused(refusal) | Stop::Unsupported(refusal)) => Err(*refusal),
    }
}

pub fn recorded<'a>(design: &'a Design, options: Options<'a>, detail: Detail) -> Option<(Netlist, Record)> {
    lower(design, options, detail).ok()
}

fn lower<'a>(design: &'a Design, options: Options<'a>, detail: Detail) -> Result<(Netlist, Record)> {
    let mut items = Items { code: Interpreter::new(design, options, detail)?, drivers: Drivers::default() };
    items.all()?;
    let Items { mut code, drivers } = items;
    let (layout, netlist, initial) = (&mut code.layout, &mut code.netlist, &code.initial);
    code.tally.account_for_sites(&code.checks, layout, netlist)?;
    std::mem::take(&mut code.statics).resolve(layout, netlist, initial);
    let contended =
        Resolver::new(layout, netlist, initial).resolve_all(drivers.each, &drivers.joined, &code.may_float);
    code.check_signals(contended);
    let automatic = code.automatic_checks();
    let Interpreter { layout, mut netlist, .. } = code;
    netlist.nets.settle();
    netlist.top = design.modules[Design::TOP as usize].name.clone();
    merge_pasts(&mut netlist, &code.pasts);
    (netlist.wires, netlist.outputs) = (layout.named_wires(&netlist.nets), layout.output_wires());
    let mut serials;
    (serials, netlist.checks) = list_checks(code.checks, &layout);
    netlist.checks.extend(automatic);
    serials.extend(serials.len()..netlist.checks.len());
    netlist.number_repeats();
    let record = code.notes.finish(&layout, &netlist, &serials, drivers.joined);
    Ok((netlist, record))
}
