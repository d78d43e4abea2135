//! The guides to a design that may compare two versions.

use std::path::Path;
use std::sync::Arc;

use circuit::{Aig, Design};
use lower::Blueprint;

use super::Guide;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// Also the only one.
    New,
    Old,
}

pub struct Guides {
    guides: [Option<Guide>; 2],
    /// The design's circuit with further gates, on which a waveform must be to be read.
    pub aig: Aig,
}

impl Guides {
    /// The blueprints are the new one and the old.
    pub fn new(
        design: &Design,
        [new, old]: [Option<Arc<Blueprint>>; 2],
        should_stop: &(dyn Fn() -> bool + Sync),
    ) -> Self {
        let (new, aig) = new.and_then(|own| Guide::new(own, design, should_stop)).unzip();
        let aig = aig.unwrap_or_else(|| design.aig.clone());
        let old = old
            .and_then(|own| Guide::of_old(own, &Design { aig: aig.clone(), ..design.clone() }, should_stop));
        let (old, longer) = old.unzip();
        Self { guides: [new, old], aig: longer.unwrap_or(aig) }
    }

    pub fn of(&self, side: Side) -> Option<&Guide> {
        self.guides[side as usize].as_ref()
    }

    /// A file that both versions have is the new one's.
    pub fn side_of(&self, file: &Path) -> Side {
        let has = |side| {
            self.of(side).is_some_and(|guide| {
                guide.blueprint.rtl.files.iter().any(|own| own.path.as_deref() == Some(file))
            })
        };
        if has(Side::Old) && !has(Side::New) { Side::Old } else { Side::New }
    }
}
