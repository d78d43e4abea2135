//! The automatic checks. Those of an expression or a statement count only where it is evaluated.

use circuit::Auto;
use circuit::words::{Gates, extend, number};
use indexmap::IndexMap;
use itertools::Itertools;
use rtl::{Promise, Reference, Shape, Span, Stmt, StmtKind};

use super::interpreter::{Interpreter, Mark, Risk, Run};
use super::layout::Forms;
use super::stop::{Locate, Result};
use crate::{Check, Flavor, Net, Node, ONE, Word, ZERO};

/// The most characters of source text in the name of a check.
const LONGEST_NAME: usize = 48;

impl<'a> Interpreter<'a> {
    /// Whether the code at hand gets checks of this kind. A property is no part of the design.
    pub fn wants(&self, kind: Auto) -> bool {
        let Run { is_initial, in_property, is_reporting, guard, triggers, .. } = &self.run;
        self.auto.contains(&kind)
            && !(*is_initial || *in_property || *is_reporting || *guard == ZERO || triggers.is_forcing())
    }

    /// The terms since the mark decide whether it goes wrong.
    fn risk(&mut self, kind: Auto, text: &str, span: Span, goes_wrong: Net, mark: Mark) {
        let goes_wrong = self.netlist.nets.and(self.run.guard, goes_wrong);
        if self.netlist.nets.is_false(goes_wrong) {
            return;
        }
        let mut text = text
            .lines()
            .flat_map(|line| line.split("//").next().unwrap_or_default().split_whitespace())
            .join(" ");
        if text.len() > LONGEST_NAME {
            text = format!("{}…", &text[..text.floor_char_boundary(LONGEST_NAME)]);
        }
        let (instance, ticking) = (self.run.instance, self.run.ticking.clone());
        self.risks.push(Risk {
            kind,
            label: format!("{}{}({text})", self.layout.instances[instance].prefixes[0], kind.name()),
            spans: [span, self.run.statement.unwrap_or(span)],
            instance,
            ticking,
            goes_wrong,
            state: Word::new(),
            is_enum: false,
            terms: self.notes.since(mark).into_vec(),
            branch: self.notes.branch,
        });
    }

    /// `start` is signed, and in range from 0 to `last`.
    pub fn check_index(&mut self, select: Span, start: &[Net], last: i64, mark: Mark) {
        if self.wants(Auto::Index) {
            let (nets, width) = (
                &mut self.netlist.nets,
                start.len().max(2 + i64::BITS as usize - last.abs().leading_zeros() as usize),
            );
            let start = extend(&nets.undoubted_word(start), true, width);
            let is_above = nets.less(&number(last, width), &start, true);
            let is_outside = nets.or(start[width - 1], is_above);
            self.risk(Auto::Index, self.design.text(select), select, is_outside, mark);
        }
    }

    pub fn check_divisor(&mut self, division: Span, divisor: &[Net], mark: Mark) {
        if self.wants(Auto::Divide) {
            let is_zero = !self.netlist.nets.any(&self.netlist.nets.undoubted_word(divisor));
            self.risk(Auto::Divide, self.design.text(division), division, is_zero, mark);
        }
    }

    /// To be called before an `if` or a `case` runs. A promise is about all its conditions, and not only the first that holds.
    pub fn check_promise(&mut self, statement: &'a Stmt) -> Result<()> {
        let (StmtKind::If(test, .., Some(promise))
        | StmtKind::Case { selector: test, promise: Some(promise), .. }) = &statement.kind
        else {
            return Ok(());
        };
        if !self.wants(Auto::Unique) {
            return Ok(());
        }
        // They are evaluated again as it runs, so whatever else comes of them is dropped.
        let (mark, risks, checks) = (self.notes.mark(), self.risks.len(), self.checks.len());
        self.store.open();
        let (matches, has_default) = self.matches(statement)?;
        self.store.undo();
        self.risks.truncate(risks);
        self.checks.truncate(checks);
        self.notes.record.claims.truncate(checks);
        let (nets, mut any, mut several) = (&mut self.netlist.nets, ZERO, ZERO);
        for own in matches {
            let is_second = nets.and(any, own);
            (any, several) = (nets.or(any, own), nets.or(several, is_second));
        }
        let none = if has_default || *promise == Promise::Unique0 { ZERO } else { !any };
        let is_broken = nets.or(none, if *promise == Promise::Priority { ZERO } else { several });
        self.risk(Auto::Unique, self.design.text(test.span), statement.span, is_broken, mark);
        self.notes.forget(mark);
        Ok(())
    }

    /// By branch, whether it matches; and whether there is one for when none does.
    fn matches(&mut self, mut statement: &'a Stmt) -> Result<(Word, bool)> {
        let mut matches = Word::new();
        if let StmtKind::Case { kind, selector, items, default, .. } = &statement.kind {
            let word = self.value(selector)?;
            for (labels, _) in items {
                let mut cubes = Word::new();
                for label in labels {
                    let cube = self.cube(*kind, selector, &word, label)?;
                    cubes.push(self.netlist.nets.all(&cube));
                }
                matches.push(self.netlist.nets.any(&cubes));
            }
            return Ok((matches, default.is_some()));
        }
        while let StmtKind::If(condition, _, otherwise, promise) = &statement.kind
            && (matches.is_empty() || promise.is_none())
        {
            matches.push(self.condition(condition)?);
            let Some(next) = otherwise else { return Ok((matches, false)) };
            statement = next;
        }
        Ok((matches, true))
    }

    /// The checks of whole signals, once their drivers are known. `contended` tells by slot when a net has two.
    pub fn check_signals(&mut self, contended: Vec<(usize, Net)>) {
        for slot in self.layout.outputs().into_iter().filter(|_| self.auto.contains(&Auto::Known)) {
            let (nets, own) = (&mut self.netlist.nets, &self.layout.slots[slot]);
            let unknown =
                self.layout.wires[own.bits.clone()].iter().map(|&bit| nets.is_unknown(bit)).collect_vec();
            // Whatever leaves an `inout` open, something outside drives it.
            let is_unknown = if own.is_input { ZERO } else { nets.any(&unknown) };
            self.signal_risk(Auto::Known, slot, is_unknown);
        }
        for (slot, is_contended) in contended.into_iter().filter(|_| self.auto.contains(&Auto::Bus)) {
            self.signal_risk(Auto::Bus, slot, is_contended);
        }
        let forms = self.auto.contains(&Auto::Deadlock).then(|| Forms::new(self.design));
        for slot in forms.iter().flat_map(|forms| self.state_registers(forms)).collect_vec() {
            let mark = self.netlist.nets.add(Node::Free);
            self.signal_risk(Auto::Deadlock, slot, mark);
        }
    }

    fn state_registers(&self, forms: &Forms) -> Vec<usize> {
        let (layout, nets) = (&self.layout, &self.netlist.nets);
        let is_clocked = |&wire: &Net| match nets.node(wire) {
            Node::Wire(Some(driver)) if let Node::Stored(index) = nets.node(driver) => {
                !self.netlist.storage[index as usize].writes.is_empty()
            }
            _ => false,
        };
        let registers = layout.slots.iter().enumerate().filter(|(index, slot)| {
            let instance = &layout.instances[slot.instance];
            let reference =
                Reference { module: instance.module, index: (index - instance.first_slot) as u32 };
            let is_named = matches!(self.design.ty(slot.signal.ty).shape, Shape::Enum(..))
                || forms.of_state(reference).is_some();
            is_named && layout.wires[slot.bits.clone()].iter().any(is_clocked)
        });
        registers.map(|(index, _)| index).collect()
    }

    fn signal_risk(&mut self, kind: Auto, slot: usize, goes_wrong: Net) {
        let (own, name) = (&self.layout.slots[slot], self.layout.name(slot));
        let path = &self.layout.instances[own.instance].prefixes[0];
        let risk = Risk {
            kind,
            label: format!("{path}{}({})", kind.name(), &name[path.len()..]),
            spans: [own.signal.span; 2],
            instance: own.instance,
            ticking: None,
            goes_wrong,
            state: self.layout.wires[own.bits.clone()]
                .iter()
                .copied()
                .filter(|_| kind == Auto::Deadlock)
                .collect(),
            is_enum: matches!(self.design.ty(own.signal.ty).shape, Shape::Enum(..)),
            terms: Vec::from_iter(self.notes.variable(&self.layout, slot)),
            branch: None,
        };
        self.risks.extend((goes_wrong != ZERO).then_some(risk));
    }

    /// One for each place in each instance, however often that is evaluated. Their claims follow all others.
    pub fn automatic_checks(&mut self) -> Vec<Check> {
        let mut places = IndexMap::<_, Vec<Risk>>::new();
        for risk in std::mem::take(&mut self.risks) {
            let clocks = risk.ticking.as_ref().map(|ticking| ticking.clocks.clone()).unwrap_or_default();
            places.entry((risk.kind, risk.label.clone(), risk.spans[0], clocks)).or_default().push(risk);
        }
        places.sort_by_key(|(kind, _, span, _), risks| (*kind, risks[0].instance, span.file, span.start));
        let mut checks = Vec::new();
        for ((kind, name, _, clocks), risks) in places {
            let (nets, first) = (&mut self.netlist.nets, &risks[0]);
            let ways = risks
                .iter()
                .map(|own| nets.and(own.goes_wrong, own.ticking.as_ref().map_or(ONE, |own| own.gate)))
                .collect_vec();
            let check = Check {
                name,
                place: self.design.place(first.spans[1]),
                clocks,
                condition: !nets.any(&ways),
                is_immediate: true,
                is_error: true,
                auto: Some(kind),
                state: first.state.clone(),
                is_enum: first.is_enum,
                ..Check::new(Flavor::Assert)
            };
            let terms = risks.iter().flat_map(|own| own.terms.iter().copied()).collect();
            self.notes.automatic_claim(terms, first.branch, first.spans[0], first.instance, &check);
            checks.push(check);
        }
        checks
    }
}
