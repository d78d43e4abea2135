//! Reads the design that a project asks about: with its old version if it has one, and without what is waived.

use std::sync::Arc;

use circuit::{Design, Edge, Expect, Place, Property, Role, Signal};
use compare::Compared;
use diagnostic::{Code, Diagnostic};
use frontend::{Loaded, load};
use itertools::Itertools;
use lower::Blueprint;
use project::{Sources, Target, Waivers};
use wildmatch::WildMatch;

use super::{Project, resets};

/// What a waiver calls an assertion or a cover that cannot be checked.
pub const ASSERTION: &str = "assertion";

pub struct Opened {
    pub loaded: Loaded,
    pub old_blueprint: Option<Arc<Blueprint>>,
    pub waived: Vec<Waived>,
    /// With the resets that were found.
    pub target: Target,
}

/// A check that is not made, or a port that is not compared.
#[derive(Clone, Debug)]
pub struct Waived {
    pub check: &'static str,
    pub name: Option<String>,
    pub place: Option<Place>,
    pub reason: String,
}

impl Project {
    pub fn open(&self, should_stop: &(dyn Fn() -> bool + Sync)) -> Opened {
        let (mut target, mut waived) = (self.target.clone(), Vec::new());
        let (news, (mut loaded, old_blueprint)) = match (find_resets(&mut target, should_stop), &self.against)
        {
            (Err(loaded), _) => (None, (*loaded, None)),
            (Ok(news), Some(baseline)) if target.frozen.is_none() => {
                let mut is_waived = |port: &Signal, sources: &Sources| {
                    self.waive_port(port, sources).map(|own| waived.push(own)).is_some()
                };
                let Compared { loaded, old_blueprint } =
                    baseline.compare(&target, &mut is_waived, should_stop);
                (news, (loaded, old_blueprint))
            }
            (Ok(news), _) => (news, (load(&target, should_stop), None)),
        };
        if let (Ok(design), None) = (&mut loaded.design, &target.frozen) {
            design.warnings.extend(news);
            waived.extend(self.waive_checks(design, &loaded.sources));
            waived.extend(self.waive_assertions(design, &loaded.sources));
        }
        Opened { loaded, old_blueprint, waived, target }
    }

    fn waive_port(&self, port: &Signal, sources: &Sources) -> Option<Waived> {
        let pattern = self.waived_ports.iter().find(|pattern| WildMatch::new(pattern).matches(&port.name));
        let waivers = Waivers::of(compare::CHECK, &self.waivers, sources);
        let stated = port.place.as_ref().and_then(|place| waivers.reason(place)).map(String::from);
        let reason = stated.or(pattern.map(|pattern| format!("--waive-port {pattern}")))?;
        Some(Waived {
            check: compare::CHECK,
            name: Some(port.name.clone()),
            place: port.place.clone(),
            reason,
        })
    }

    /// Only one that cannot be checked can be waived.
    fn waive_assertions(&self, design: &mut Design, sources: &Sources) -> Vec<Waived> {
        let (waivers, mut waived) = (Waivers::of(ASSERTION, &self.waivers, sources), Vec::new());
        let place_of = |own: &Diagnostic| own.place().filter(|_| own.code == Code::CannotBeChecked);
        let places = design.warnings.iter().filter_map(place_of).collect_vec();
        design.warnings.retain(|warning| {
            let place = place_of(warning);
            let reason = place.as_ref().and_then(|place| waivers.reason(place));
            waived.extend(reason.map(|reason| Waived {
                check: ASSERTION,
                name: None,
                place,
                reason: reason.into(),
            }));
            reason.is_none()
        });
        let idle = waivers.idle(&places).filter(|_| self.against.is_none());
        design.warnings.extend(waivers.warnings.iter().cloned().chain(idle));
        waived
    }

    fn waive_checks(&self, design: &mut Design, sources: &Sources) -> Vec<Waived> {
        let mut waived = Vec::new();
        for &kind in &self.target.verilog.auto {
            let waivers = Waivers::of(kind.name(), &self.waivers, sources);
            let places = design
                .properties
                .iter()
                .filter(|own| own.auto == Some(kind))
                .filter_map(|own| own.place.clone())
                .collect_vec();
            // The old version's comments are among the sources, and have no checks.
            let idle = waivers.idle(&places).filter(|_| self.against.is_none());
            design.warnings.extend(waivers.warnings.iter().cloned().chain(idle));
            design.properties.retain(|Property { name, place, auto, .. }| {
                let reason =
                    place.as_ref().filter(|_| *auto == Some(kind)).and_then(|place| waivers.reason(place));
                waived.extend(reason.map(|reason| Waived {
                    check: kind.name(),
                    name: Some(name.clone()),
                    place: place.clone(),
                    reason: reason.into(),
                }));
                reason.is_none()
            });
        }
        // A report lists at least one property, and a clean design is no error.
        if design.properties.is_empty() && !self.target.verilog.auto.is_empty() {
            design.properties.push(Property::new("(nothing to check)".into(), Edge::FALSE, Expect::Hold));
            design.warnings.push(
                Code::NoProperty.warning("the design has nothing that these automatic checks apply to"),
            );
        }
        waived
    }
}

/// Puts the resets in the place of `--reset auto`, and says which they are.
fn find_resets(
    target: &mut Target,
    should_stop: &(dyn Fn() -> bool + Sync),
) -> Result<Option<Diagnostic>, Box<Loaded>> {
    let Some(place) =
        target.verilog.start.iter().position(|own| own == "auto").filter(|_| target.frozen.is_none())
    else {
        return Ok(None);
    };
    let mut bare = target.clone();
    (bare.verilog.start, bare.verilog.auto, bare.verilog.compares) = (Vec::new(), Vec::new(), true);
    let loaded = load(&bare, should_stop);
    let Ok(design) = &loaded.design else { return Err(loaded.into()) };
    if design.signals.iter().any(|own| own.name == "auto" && own.role == Role::Input) {
        return Ok(None);
    }
    let found = resets::find(design).into_iter().map(|own| own.expression).collect_vec();
    if found.is_empty() {
        let error = Code::NoReset
            .error("--reset auto finds no input that is named like a reset, or that sets most registers");
        return Err(Loaded { design: Err(error), ..loaded }.into());
    }
    let news = Code::FoundReset.warning(format!(
        "--reset auto holds {} to reset the design",
        found.iter().map(|own| format!("`{own}`")).join(" and ")
    ));
    target.verilog.start.splice(place..=place, found);
    target.verilog.start = target.verilog.start.drain(..).unique().collect();
    Ok(Some(news))
}
