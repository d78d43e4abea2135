//! A design's signals, indexed for look-up by name and for explanations.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::circuit::Design;
use crate::evidence::Explainer;

pub struct Catalog {
    pub design: Arc<Design>,
    pub explainer: Explainer,
    /// By signal, a name that no other signal has. Choices are kept under it across revisions.
    pub keys: Vec<String>,
    by_key: FxHashMap<String, usize>,
}

impl Catalog {
    pub fn new(design: Arc<Design>) -> Self {
        let (mut keys, mut by_key) = (Vec::new(), FxHashMap::default());
        for (index, signal) in design.signals.iter().enumerate() {
            let key = if by_key.contains_key(&signal.name) {
                format!("{}\0{index}", signal.name)
            } else {
                signal.name.clone()
            };
            by_key.insert(key.clone(), index);
            keys.push(key);
        }
        Self { explainer: Explainer::new(&design), design, keys, by_key }
    }

    pub fn find(&self, key: &str) -> Option<usize> {
        self.by_key.get(key).copied()
    }
}
