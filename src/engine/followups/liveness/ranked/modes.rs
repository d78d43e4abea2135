//! The modes that runs may reach, and each way in which a step may lead from one to another.

use std::cmp::Ordering;

use circuit::words::{Gates, extend};
use circuit::{Builder, Edge, Node};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use sat::{Answer, Cdcl, Interrupted, Lit};

use super::machine::Machine;
use crate::model::map;

const MOST_MODES: usize = 600;
const MOST_MOVES: usize = 20_000;
const CONFLICT_LIMIT: u64 = 5000;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Predicate {
    Flag(Edge),
    /// A word is less than a number.
    Below(usize, Vec<bool>),
    Less(usize, usize),
}

/// What modes are told apart by, and the words whose changes are followed.
#[derive(Default)]
pub struct Terms {
    pub predicates: Vec<Predicate>,
    pub words: Vec<usize>,
}

pub struct Move {
    pub from: usize,
    pub to: usize,
    pub ends_round: bool,
    /// By word that is followed, how its new value compares with the old.
    pub changes: Vec<Ordering>,
    /// One such step: the value of the constant, each input and each latch.
    pub sample: Vec<bool>,
}

#[derive(Default)]
pub struct Graph {
    /// Each has the value of every predicate.
    pub modes: Vec<Vec<bool>>,
    pub moves: Vec<Move>,
    numbers: FxHashMap<Vec<bool>, usize>,
}

impl Predicate {
    /// `read` gives what stands for a latch.
    pub fn build(&self, gates: &mut Builder, machine: &Machine, read: &dyn Fn(Edge) -> Edge) -> Edge {
        let word = |word: usize| machine.words[word].iter().map(|&bit| read(bit)).collect_vec();
        let sides = match self {
            Self::Flag(flag) => return read(*flag),
            Self::Below(own, number) => [word(*own), number.iter().map(|&bit| Edge::FALSE ^ bit).collect()],
            Self::Less(own, other) => [word(*own), word(*other)],
        };
        let width = sides[0].len().max(sides[1].len());
        gates.less(&extend(&sides[0], false, width), &extend(&sides[1], false, width), false)
    }
}

impl Graph {
    /// `None` if it is too large or too hard.
    pub fn explore(
        machine: &Machine,
        terms: &Terms,
        should_stop: &dyn Fn() -> bool,
    ) -> Result<Option<Self>, Interrupted> {
        let aig = &machine.reduced.aig;
        let mut gates = Builder::new(aig.inputs, aig.latches.clone());
        gates.aig.gates.clone_from(&aig.gates);
        let now =
            terms.predicates.iter().map(|own| own.build(&mut gates, machine, &|edge| edge)).collect_vec();
        let mut then = terms
            .predicates
            .iter()
            .map(|own| own.build(&mut gates, machine, &|edge| machine.next(edge)))
            .collect_vec();
        then.push(machine.reduced.bads[0]);
        for word in terms.words.iter().map(|&word| &machine.words[word]) {
            let next = word.iter().map(|&bit| machine.next(bit)).collect_vec();
            then.extend([gates.less(&next, word, false), gates.less(word, &next, false)]);
        }
        let clauses = machine
            .reduced
            .constraints
            .iter()
            .map(std::slice::from_ref)
            .chain(machine.facts.iter().map(|fact| &fact[..]));
        let roots = [clauses.clone().flatten().copied().collect(), now.clone(), then.clone()].concat();
        let (mut netlist, lits) =
            map(&gates.aig, &roots, &[], &|| if should_stop() { Err(Interrupted) } else { Ok(()) })?;
        let lit = |edge: &Edge| {
            lits[edge.node().index()].expect("roots and leaves are mapped") ^ edge.is_inverted()
        };
        let ([now, then], is_first) =
            ([now, then].map(|edges| edges.iter().map(lit).collect_vec()), netlist.free());
        let mut solver = Cdcl::new(should_stop);
        for clause in clauses {
            solver.add_clause(&netlist, &clause.iter().map(lit).collect_vec())?;
        }
        solver.encode(&netlist, &[&now[..], &then].concat())?;

        let resets = aig
            .latches
            .iter()
            .enumerate()
            .filter_map(|(latch, own)| Some(lit(&aig.latch(latch)) ^ !own.reset?));
        let (mut graph, mut from) = (Self::default(), None::<usize>);
        let mut given = resets.chain([is_first]).collect_vec();
        while graph.modes.len() <= MOST_MODES && graph.moves.len() <= MOST_MOVES && !should_stop() {
            match solver.solve(&netlist, &given, CONFLICT_LIMIT)? {
                Answer::Unknown => break,
                Answer::Unsat => {
                    let next = from.map_or(0, |from| from + 1);
                    let Some(mode) = graph.modes.get(next) else { return Ok(Some(graph)) };
                    (from, given) = (Some(next), as_lits(&now, mode).collect());
                }
                Answer::Sat => {
                    let (observed, cause) =
                        if from.is_some() { (&then, &given[..]) } else { (&now, &[is_first][..]) };
                    let values = observed.iter().map(|&own| solver.is_true(own)).collect_vec();
                    let to = graph.number(&values[..now.len()]);
                    if let Some(from) = from {
                        let changes =
                            values[now.len() + 1..].chunks(2).map(|pair| pair[1].cmp(&pair[0])).collect();
                        let sample = (0..aig.first_gate())
                            .map(|node| node > 0 && solver.is_true(lit(&Node::new(node).edge())))
                            .collect();
                        graph.moves.push(Move { from, to, ends_round: values[now.len()], changes, sample });
                    }
                    solver.add_clause(
                        &netlist,
                        &as_lits(observed, &values)
                            .chain(cause.iter().copied())
                            .map(|own| !own)
                            .collect_vec(),
                    )?;
                }
            }
        }
        Ok(None)
    }

    fn number(&mut self, mode: &[bool]) -> usize {
        *self.numbers.entry(mode.to_vec()).or_insert_with(|| {
            self.modes.push(mode.to_vec());
            self.modes.len() - 1
        })
    }
}

fn as_lits<'a>(lits: &'a [Lit], values: &'a [bool]) -> impl Iterator<Item = Lit> + 'a {
    lits.iter().zip(values).map(|(&lit, &value)| lit ^ !value)
}
