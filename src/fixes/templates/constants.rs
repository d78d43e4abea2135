//! A wrong parameter, first value, reset value or width; and a wrong edge or polarity.

use explain::{Lead, Purpose};
use itertools::Itertools;
use project::lexer::{Token, closing, is_identifier, tokens};
use rtl::{
    Edge, Expr, ExprKind, Item, Literal, Module, Part, ProcessKind, Reference, Span, Splice, Stmt, StmtKind,
    Timing, bracketed,
};

use super::missing::{bare, is_constant, reset_branch};
use super::{Maker, writes};

const MOST_KIN: usize = 6;

impl Maker<'_> {
    pub(super) fn declaration(&mut self, variable: Reference, module: &Module) {
        let signal = self.rtl.signal(variable);
        signal
            .initializer
            .iter()
            .filter(|own| is_constant(own))
            .for_each(|own| self.other_values(own, variable, 0.3));
        let starts = module.items.iter().filter_map(|(_, item)| {
            if let Item::Process(ProcessKind::Initial, body) = item { Some(body) } else { None }
        });
        for write in starts.flat_map(|body| writes(Part::Stmt(body))).filter(|own| own.variable == variable) {
            self.other_values(write.value, variable, 0.3);
        }
        self.widen(variable, module);
    }

    /// By one bit, or to the widest variable that it takes.
    fn widen(&mut self, variable: Reference, module: &Module) -> Option<()> {
        let span = self.rtl.signal(variable).span;
        let file = self.rtl.files.get(span.file as usize)?;
        let start = file.text[..file.offset(span.start)].rfind(';').map_or(0, |at| at + 1);
        let before = tokens(&file.text[start..file.offset(span.start)]);
        let is_keyword =
            |own: &Token| ["input", "output", "inout", "logic", "reg", "wire", "bit"].contains(&own.text);
        let open = before
            .iter()
            .rposition(is_keyword)
            .and_then(|keyword| Some(keyword + before[keyword..].iter().position(|own| own.text == "[")?))?;
        let colon = open + before[open..].iter().position(|own| own.text == ":")?;
        let top = file.span(span.file, start + before[open].end()..start + before[colon].offset)?;
        let (text, width) = (self.rtl.text(top).trim(), self.width(variable));
        let code = module.code().chain(module.items.iter().filter_map(|(_, item)| {
            if let Item::Assign { assignment, .. } = item { Some(Part::Expr(assignment)) } else { None }
        }));
        let taken = code
            .flat_map(writes)
            .filter(|own| own.variable == variable)
            .filter_map(|own| bare(own.value).signal());
        let widest = taken.map(|own| self.width(own)).filter(|&own| own > width + 1).max();
        let wider = match (
            Literal::read(text),
            text.strip_suffix('1').and_then(|rest| rest.trim_end().strip_suffix('-')),
        ) {
            (Some(literal), _) => [1, 2]
                .into_iter()
                .chain(widest.map(|own| own - width))
                .filter_map(|more| literal.with_value(literal.value + more as u128))
                .collect(),
            (None, Some(shorter)) => vec![shorter.trim_end().to_owned()],
            (None, None) => text
                .strip_suffix('2')
                .map(|rest| format!("{rest}1"))
                .into_iter()
                .chain([format!("{text}+1")])
                .collect(),
        };
        (0..).zip(wider).for_each(|(place, text)| {
            self.offer(variable, 0.6 + 0.3 * f64::from(place), [Splice::new(top, text)])
        });
        Some(())
    }

    pub(super) fn other_values(&mut self, value: &Expr, variable: Reference, cost: f64) {
        let text = self.rtl.text(value.span);
        let texts = match (Literal::read(text), text) {
            (Some(literal), _) => near(&literal, self.width(variable) == 1),
            (_, "'0") => vec!["'1".into(), "1".into()],
            (_, "'1") => vec!["'0".into()],
            _ => self.rtl.kin_of(value.span).into_iter().take(MOST_KIN).map(|own| own.0.to_owned()).collect(),
        };
        (0..).zip(texts).for_each(|(place, text)| {
            self.offer(variable, cost + 0.1 * f64::from(place), [Splice::new(value.span, text)])
        });
    }

    pub(super) fn process(&mut self, body: &Stmt) {
        let written =
            writes(Part::Stmt(body)).map(|own| own.variable).filter_map(|own| Some((self.cost(own)?, own)));
        let Some((_, nearest)) = written.min_by(|a, b| a.0.total_cmp(&b.0)) else { return };
        let reset = reset_branch(body);
        for statement in Part::Stmt(body).statements() {
            match &statement.kind {
                StmtKind::Timed(Timing::Events(events), _) => {
                    for event in events.iter().filter(|own| matches!(own.edge, Edge::Rising | Edge::Falling))
                    {
                        self.other_edge(event.signal.span)
                            .into_iter()
                            .for_each(|splice| self.offer(nearest, 1.0, [splice]));
                    }
                }
                StmtKind::If(test, then, ..) if Some(then.span) == reset || is_constant(test) => {
                    let text = self.rtl.text(test.span);
                    let inverse = text
                        .strip_prefix(['!', '~'])
                        .filter(|rest| bracketed(rest) == *rest)
                        .map_or(format!("!{}", bracketed(text)), String::from);
                    self.offer(nearest, 0.7, [Splice::new(test.span, inverse)]);
                    for write in writes(Part::Stmt(then)).filter(|_| Some(then.span) == reset) {
                        self.other_values(write.value, write.variable, 0.2);
                    }
                }
                _ => {}
            }
        }
    }

    fn other_edge(&self, signal: Span) -> Option<Splice> {
        let file = self.rtl.files.get(signal.file as usize)?;
        let before = file.text[..file.offset(signal.start)].trim_end();
        let (old, new) = [("posedge", "negedge"), ("negedge", "posedge")]
            .into_iter()
            .find(|(old, _)| before.ends_with(old))?;
        Some(Splice::new(file.span(signal.file, before.len() - old.len()..before.len())?, new))
    }

    /// The tree has only their values, so these are read from the text of the files that matter.
    pub(super) fn parameters(&mut self) {
        let mut uses = self.uses();
        let files = self.distances.keys().map(|span| span.file).sorted().dedup().collect_vec();
        for (index, file) in
            files.into_iter().filter_map(|index| Some((index, self.rtl.files.get(index as usize)?)))
        {
            let all = tokens(&file.text);
            for (name, value) in parameter_values(&all) {
                // One that only sizes things, or only makes another, is named by no statement.
                let remoteness = uses.remove(name).unwrap_or(0.9);
                uses.insert(name, remoteness);
                let text = &file.text[value[0].offset..value[value.len() - 1].end()];
                let Some(span) = file.span(index, value[0].offset..value[value.len() - 1].end()) else {
                    continue;
                };
                let texts = match Literal::read(text) {
                    Some(literal) => near(&literal, false),
                    None => {
                        let shorter = text
                            .strip_suffix('1')
                            .and_then(|rest| rest.trim_end().strip_suffix(['-', '+']))
                            .map(|own| own.trim_end().to_owned());
                        shorter
                            .into_iter()
                            .chain(["-", "+"].map(|sign| format!("{} {sign} 1", bracketed(text))))
                            .collect()
                    }
                };
                let lead = |(place, text)| Lead {
                    splices: vec![Splice::new(span, text)],
                    purpose: Purpose::Design,
                    cost: 0.3 + remoteness + 0.1 * f64::from(place),
                };
                self.leads.extend((0..).zip(texts).map(lead));
            }
        }
    }
}

impl<'a> Maker<'a> {
    /// By the name of a constant, the cost of the nearest variable of a process or an assignment that uses it.
    fn uses(&self) -> rustc_hash::FxHashMap<&'a str, f64> {
        let (rtl, mut uses) = (self.rtl, rustc_hash::FxHashMap::default());
        let items = rtl.modules.iter().flat_map(|module| &module.items).filter_map(|(_, item)| match item {
            Item::Process(_, body) => Some(Part::Stmt(body)),
            Item::Assign { assignment, .. } => Some(Part::Expr(assignment)),
            _ => None,
        });
        for code in items {
            let Some(cost) = writes(code).filter_map(|own| self.cost(own.variable)).min_by(f64::total_cmp)
            else {
                continue;
            };
            let constants = code.expressions().filter(|own| matches!(own.kind, ExprKind::Constant(_)));
            for name in constants
                .flat_map(|own| tokens(rtl.text(own.span)))
                .map(|token| token.text)
                .filter(|own| is_identifier(own))
            {
                uses.entry(name).and_modify(|own: &mut f64| *own = own.min(cost)).or_insert(cost);
            }
        }
        uses
    }
}

fn near(literal: &Literal, is_flag: bool) -> Vec<String> {
    let value = literal.value;
    let values = [value.checked_sub(1), value.checked_add(1), Some(0), value.checked_mul(2), Some(value / 2)];
    values
        .into_iter()
        .flatten()
        .filter(|&own| own != value && (own < 2 || !is_flag))
        .unique()
        .filter_map(|own| literal.with_value(own))
        .collect()
}

/// Each parameter that is declared or given by name, with the tokens of its value.
fn parameter_values<'t, 'a>(all: &'t [Token<'a>]) -> Vec<(&'a str, &'t [Token<'a>])> {
    let (mut values, mut is_declaring, mut given_until) = (Vec::new(), false, 0);
    for (at, token) in all.iter().enumerate().skip(1) {
        match token.text {
            "parameter" | "localparam" => {
                is_declaring = all.get(at + 1).is_none_or(|next| next.text != "type")
            }
            ";" | "input" | "output" => is_declaring = false,
            "(" if all[at - 1].text == "#" => given_until = closing(all, at).unwrap_or(0),
            "(" if at < given_until && all[at - 2].text == "." => {
                values.extend(closing(all, at).map(|end| (all[at - 1].text, &all[at + 1..end])))
            }
            "=" if is_declaring
                && is_identifier(all[at - 1].text)
                && all.get(at + 1).is_some_and(|next| next.text != "=") =>
            {
                let mut depth = 0;
                let length = all[at + 1..].iter().take_while(|own| {
                    depth += i32::from(["(", "[", "{"].contains(&own.text))
                        - i32::from([")", "]", "}"].contains(&own.text));
                    depth > 0 || depth == 0 && ![",", ";"].contains(&own.text)
                });
                values.push((all[at - 1].text, &all[at + 1..at + 1 + length.count()]));
            }
            _ => {}
        }
    }
    values.retain(|own| !own.1.is_empty());
    values
}
