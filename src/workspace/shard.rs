//! Splits a design's properties into parts of about equal size that keep related ones together.

use std::str::FromStr;

use circuit::{Design, Kind};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

/// Properties are related if they read the same latches within this many cycles.
const HORIZON: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    pub index: usize,
    pub count: usize,
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers =
            text.split_once('/').and_then(|(index, count)| Some((index.parse().ok()?, count.parse().ok()?)));
        match numbers {
            Some((index, count)) if index < count => Ok(Self { index, count }),
            _ => Err("expected I/N with I from 0 to N-1, such as 0/4".into()),
        }
    }
}

impl Shard {
    /// This part of the selected properties. Every machine works out the same split.
    pub(crate) fn part_of(self, design: &Design, selected: &[bool]) -> Vec<bool> {
        let kinship = kinship(design);
        let mut order: Vec<usize> = (0..selected.len()).filter(|&property| selected[property]).collect();
        order.sort_by_key(|&property| kinship[property]);
        // A cut moves to the end of a group, if it need not go halfway to the next cut for that.
        let leeway = (order.len() / self.count).saturating_sub(1) / 2;
        let bound = |part: usize| {
            let even = (order.len() as u128 * part as u128 / self.count as u128) as usize;
            let shared = |cut: usize| match cut {
                _ if cut == 0 || cut == order.len() => 0,
                _ => kinship[order[cut - 1]]
                    .iter()
                    .zip(kinship[order[cut]])
                    .take_while(|(a, b)| *a == b)
                    .count(),
            };
            let cuts = even.saturating_sub(leeway)..=order.len().min(even + leeway);
            cuts.min_by_key(|&cut| (shared(cut), cut.abs_diff(even))).unwrap_or(even)
        };
        let mut part = vec![false; selected.len()];
        order[bound(self.index)..bound(self.index + 1)].iter().for_each(|&property| part[property] = true);
        part
    }
}

/// For each property, the least hash of a latch that it reads, at the widest horizon first. Two
/// sets have the same least hash about as often as they overlap (Broder, 1997).
fn kinship(design: &Design) -> Vec<[u64; HORIZON]> {
    let aig = &design.aig;
    let mut keys = vec![[0; HORIZON]; design.properties.len()];
    let mut earlier = vec![u64::MAX; aig.node_count()];
    for horizon in (0..HORIZON).rev() {
        let mut least: Vec<u64> = Vec::with_capacity(aig.node_count());
        for node in aig.nodes() {
            least.push(match aig.kind(node) {
                Kind::And([a, b]) => least[a.node().index()].min(least[b.node().index()]),
                Kind::Latch(n) => {
                    xxh3_64(&(n as u64).to_le_bytes()).min(earlier[aig.latches[n].next.node().index()])
                }
                Kind::False | Kind::Input(_) => u64::MAX,
            });
        }
        keys.iter_mut()
            .zip(&design.properties)
            .for_each(|(key, property)| key[horizon] = least[property.bad.node().index()]);
        earlier = least;
    }
    keys
}
