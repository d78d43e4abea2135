//! From Yosys's flat netlist to ours, the same way for every version of Yosys.

mod cells;
mod checks;
mod drivers;
mod json;
mod places;
mod signals;
mod statements;
mod storage;
#[cfg(test)]
mod tests;
mod words;

use diagnostic::{Code, Diagnostic, Result};
use lower::Netlist;
use project::Stage;

use cells::Import;
use drivers::Drivers;
use places::Places;
pub use words::WORD_CELLS;

/// What Yosys has written.
pub struct Compiled {
    pub json: String,
    pub warnings: Vec<Diagnostic>,
}

pub fn import(compiled: &Compiled, stage: &Stage) -> Result<Netlist> {
    let json: json::Netlist = serde_json::from_str(&compiled.json)
        .map_err(|error| Code::ToolFailed.error(format!("cannot read Yosys's netlist: {error}")))?;
    let module = json.modules.iter().find(|(_, module)| module.attributes.top.is_some());
    let (top, module) = module.ok_or_else(|| {
        Code::NoProperty.error("no property to check: there is no module with anything in it")
    })?;
    let places = Places::new(stage);
    let drivers = Drivers::of(module, &places)?;
    let mut import = Import::default();
    import.cells(module, &drivers, &places);
    import.netlist.wires = signals::named(module, &drivers, &places, &mut import);
    import.netlist.outputs = signals::outputs(module, &import.netlist.wires);
    import.netlist.nets.settle();
    import.netlist.checks = checks::checks(module, &places, &mut import)?;
    import.netlist.number_repeats();
    Ok(Netlist { top: top.clone(), warnings: compiled.warnings.clone(), ..import.netlist })
}
