//! The assertions and covers that cannot be checked. They do not keep the others from their verdicts.

use diagnostic::{Code, Diagnostic, Result};
use itertools::Itertools;

use super::Settings;
use crate::netlist::{Flavor, Netlist, with_consequence};

/// Takes them out of the netlist, and gives a warning for each. If nothing else is left, the design is refused.
pub fn take(netlist: &mut Netlist, settings: &Settings) -> Result<Vec<Diagnostic>> {
    let taken = netlist.checks.extract_if(.., |check| check.refusal.is_some()).collect_vec();
    let has_others =
        netlist.checks.iter().any(|check| check.flavor != Flavor::Assume && settings.counts(check));
    let mut warnings = Vec::new();
    for check in taken.iter().filter(|check| settings.counts(check)) {
        let Some(refusal) = check.refusal.as_deref() else { continue };
        let elsewhere = refusal.place().filter(|own| Some(own) != check.place.as_ref());
        // A script may have turned it into an assumption.
        if !has_others || check.flavor == Flavor::Assume {
            return Err(
                elsewhere.map_or(refusal.clone(), |_| with_consequence(refusal, check.place.as_ref()))
            );
        }
        let at = elsewhere.map(|place| format!(", at {place}")).unwrap_or_default();
        let message = format!("{} is not checked: {}{at}", check.name, refusal.message);
        warnings.push(Code::CannotBeChecked.warning(message).in_place(check.place.as_ref()));
    }
    Ok(warnings)
}
