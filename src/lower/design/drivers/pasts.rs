//! Gives an expression one past, however many places ask for it.
//!
//! Two registers of the same value agree from the first tick on. Before it each could start at any value.

use rustc_hash::FxHashMap;

use crate::{Clock, Net, Netlist, Nets, Node};

/// Each of `pasts` is the output of storage, and comes after any that it takes its value from. The nets must be settled.
pub fn merge_pasts(netlist: &mut Netlist, pasts: &[Net]) {
    let (mut firsts, mut known) = (FxHashMap::default(), FxHashMap::default());
    for &output in pasts {
        let Netlist { nets, storage, .. } = netlist;
        let Node::Stored(index) = nets.node(output) else { continue };
        let (storage, mut same) = (&storage[index as usize], |net| canonical(nets, net, true, &mut known));
        let Some((gate, data)) = storage.writes.first().map(|write| (same(write.enable), same(write.data)))
        else {
            continue;
        };
        let clocks = storage.writes.iter().map(|write| match write.clock {
            Clock::Rise(net) => Clock::Rise(same(net)),
            Clock::Only(_) => Clock::Only(0),
            Clock::Step => Clock::Step,
        });
        let initial = storage.initial.map(|net| net ^ data.is_inverted());
        let key = (clocks.collect::<Vec<_>>(), gate, data.plain(), initial);
        let first = *firsts.entry(key).or_insert(output ^ data.is_inverted()) ^ data.is_inverted();
        if first != output {
            nets.replace(output, Node::Wire(Some(first)));
        }
    }
    netlist.nets.settle();
}

/// The same expression over the nets that its names stand for. It is not followed into their logic.
fn canonical(nets: &mut Nets, net: Net, is_own: bool, known: &mut FxHashMap<(Net, bool), Net>) -> Net {
    let key = (net.plain(), is_own);
    if let Some(&same) = known.get(&key) {
        return same ^ net.is_inverted();
    }
    // This also ends a loop.
    known.insert(key, net.plain());
    let same = match nets.node(net) {
        Node::Wire(Some(driver)) => canonical(nets, driver, false, known),
        Node::Buffer(inner) | Node::Tap(inner) => canonical(nets, inner, is_own, known),
        node if is_own => {
            let operands: Vec<Net> = node.operands().map(|net| canonical(nets, net, true, known)).collect();
            nets.rebuilt(net.plain(), &operands)
        }
        _ => net.plain(),
    };
    known.insert(key, same);
    same ^ net.is_inverted()
}
