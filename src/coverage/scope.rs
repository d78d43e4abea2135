//! Tells the design from the code that is there to check it.
//!
//! What reaches an output is design. What reaches only checks is not. What reaches neither is design that nothing
//! uses, and so is all that feeds it, unless it stands where only a formal tool reads it.

use std::ops::Range;

use circuit::{Edge, Node};
use itertools::Itertools;
use lower::Annotated;
use lower::record::{Variable, Write};
use project::lexer::tokens;
use rtl::{Part, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::syntax::Sites;

/// Parts of the names of macros that let in code for checks, and of those that shut it out.
const LETS_IN: [&str; 4] = ["FORMAL", "ASSERT", "SVA", "FPV"];
const SHUTS_OUT: &str = "SYNTHESIS";

pub struct Scope<'a> {
    rtl: &'a rtl::Design,
    /// What the design is there for, by name.
    pub outputs: Vec<(String, Vec<Edge>)>,
    /// By file, the bytes under a macro that lets in checks.
    fenced: Vec<Vec<Range<usize>>>,
    /// The modules that have checks, and nothing that reaches an output.
    checkers: FxHashSet<&'a str>,
    design: FxHashSet<Span>,
}

impl<'a> Scope<'a> {
    pub fn new(rtl: &'a rtl::Design, tapped: &Annotated) -> Self {
        let Annotated { design, record, edges, .. } = tapped;
        let bits = |own: &Variable| edges[own.bits.clone()].iter().flatten().copied().collect_vec();
        let nodes = |writes: &[&Write]| {
            writes.iter().flat_map(|write| taps(tapped, write)).map(|tap| tap.0).collect_vec()
        };
        let all_taps = nodes(&record.writes.iter().collect_vec());
        // A test bench has no outputs of its own, and the design is then an instance in it.
        let kinds: [&dyn Fn(&Variable) -> bool; 2] =
            [&|own| own.is_output && record.instances[own.instance].is_empty(), &|own| own.is_output];
        let mut choices = kinds.into_iter().map(|is_output| {
            let outputs = record.variables.iter().filter(|own| is_output(own));
            let outputs = outputs.map(|own| (own.name.clone(), bits(own))).collect_vec();
            let cone = design.aig.influence(outputs.iter().flat_map(|own| own.1.iter().copied()));
            (outputs, cone)
        });
        let (outputs, useful) = choices
            .find(|(_, cone)| all_taps.iter().any(|tap| cone[tap.index()]))
            .unwrap_or((Vec::new(), vec![true; design.aig.node_count()]));
        let triggers = design.properties.iter().filter_map(|property| Some(property.trigger?.edge));
        let checked = design.aig.influence(design.roots().chain(triggers));
        let meets = |nodes: &[Node], cone: &[bool]| nodes.iter().any(|node| cone[node.index()]);

        let by_variable = record.writes.iter().into_group_map_by(|write| write.variable).into_iter();
        let by_variable: FxHashMap<usize, Vec<Node>> = by_variable
            .map(|(variable, writes)| {
                let own = bits(&record.variables[variable]).into_iter().map(Edge::node);
                (variable, own.filter(|node| node.index() > 0).chain(nodes(&writes)).collect())
            })
            .collect();
        let by_span = record.writes.iter().into_group_map_by(|write| write.span).into_iter();
        let units = by_span.map(|(span, writes)| {
            // One whose value is never read goes with its variable.
            let own = Some(nodes(&writes)).filter(|own| meets(own, &useful) || meets(own, &checked));
            let variables = writes.iter().map(|write| write.variable).unique();
            let nodes =
                own.unwrap_or_else(|| variables.flat_map(|own| &by_variable[&own]).copied().collect());
            (span, &*record.modules[writes[0].instance], nodes)
        });
        let (is_useful, others): (Vec<_>, Vec<_>) = units.partition(|(.., nodes)| meets(nodes, &useful));

        let at_work: FxHashSet<&str> = is_useful.iter().map(|own| own.1).collect();
        let checkers = rtl.modules.iter().filter(|own| own.assertions > 0 && !at_work.contains(&*own.name));
        let mut this = Self {
            rtl,
            outputs,
            fenced: rtl.files.iter().map(|file| fenced(&file.text)).collect(),
            checkers: checkers.map(|module| &*module.name).collect(),
            design: is_useful.iter().map(|own| own.0).collect(),
        };
        let others =
            others.into_iter().filter(|(span, module, _)| !this.is_for_checks(*span, module)).collect_vec();
        let unused = others.iter().filter(|(.., nodes)| !meets(nodes, &checked));
        // `&{1'b0, spare}` is a constant, and is written just to say that `spare` is design.
        let sites = Sites::new(rtl);
        let values =
            unused.clone().filter_map(|own| sites.by_span.get(&own.0)).map(|site| Part::Expr(site.value));
        let named: FxHashSet<Span> = values
            .flat_map(Part::expressions)
            .filter_map(|own| Some(rtl.signal(own.signal()?).span))
            .collect();
        let named = record.variables.iter().filter(|own| named.contains(&own.span)).flat_map(bits);
        let unused =
            design.aig.influence(unused.flat_map(|(.., nodes)| nodes).map(|node| node.edge()).chain(named));
        this.design.extend(
            others.iter().filter(|(.., own)| !meets(own, &checked) || meets(own, &unused)).map(|own| own.0),
        );
        this
    }

    pub fn has(&self, assignment: Span) -> bool {
        self.design.contains(&assignment)
    }

    /// Whether its place alone shows that some code serves the checks.
    pub fn is_for_checks(&self, span: Span, module: &str) -> bool {
        let file = self.rtl.files.get(span.file as usize).zip(self.fenced.get(span.file as usize));
        self.checkers.contains(module)
            || file
                .is_some_and(|(file, fenced)| fenced.iter().any(|own| own.contains(&file.offset(span.start))))
    }
}

/// The gates that pass on what it writes, each with its bit in the value.
pub fn taps<'a>(tapped: &'a Annotated, write: &Write) -> impl Iterator<Item = (Node, usize)> + use<'a> {
    let edges = tapped.edges[write.taps.clone()].iter().enumerate();
    edges.filter_map(|(bit, edge)| Some((edge.as_ref()?.node(), bit))).filter(|(node, _)| node.index() > 0)
}

fn fenced(text: &str) -> Vec<Range<usize>> {
    let (mut ranges, mut open) = (Vec::new(), Vec::new());
    let tokens = if text.contains("`if") { tokens(text) } else { Vec::new() };
    for (at, token) in tokens.iter().enumerate().filter(|(_, token)| token.text.starts_with('`')) {
        let name = tokens.get(at + 1).map_or("", |name| name.text);
        // Whether the first branch is for checks, and whether the other is.
        let sides = [LETS_IN.iter().any(|part| name.contains(part)), name.contains(SHUTS_OUT)];
        let ended = matches!(token.text, "`else" | "`elsif" | "`endif").then(|| open.pop()).flatten();
        ranges.extend(ended.and_then(|(start, [is_fenced, _]): (usize, [bool; 2])| {
            is_fenced.then_some(start..token.offset)
        }));
        open.extend(match token.text {
            "`ifdef" | "`elsif" => Some((token.offset, sides)),
            "`ifndef" => Some((token.offset, [sides[1], sides[0]])),
            "`else" => ended.map(|(_, [_, other])| (token.offset, [other, false])),
            _ => None,
        });
    }
    ranges
}
