//! The checks that a script switches off, on again, or turns into assumptions.

use circuit::{Place, plural};
use diagnostic::{Code, Result};
use itertools::Itertools;
use wildmatch::WildMatch;

use crate::netlist::{Check, Flavor, Netlist};

/// Scripts know the trigger of an assertion as a cover with this after its name.
const TRIGGER: &str = ":precondition1";
const MOST_NAMED: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Switching {
    Off,
    On,
    Assumed,
}

#[derive(Clone)]
pub struct Switch {
    pub flavor: Flavor,
    /// Of a name, or of a path with or without the top module's name.
    pub pattern: String,
    pub to: Switching,
    pub place: Place,
}

pub fn apply(netlist: &mut Netlist, switches: &[Switch]) -> Result<()> {
    if switches.is_empty() {
        return Ok(());
    }
    let Netlist { checks, top, warnings, .. } = netlist;
    let (mut states, mut triggers) = (vec![Switching::On; checks.len()], vec![Switching::On; checks.len()]);
    for Switch { flavor, pattern, to, place } in switches {
        let (glob, mut has_matched) = (WildMatch::new(pattern), false);
        for (index, check) in checks.iter().enumerate().filter(|(_, own)| own.auto.is_none()) {
            let path = check.path.as_ref().unwrap_or(&check.name);
            let is_called = |end: &str| {
                [&check.name, path, &format!("{top}.{path}")]
                    .iter()
                    .any(|name| glob.matches(&format!("{name}{end}")))
            };
            let state = match (flavor, check.flavor) {
                (Flavor::Cover, Flavor::Assert) if is_called(TRIGGER) => &mut triggers[index],
                (&wanted, own) if wanted == own && is_called("") => &mut states[index],
                _ => continue,
            };
            (*state, has_matched) = (*to, true);
        }
        let cause = format!("`{pattern}` matches no {}", noun(*flavor));
        match (has_matched, flavor, to) {
            (true, ..) => {}
            // An assumption that stays, or an assertion that does not come back, could make a failure a pass.
            (_, Flavor::Assume, Switching::Off) | (_, Flavor::Assert, Switching::On) => {
                return Err(Code::NoMatch.error(cause).in_place(Some(place)));
            }
            _ => warnings.push(Code::NoEffect.warning(cause).in_place(Some(place))),
        }
    }
    for (state, verb) in [(Switching::Off, "disables"), (Switching::Assumed, "assumes")] {
        let own = checks.iter().zip(&states).filter(|own| own.0.flavor == Flavor::Assert && *own.1 == state);
        let names = own.map(|(check, _)| check.name.as_str()).collect_vec();
        let shown =
            names.iter().take(MOST_NAMED).chain((names.len() > MOST_NAMED).then_some(&"…")).join(", ");
        let news = format!("the script {verb} {}: {shown}", plural(names.len(), "assertion"));
        warnings.extend((!names.is_empty()).then(|| Code::NotChecked.warning(news)));
    }
    for ((check, state), trigger) in checks.iter_mut().zip(&states).zip(triggers) {
        check.trigger.take_if(|_| trigger == Switching::Off);
        if *state == Switching::Assumed {
            assume(check)?;
        }
    }
    let mut states = states.into_iter();
    checks.retain(|_| states.next() != Some(Switching::Off));
    Ok(())
}

fn assume(check: &mut Check) -> Result<()> {
    if check.recurs.is_some() || check.is_partial {
        let cause =
            format!("{} follows one attempt at a time, and so cannot be made an assumption", check.name);
        return Err(Code::Unsupported.error(cause).in_place(check.place.as_ref()));
    }
    (check.flavor, check.is_error, check.recurs_if_stopping) = (Flavor::Assume, false, None);
    Ok(())
}

fn noun(flavor: Flavor) -> &'static str {
    match flavor {
        Flavor::Assert => "assertion",
        Flavor::Assume => "assumption",
        Flavor::Cover => "cover or trigger",
    }
}
