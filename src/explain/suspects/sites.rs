//! The places at which a design with taps can be changed.

use std::mem::discriminant;

use circuit::{Edge, Kind, Node};
use indexmap::IndexMap;
use itertools::Itertools;
use lower::Annotated;
use lower::record::{Probes, Variable};
use rtl::Span;
use rustc_hash::{FxHashMap, FxHashSet};

/// What some code is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// It can affect an output.
    Design,
    /// It serves only the checks.
    Checker,
    Assertion,
    /// It is an input, which an assumption could bind.
    Input,
}

/// One expression of the source, or one input.
pub struct Site {
    pub purpose: Purpose,
    pub span: Span,
    /// One for each instance, and each round of a loop.
    pub copies: Vec<Evaluation>,
}

pub struct Evaluation {
    /// `None` for an input.
    pub term: Option<usize>,
    pub instance: usize,
    pub nodes: Vec<Node>,
}

pub struct Sites {
    pub all: Vec<Site>,
    /// By instance and name within it, the variables that could stand in an expression.
    variables: FxHashMap<(usize, String), usize>,
    /// By instance, those variables in order, each with whether it can affect an output.
    by_instance: Vec<Vec<(usize, bool)>>,
}

impl Sites {
    pub fn new(annotated: &Annotated) -> Self {
        let (record, aig) = (&annotated.record, &annotated.design.aig);
        let outputs = |depth: usize| {
            let is_at = move |one: &&Variable| {
                one.is_output && record.instances[one.instance].matches('.').count() == depth
            };
            record
                .variables
                .iter()
                .filter(is_at)
                .flat_map(|one| annotated.edges[one.bits.clone()].iter().flatten().copied())
        };
        // A test bench has no outputs, but the design in it has.
        let is_design = aig.influence(outputs(usize::from(outputs(0).next().is_none())));
        let (mut asserted, mut pending) =
            (FxHashSet::default(), record.claims.iter().flat_map(|claim| &claim.terms).collect_vec());
        while let Some(&term) = pending.pop() {
            asserted.insert(term);
            pending.extend(&record.terms[term].operands);
        }

        let (mut sites, mut is_taken) = (IndexMap::new(), vec![false; aig.node_count()]);
        for (index, term) in record.terms.iter().enumerate() {
            let is_own_tap = |edge: &Edge| {
                matches!(aig.kind(edge.node()), Kind::And([_, Edge::TRUE]))
                    && !edge.is_inverted()
                    && !is_taken[edge.node().index()]
            };
            let Some(edges) = word(annotated, &term.value)
                .filter(|edges| !edges.is_empty() && edges.iter().all(is_own_tap))
            else {
                continue;
            };
            let nodes = edges.into_iter().map(Edge::node).collect_vec();
            nodes.iter().for_each(|node| is_taken[node.index()] = true);
            let purpose = if asserted.contains(&index) { Purpose::Assertion } else { Purpose::Checker };
            let key = (term.span, discriminant(&term.operator), term.operands.len());
            let site = sites.entry(key).or_insert(Site { purpose, span: term.span, copies: Vec::new() });
            if nodes.iter().any(|node| is_design[node.index()]) {
                site.purpose = Purpose::Design;
            }
            site.copies.push(Evaluation { term: Some(index), instance: term.instance, nodes });
        }

        let (all, variables, by_instance) =
            (sites.into_values().collect(), FxHashMap::default(), vec![Vec::new(); record.instances.len()]);
        let mut this = Self { all, variables, by_instance };
        for (index, variable) in record.variables.iter().enumerate().filter(|(_, one)| !one.is_temporary) {
            let Some(edges) = word(annotated, &variable.bits) else { continue };
            if edges.iter().all(|edge| edge.node().index() == 0) {
                continue;
            }
            this.variables.insert((variable.instance, local_name(annotated, index).into()), index);
            let serves_design = variable.is_input || edges.iter().any(|edge| is_design[edge.node().index()]);
            this.by_instance[variable.instance].push((index, serves_design));
            if let ([edge], true) = (&edges[..], variable.is_input) {
                let only = Evaluation { term: None, instance: variable.instance, nodes: vec![edge.node()] };
                this.all.push(Site { purpose: Purpose::Input, span: variable.span, copies: vec![only] });
            }
        }
        this
    }

    /// The variables of this width that an expression could name.
    pub fn in_scope<'a>(
        &'a self,
        annotated: &'a Annotated,
        site: &'a Site,
        width: usize,
    ) -> impl Iterator<Item = usize> {
        let fits = move |&&(variable, serves_design): &&(usize, bool)| {
            annotated.record.variables[variable].bits.len() == width
                && (serves_design || site.purpose != Purpose::Design)
        };
        self.by_instance[site.copies[0].instance].iter().filter(fits).map(|&(variable, _)| variable)
    }

    /// The bits of the variable that has the same name in another instance.
    pub fn namesake(&self, annotated: &Annotated, variable: usize, instance: usize) -> Option<Vec<Edge>> {
        let own = self.variables.get(&(instance, local_name(annotated, variable).into()))?;
        word(annotated, &annotated.record.variables[*own].bits)
    }
}

pub fn word(annotated: &Annotated, probes: &Probes) -> Option<Vec<Edge>> {
    annotated.edges[probes.clone()].iter().copied().collect()
}

pub fn local_name(annotated: &Annotated, variable: usize) -> &str {
    let variable = &annotated.record.variables[variable];
    &variable.name[annotated.record.instances[variable.instance].len()..]
}
