//! Lists the assignments of the design, and leaves out those that only serve its checks.

use std::sync::Arc;

use circuit::derive::Placement;
use circuit::{Edge, Kind, Node, Place};
use indexmap::IndexMap;
use itertools::Itertools;
use lower::Annotated;
use lower::record::{Pass, Write};
use project::lexer::{Token, is_identifier, tokens};
use rtl::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::lines::{Assignment, Status};
use crate::scope::{Scope, taps};
use crate::syntax::one_line;

/// An assignment, in all its instances and iterations.
#[derive(Clone, Default)]
pub struct Unit {
    /// It stays the same when lines move.
    pub name: String,
    /// `None` if it is not built.
    pub span: Option<Span>,
    /// The gates that pass on what it writes, each with its bit in the value.
    pub taps: Vec<(Node, usize)>,
    /// `None` for one that the model has no logic for.
    pub occasions: Vec<Option<Occasion>>,
}

/// One evaluation runs in a cycle in which both conditions are true, and after which one of any clocks has risen.
#[derive(Clone)]
pub struct Occasion {
    pub conditions: [Edge; 2],
    pub clocks: Vec<Edge>,
}

pub struct Listing {
    pub units: Vec<Unit>,
    /// By unit.
    pub assignments: Vec<Assignment>,
    pub left_out: usize,
    /// What the design is there for, by name.
    pub outputs: Vec<(String, Vec<Edge>)>,
}

impl Unit {
    /// Its taps in a design that has kept them.
    pub fn moved(&self, places: &Placement) -> Self {
        let taps = self.taps.iter().map(|&(tap, bit)| (places.edge(tap.edge()).node(), bit)).collect();
        Self { name: self.name.clone(), span: self.span, taps, occasions: Vec::new() }
    }

    pub fn bits(&self) -> Vec<usize> {
        self.taps.iter().map(|&(_, bit)| bit).sorted().dedup().collect()
    }
}

impl Listing {
    pub fn new(rtl: &rtl::Design, tapped: &Annotated) -> Self {
        let (record, scope) = (&tapped.record, Scope::new(rtl, tapped));
        let mut by_span = IndexMap::<Span, Vec<&Write>>::new();
        record.writes.iter().for_each(|write| by_span.entry(write.span).or_default().push(write));
        let (mut listed, mut built, mut left_out) = (Vec::new(), FxHashSet::default(), 0);
        for (span, writes) in by_span {
            let instance = writes[0].instance;
            let Some(assignment) = assignment(rtl, span, instance, &record.modules[instance]) else {
                continue;
            };
            built.insert(assignment.place.clone());
            if !scope.has(span) {
                left_out += 1;
            } else if !writes.iter().flat_map(|write| taps(tapped, write)).any(|tap| is_clock(tapped, tap.0))
            {
                let taps = writes.iter().flat_map(|write| taps(tapped, write)).unique().collect();
                let occasions = writes.iter().map(|write| occasion(tapped, write)).collect();
                listed.push((Unit { name: String::new(), span: Some(span), taps, occasions }, assignment));
            }
        }
        let unbuilt = unbuilt(rtl, &scope).filter(|own| built.insert(own.place.clone()));
        listed.extend(unbuilt.map(|assignment| (Unit::default(), assignment)));
        listed.sort_by_key(|(_, own)| (own.place.clone(), own.extent.start));
        let mut counts = FxHashMap::<String, usize>::default();
        for (unit, Assignment { module, text, .. }) in &mut listed {
            let count = counts.entry(format!("{module} {text}")).or_default();
            (unit.name, *count) = (format!("{module} {text} #{count}"), *count + 1);
        }
        let (units, assignments) = listed.into_iter().unzip();
        Self { units, assignments, left_out, outputs: scope.outputs }
    }
}

/// Where each cycle is a tick, the model has no clock to get wrong.
fn is_clock(tapped: &Annotated, mut node: Node) -> bool {
    while let Kind::And([inner, Edge::TRUE]) = tapped.design.aig.kind(node) {
        node = inner.node();
    }
    tapped.clock.is_some_and(|clock| clock.node() == node)
}

fn occasion(Annotated { edges, beats, .. }: &Annotated, write: &Write) -> Option<Occasion> {
    let (gate, clocks) = match write.pass {
        Pass::Clocked(ticking) => (beats[ticking].gate, beats[ticking].clocks.clone()),
        Pass::Reset(active) => (edges[active]?, Vec::new()),
        Pass::Combinational | Pass::Initial => (Edge::TRUE, Vec::new()),
    };
    Some(Occasion { conditions: [edges[write.is_reached]?, gate], clocks })
}

/// `None` for text that the user has not written.
fn assignment(rtl: &rtl::Design, span: Span, instance: usize, module: &str) -> Option<Assignment> {
    let file = rtl.files.get(span.file as usize)?;
    let extent = file.position(span.start)..file.position(span.end.max(span.start));
    Some(Assignment {
        place: Place { file: file.path.clone()?, line: extent.start.0 },
        extent,
        instance,
        module: module.into(),
        text: one_line(rtl.text(span)).into(),
        is_built: true,
        waiver: None,
        status: Status::Unknown,
        caught_by: Vec::new(),
        has_one_catcher: false,
        bits_open: false,
        unchecked_bits: Vec::new(),
        blocked_by: Vec::new(),
        wrong: None,
        escape: None,
        is_hidden: false,
        suggestions: Vec::new(),
    })
}

/// The assignments in generate blocks that the parameters leave out. slang has no tree for those, so this goes by
/// their tokens.
fn unbuilt(rtl: &rtl::Design, scope: &Scope) -> impl Iterator<Item = Assignment> {
    let blocks =
        rtl.modules.iter().flat_map(|module| module.unbuilt.iter().map(move |&span| (span, &module.name)));
    blocks
        .unique()
        .filter(|(span, module)| !scope.is_for_checks(*span, module))
        .filter_map(|(span, module)| Some((rtl.text(span), assignment(rtl, span, 0, module)?)))
        .flat_map(|(text, block)| {
            let statements = assignments_in(text).into_iter();
            statements.map(move |(lines, text)| {
                let line = block.place.line + lines;
                Assignment {
                    place: Place { line, ..block.place.clone() },
                    extent: (line, 0)..(line, 0),
                    text: Arc::from(one_line(text)),
                    is_built: false,
                    status: Status::Dead,
                    ..block.clone()
                }
            })
        })
}

/// Each with the number of lines before it. A block with checks in it is taken to serve those.
fn assignments_in(text: &str) -> Vec<(usize, &str)> {
    const NO_LOGIC: [&str; 5] = ["initial", "parameter", "localparam", "genvar", "typedef"];
    let (tokens, mut found) = (tokens(text), Vec::new());
    if tokens.iter().any(|token| ["assert", "assume", "cover"].contains(&token.text)) {
        return found;
    }
    let mut brackets = 0;
    let ends = |token: &Token| {
        brackets += nesting(token);
        brackets == 0 && token.text == ";"
    };
    for statement in tokens.split(ends) {
        // The target starts at the last name or brace outside any brackets.
        let (mut depth, mut start) = (0, None);
        for (at, token) in statement.iter().enumerate().take_while(|(_, own)| !NO_LOGIC.contains(&own.text)) {
            let is_member = at > 0 && statement[at - 1].text == ".";
            if depth == 0 && !is_member && (is_identifier(token.text) || token.text == "{") {
                start = Some(token);
            }
            depth += nesting(token);
            if let (0, "=", Some(start)) = (depth, token.text, start) {
                found.push((start.line - 1, &text[start.offset..statement[statement.len() - 1].end()]));
                break;
            }
        }
    }
    found
}

fn nesting(token: &Token) -> i32 {
    i32::from("([{".contains(token.text)) - i32::from(")]}".contains(token.text))
}

#[cfg(test)]
#[test]
fn the_tokens_of_a_block_show_its_assignments() {
    let text = "begin : b\n localparam N = 2;\n initial q = 0;\n assign s.a[N == 2] = x <= y;\n\
        always @(posedge c) if (a == b)\n {p, q} <= 0; else\n for (i = 0; i <= 3; i = i + 1) m[i] <= 1;\n end";
    assert_eq!(assignments_in(text), [(3, "s.a[N == 2] = x <= y"), (5, "{p, q} <= 0"), (6, "m[i] <= 1")]);
}
