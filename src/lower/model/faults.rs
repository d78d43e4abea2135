//! What comes of the values that cannot be modelled. Each is an input, listed with the index of its fault.

use circuit::{Aig, Design, Edge, Property};
use diagnostic::{Code, Diagnostic};
use itertools::Itertools;

use super::MOST_WARNINGS;
use crate::netlist::Fault;

/// The first fault on which any of the roots depends.
fn first_behind(aig: &Aig, roots: impl Iterator<Item = Edge>, undefined: &[(Edge, usize)]) -> Option<usize> {
    let matters = (!undefined.is_empty()).then(|| aig.influence(roots))?;
    undefined.iter().find(|(leaf, _)| matters[leaf.node().index()]).map(|&(_, fault)| fault)
}

fn reads(property: &Property) -> impl Iterator<Item = Edge> {
    property.state.iter().copied().chain([property.bad])
}

/// An `$error` that depends on a fault belongs to code for simulation only, and gets a warning in place of a row. So does
/// an automatic check.
pub fn leave_out_errors(design: &mut Design, undefined: &[(Edge, usize)], faults: &[Fault]) {
    let errors = design.properties.iter().filter(|property| property.is_error).flat_map(reads);
    if first_behind(&design.aig, errors, undefined).is_none() {
        return;
    }
    let mut warnings = Vec::new();
    design.properties.retain(|property| {
        let fault = property.is_error.then(|| first_behind(&design.aig, reads(property), undefined));
        let Some(fault) = fault.flatten() else { return true };
        let what = property.auto.map_or("this error", |_| &property.name);
        let text = format!("{what} is not checked: {}", faults[fault].refusal.message);
        warnings.push(Code::NotChecked.warning(text).in_place(property.place.as_ref()));
        false
    });
    let mut warnings = warnings.into_iter().unique();
    design.warnings.extend(warnings.by_ref().take(MOST_WARNINGS));
    if let more @ 1.. = warnings.count() {
        design
            .warnings
            .push(Code::NotChecked.warning(format!("further errors that are not checked: {more}")));
    }
}

/// Refuses the design for the first fault that can affect a verdict, and warns of the suspect others.
pub fn weigh(design: &mut Design, undefined: &[(Edge, usize)], faults: &[Fault]) -> Result<(), Diagnostic> {
    if let Some(fault) = first_behind(&design.aig, design.roots(), undefined) {
        let mut refusal = faults[fault].refusal.clone();
        // The branch that was meant for the clock then runs all the time, and may read what it writes.
        let slip = design.warnings.iter().find(|own| own.code == Code::ResetPolarity);
        if let Some(slip) = slip.filter(|_| refusal.code == Code::CombinationalLoop) {
            refusal.notes.push(format!("the likely cause is at {slip}"));
        }
        return Err(refusal);
    }
    let suspects = undefined.iter().map(|&(_, fault)| &faults[fault]).filter(|fault| fault.is_suspect);

    let suspects = suspects.unique_by(|fault| fault.refusal.place());
    design.warnings.extend(
        suspects.map(|fault| fault.refusal.excused("; no property depends on it")).take(MOST_WARNINGS),
    );
    Ok(())
}
