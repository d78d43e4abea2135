//! A design's record, indexed. It holds for every trace of the design.

use std::ops::Range;
use std::sync::Arc;

use circuit::{Aig, Design, Edge, Node, Twins};
use itertools::Itertools;
use lower::record::{Operator, Probe, Probes, Record, Variable};
use lower::{Annotated, Beat, Blueprint};
use rtl::{Shape, Span};
use rustc_hash::FxHashMap;

use super::Spot;
use super::page::Pages;

/// What a question can be about.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Subject {
    /// By its index in the record.
    Claim(usize),
    /// Bits of one variable. As a term reads them, they may have been assigned earlier in its block.
    Bits { bits: Probes, reader: Option<usize> },
}

impl Subject {
    pub(super) fn overlaps(&self, others: &Probes) -> bool {
        matches!(self, Self::Bits { bits, .. } if !overlap(bits, others).is_empty())
    }
}

pub struct Guide {
    pub(super) blueprint: Arc<Blueprint>,
    pub(super) record: Record,
    /// By probe.
    pub(super) edges: Vec<Option<Edge>>,
    pub(super) beats: Vec<Beat>,
    /// By variable, the assignments to it, each with one of its pieces. In the order in which they run.
    pub(super) pieces: Vec<Vec<(usize, usize)>>,
    pub(super) pages: Pages,
    claims: FxHashMap<String, usize>,
    /// By signal of the design, its bits among the variables'.
    bits: Vec<Option<Probes>>,
    /// The signals that have bits, in the order of those.
    signals: Vec<(Probe, usize)>,
}

impl Guide {
    /// Also gives the design's circuit with further gates, on which a waveform must be to be read. Of a design that
    /// compares two versions, it is the guide to the new one.
    pub fn new(
        blueprint: Arc<Blueprint>,
        design: &Design,
        should_stop: &(dyn Fn() -> bool + Sync),
    ) -> Option<(Self, Aig)> {
        Self::of_side(blueprint, design, None, should_stop)
    }

    /// The same for the old version.
    pub(super) fn of_old(
        blueprint: Arc<Blueprint>,
        design: &Design,
        should_stop: &(dyn Fn() -> bool + Sync),
    ) -> Option<(Self, Aig)> {
        Self::of_side(blueprint, design, Some(design.twins.as_ref()?), should_stop)
    }

    fn of_side(
        blueprint: Arc<Blueprint>,
        design: &Design,
        old: Option<&Twins>,
        should_stop: &(dyn Fn() -> bool + Sync),
    ) -> Option<(Self, Aig)> {
        let Annotated { design: Design { mut aig, .. }, record, mut edges, mut beats, .. } =
            blueprint.annotate(should_stop)?;
        if design.twins.is_some() {
            let own = (0..aig.inputs)
                .map(|n| design.aig.input(n))
                .chain((0..aig.latches.len()).map(|n| design.aig.latch(n)));
            let mut places =
                [vec![Edge::FALSE], old.map_or_else(|| own.collect(), |old| old.leaves.clone())].concat();
            for gate in std::mem::replace(&mut aig, design.aig.clone()).gates {
                aig.gates.push(gate.map(|edge| edge.through(&places)));
                places.push(Node::new(aig.node_count() - 1).edge());
            }
            let of_beats = beats.iter_mut().flat_map(|beat| beat.clocks.iter_mut().chain([&mut beat.gate]));
            edges.iter_mut().flatten().chain(of_beats).for_each(|edge| *edge = edge.through(&places));
        }
        let is_same = (aig.inputs, &aig.latches) == (design.aig.inputs, &design.aig.latches)
            && aig.gates.starts_with(&design.aig.gates);
        debug_assert!(is_same, "the record has changed the circuit");
        let prefix = old.map_or("", |old| &old.prefix);
        let mut pieces = vec![Vec::new(); record.variables.len()];
        for (index, assignment) in record.assignments.iter().enumerate() {
            for (place, piece) in assignment.pieces.iter().enumerate() {
                pieces[record.variable_of(piece.bits.start)].push((index, place));
            }
        }
        let wires: FxHashMap<&str, &Probes> =
            record.wires.iter().map(|(name, bits)| (&**name, bits)).collect();
        let bits = design
            .signals
            .iter()
            .map(|signal| wires.get(signal.name.strip_prefix(prefix)?).copied().cloned())
            .collect_vec();
        let signals =
            bits.iter().enumerate().filter_map(|(signal, bits)| Some((bits.as_ref()?.start, signal)));
        let guide = Self {
            pages: Pages::new(&blueprint.rtl, &record),
            claims: record
                .claims
                .iter()
                .enumerate()
                .map(|(index, claim)| (claim.name.clone(), index))
                .collect(),
            signals: signals.sorted().collect(),
            blueprint,
            record,
            edges,
            beats,
            pieces,
            bits,
        };
        is_same.then_some((guide, aig))
    }

    /// An assertion, a cover or an assumption.
    pub fn claim(&self, name: &str) -> Option<Subject> {
        self.claims.get(name).map(|&claim| Subject::Claim(claim))
    }

    /// Some bits of a signal of the design.
    pub fn bits_of(&self, signal: usize, part: Range<usize>) -> Option<Subject> {
        let start = self.bits.get(signal)?.as_ref()?.start;
        Some(Subject::Bits { bits: start + part.start..start + part.end, reader: None })
    }

    /// The signal that has a subject's first bit, and the part of it that the subject is.
    pub fn signal_of(&self, subject: &Subject) -> Option<(usize, Range<usize>)> {
        let Subject::Bits { bits, .. } = subject else { return None };
        let (_, signal) =
            self.signals[..self.signals.partition_point(|&(start, _)| start <= bits.start)].last()?;
        let own = self.bits[*signal].as_ref().filter(|own| own.contains(&bits.start))?;
        Some((*signal, bits.start - own.start..bits.end.min(own.end) - own.start))
    }

    /// Where a claim is stated or a variable declared.
    pub fn home(&self, subject: &Subject) -> Option<Spot> {
        match subject {
            Subject::Claim(claim) => {
                self.spot(self.record.claims[*claim].span, self.record.claims[*claim].instance)
            }
            Subject::Bits { bits, .. } => {
                let variable = &self.record.variables[self.record.variable_of(bits.start)];
                self.spot(variable.span, variable.instance)
            }
        }
    }

    /// Where the bits are assigned, in whatever cycle.
    pub fn drivers(&self, subject: &Subject) -> Vec<Spot> {
        let Subject::Bits { bits, .. } = subject else { return Vec::new() };
        let assignments = self.writers(bits).map(|(assignment, _)| &self.record.assignments[assignment]);
        assignments.unique_by(|one| one.span).filter_map(|one| self.spot(one.span, one.instance)).collect()
    }

    /// Where the variable of the bits is read, in the order of the source.
    pub fn readers(&self, subject: &Subject) -> Vec<Spot> {
        let Subject::Bits { bits, .. } = subject else { return Vec::new() };
        let read = Operator::Variable(self.record.variable_of(bits.start));
        let terms = self
            .record
            .terms
            .iter()
            .filter(|term| term.operator == read)
            .sorted_by_key(|term| (term.span.file, term.span.start));
        terms
            .filter_map(|term| self.spot(term.span, term.instance))
            .unique_by(|spot| (spot.place.clone(), spot.instance))
            .collect()
    }

    /// Such as `u_fifo`; empty for the top.
    pub fn instance_name(&self, instance: usize) -> &str {
        self.record.instances.get(instance).map_or("", |path| path.trim_end_matches('.'))
    }

    /// The parameters that the logic names, each with its bits and whether it is signed. One name may have several values.
    pub fn constants(&self) -> impl Iterator<Item = (&str, Vec<bool>, bool)> {
        let constants = self.record.terms.iter().filter(|term| term.operator == Operator::Constant);
        constants.filter(|term| !term.value.is_empty()).filter_map(|term| {
            let bit =
                |edge: &Option<Edge>| edge.filter(|edge| edge.node().index() == 0).map(Edge::is_inverted);
            let name = self.blueprint.rtl.constant_name(term.span)?;
            Some((
                name,
                self.edges[term.value.clone()].iter().map(bit).collect::<Option<_>>()?,
                self.blueprint.rtl.ty(term.ty).signed,
            ))
        })
    }

    /// Whether a signal, or a word or a field of one, is declared signed.
    pub fn is_signed(&self, name: &str) -> bool {
        let rtl = &self.blueprint.rtl;
        let type_in = |variable: &Variable| {
            let mut steps = name.strip_prefix(&variable.name)?.split(['.', '[']);
            steps.next().filter(|rest| rest.is_empty())?;
            steps.try_fold(variable.ty, |ty, step| match &rtl.ty(ty).shape {
                Shape::Array(_, element) => Some(*element),
                Shape::Struct(fields) | Shape::Union(fields) => {
                    Some(fields.iter().find(|own| own.0 == step)?.1)
                }
                _ => None,
            })
        };
        self.record.variables.iter().find_map(type_in).is_some_and(|ty| rtl.ty(ty).signed)
    }

    /// The assignments that may write some of these bits, each with its piece.
    pub(super) fn writers(&self, bits: &Probes) -> impl DoubleEndedIterator<Item = (usize, usize)> {
        let (record, bits) = (&self.record, bits.clone());
        self.pieces[record.variable_of(bits.start)].iter().copied().filter(move |&(assignment, piece)| {
            !overlap(&record.assignments[assignment].pieces[piece].bits, &bits).is_empty()
        })
    }

    pub(super) fn spot(&self, span: Span, instance: usize) -> Option<Spot> {
        Spot::new(&self.blueprint.rtl, span, instance)
    }

    pub(super) fn text(&self, span: Span) -> String {
        one_line(self.blueprint.rtl.text(span))
    }
}

pub(super) fn overlap(a: &Range<usize>, b: &Range<usize>) -> Range<usize> {
    a.start.max(b.start)..a.end.min(b.end)
}

/// Source text without its line breaks and the comments before them.
pub(super) fn one_line(text: &str) -> String {
    text.lines().flat_map(|line| line.split("//").next().unwrap_or_default().split_whitespace()).join(" ")
}
