//! Reads the design that a project asks about: with its old version if it has one, and without what is waived.

use std::sync::Arc;

use circuit::{Design, Edge, Expect, Place, Property, Signal};
use compare::Compared;
use diagnostic::Code;
use frontend::{Loaded, load};
use itertools::Itertools;
use lower::Blueprint;
use project::{Sources, Waivers};
use wildmatch::WildMatch;

use super::Project;

pub struct Opened {
    pub loaded: Loaded,
    pub old_blueprint: Option<Arc<Blueprint>>,
    pub waived: Vec<Waived>,
}

/// A check that is not made, or a port that is not compared.
#[derive(Clone, Debug)]
pub struct Waived {
    pub check: &'static str,
    pub name: String,
    pub place: Option<Place>,
    pub reason: String,
}

impl Project {
    pub fn open(&self, should_stop: &(dyn Fn() -> bool + Sync)) -> Opened {
        let mut opened = match self.against.as_ref().filter(|_| self.target.frozen.is_none()) {
            None => {
                Opened { loaded: load(&self.target, should_stop), old_blueprint: None, waived: Vec::new() }
            }
            Some(baseline) => {
                let mut waived = Vec::new();
                let mut is_waived = |port: &Signal, sources: &Sources| {
                    self.waive_port(port, sources).map(|own| waived.push(own)).is_some()
                };
                let Compared { loaded, old_blueprint } =
                    baseline.compare(&self.target, &mut is_waived, should_stop);
                Opened { loaded, old_blueprint, waived }
            }
        };
        if let (Ok(design), None) = (&mut opened.loaded.design, &self.target.frozen) {
            opened.waived.extend(self.waive_checks(design, &opened.loaded.sources));
        }
        opened
    }

    fn waive_port(&self, port: &Signal, sources: &Sources) -> Option<Waived> {
        let pattern = self.waived_ports.iter().find(|pattern| WildMatch::new(pattern).matches(&port.name));
        let waivers = Waivers::of(compare::CHECK, &self.waivers, sources);
        let stated = port.place.as_ref().and_then(|place| waivers.reason(place)).map(String::from);
        let reason = stated.or(pattern.map(|pattern| format!("--waive-port {pattern}")))?;
        Some(Waived { check: compare::CHECK, name: port.name.clone(), place: port.place.clone(), reason })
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
                    name: name.clone(),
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
