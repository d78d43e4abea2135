//! An unrolling without the words against one with them, on random memories.

use std::sync::Arc;

use circuit::words::Gates;
use circuit::{Builder, Design, Edge, Latch};
use evidence::replay;
use itertools::{Itertools, iproduct};

use crate::model::{ClausalUnrolling, Model, Reduced, Start, Unrolling, no_merges};

const ADDRESS: usize = 7;
const WIDTH: usize = 2;
const REGISTERS: usize = 12;

/// Its ports and goals are wired at random, also to what is read. With a flaw, one word is written unlike the others.
fn memory(seed: u64, is_flawed: bool) -> Design {
    let mut random = fastrand::Rng::with_seed(seed);
    let (words, start) = ([64, 100, 128][random.usize(..3)], random.usize(..4));
    let reset = |latch: usize| match start {
        _ if latch < REGISTERS => Some(false),
        0 => Some(true),
        1 => Some(latch.is_multiple_of(3)),
        _ => None,
    };
    let latches =
        (0..REGISTERS + words * WIDTH).map(|latch| Latch { next: Edge::FALSE, reset: reset(latch) });
    let mut gates = Builder::new(8, latches.collect());
    let stored = (REGISTERS..REGISTERS + words * WIDTH).map(|latch| gates.aig.latch(latch)).collect_vec();
    let mut pool =
        (1..=gates.aig.inputs + REGISTERS).map(|node| circuit::Node::new(node).edge()).collect_vec();
    let mut pick = |pool: &[Edge], count: usize| {
        let chosen = random.choose_multiple(pool.iter().copied(), count);
        chosen.into_iter().map(|edge| edge ^ random.bool()).collect_vec()
    };
    let mut seen = vec![stored[5 * WIDTH]];
    for _ in 0..2 {
        let word = gates.read(&stored.chunks(WIDTH).collect_vec(), &pick(&pool, ADDRESS), false, 1).remove(0);
        seen.extend(&word);
        pool.push(word[0]);
    }
    let mut next = stored.clone();
    for _ in 0..1 + seed % 2 {
        let address = [pick(&pool, ADDRESS), vec![Edge::FALSE]].concat();
        let (enables, data) = (pick(&pool[..2], WIDTH), pick(&pool, WIDTH));
        for ((word, is_it), bit) in iproduct!(gates.decode(&address, 0..words as i64), 0..WIDTH) {
            let (takes, own) = (gates.and(is_it, enables[bit]), &mut next[word as usize * WIDTH + bit]);
            *own = gates.choose(takes, if is_flawed && word == 9 { stored[0] } else { data[bit] }, *own);
        }
    }
    let registers = [seen.clone(), pick(&pool, REGISTERS - seen.len())].concat();
    gates
        .aig
        .latches
        .iter_mut()
        .zip(registers.into_iter().chain(next))
        .for_each(|(latch, next)| latch.next = next);
    pool.extend(&seen);
    let goals =
        (0..12).map(|goal| gates.all(pick(&pool, 6 + goal).into_iter().chain(pick(&seen, 3)))).collect_vec();
    Design::of_goals(gates.aig, goals, [])
}

#[test]
fn reads_through_the_writes_reach_just_what_the_words_do() {
    let (mut with_reads, mut answers) = (0, [0; 2]);
    for (seed, start) in iproduct!(0..24, [Start::Reset, Start::Anywhere]) {
        let design = memory(seed, seed % 6 == 5);
        let model =
            Model::unless_stopped(Reduced::new(&design, &no_merges(&design.aig), |_| true), &|| false)
                .unwrap();
        with_reads += usize::from(!model.memories.reads.is_empty());
        let mut short = ClausalUnrolling::new(&model, start, &|| false);
        let mut whole = ClausalUnrolling::new(&model, start, &|| false);
        whole.unrolling = Unrolling::new(&model, start, &|| false);
        for (cycle, (goal, &bad)) in iproduct!(0..4, model.bads.iter().enumerate()) {
            let [short, whole] = [&mut short, &mut whole].map(|clausal| {
                let bad = clausal.unrolling.at(cycle, bad).unwrap();
                let trace = |own: &mut ClausalUnrolling| {
                    model.trace(&design, cycle + 1, own.unrolling.origins_of(own.solver.support()))
                };
                clausal.any_of(&[bad], &[], trace).unwrap()
            });
            assert_eq!(short.is_some(), whole.is_some(), "seed {seed}, goal {goal}, cycle {cycle}");
            answers[usize::from(short.is_some())] += 1;
            if let Some(trace) = short.filter(|_| start == Start::Reset) {
                let failures = replay(&design, &[Arc::new(trace)], &|| false).remove(0).failures;
                assert!(
                    failures.iter().any(|own| own.property == goal),
                    "seed {seed}, goal {goal}, cycle {cycle}"
                );
            }
        }
    }
    assert!(with_reads >= 30 && answers.iter().all(|&count| count > 200), "{with_reads} {answers:?}");
}
