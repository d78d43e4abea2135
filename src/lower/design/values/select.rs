//! Reading and writing parts of values. An index out of range never wraps: a read gives `x`, and a
//! write does nothing.

use std::ops::Range;

use circuit::words::{Gates, constant, extend, number};
use rtl::{Dimension, Expr, ExprKind, Lifetime, Part, Slice, Span};

use crate::design::interpreter::{Cell, Interpreter, Piece};
use crate::design::stop::{Locate, Result};
use crate::{Net, ONE, Word, ZERO};

/// A select, with its index evaluated.
struct Selection {
    dimension: Dimension,
    /// The bits of an element.
    stride: usize,
    /// The elements selected.
    count: usize,
    /// The lowest index selected less the lowest that is declared, with a sign.
    start: Word,
    /// A net that is unknown where the index is.
    cause: Net,
}

impl Selection {
    /// The offset of the lowest selected bit, which may lie outside the value.
    fn offset(&self, start: i64) -> i64 {
        let rightmost = if self.dimension.ascends() { start + self.count as i64 - 1 } else { start };
        self.dimension.position(self.dimension.low() + rightmost) * self.stride as i64
    }

    /// The starts at which some element is in range.
    fn starts(&self) -> Range<i64> {
        1 - self.count as i64..self.dimension.count() as i64
    }
}

/// A value of which only a part may be needed, so that a read of one word does not copy a memory.
enum Source<'a> {
    Slot(usize),
    Digits(&'a str),
    Word(Word),
}

impl<'a> Interpreter<'a> {
    /// A constant or a signal, or what is selected from a value.
    pub fn part(&mut self, expression: &'a Expr) -> Result<Word> {
        if !self.design.is_bits(expression) {
            return self.undefined(expression, &self.type_name(expression));
        }
        let (source, window) = self.locate(expression)?;
        Ok(self.fetch(source, window))
    }

    /// The same for what a part is selected from.
    fn locate_whole(&mut self, whole: &'a Expr) -> Result<(Source<'a>, Range<usize>)> {
        use ExprKind::{Constant, Member, Select, Signal};
        let (mark, located) = (self.notes.mark(), self.locate(whole)?);
        if matches!(whole.kind, Signal(_) | Constant(_) | Member(..) | Select(..)) {
            self.notes.term(&self.layout, &self.run, mark, whole, &[]);
        }
        Ok(located)
    }

    fn locate(&mut self, expression: &'a Expr) -> Result<(Source<'a>, Range<usize>)> {
        let width = self.design.ty(expression.ty).width;
        let narrowed =
            |window: Range<usize>, offset: usize| window.start + offset..window.start + offset + width;
        Ok(match &expression.kind {
            ExprKind::Signal(signal) => (Source::Slot(self.slot(*signal)), 0..width),
            ExprKind::Constant(digits) => (Source::Digits(digits), 0..width),
            ExprKind::Member(value, field) => {
                let (source, window) = self.locate_whole(value)?;
                (source, narrowed(window, self.design.offset(value.ty, *field)))
            }
            ExprKind::Select(slice, sides) => {
                let ((source, window), selection) =
                    (self.locate_whole(&sides[0])?, self.selection(*slice, sides, expression)?);
                let start =
                    constant(&selection.start, true).filter(|start| selection.starts().contains(start));
                match start.and_then(|start| usize::try_from(selection.offset(start)).ok()) {
                    Some(offset) if offset + width <= window.len() => (source, narrowed(window, offset)),
                    _ => {
                        self.spend(window.len() + width * 16, expression.span)?;
                        let whole = self.fetch(source, window);
                        (Source::Word(self.select(&whole, &selection)), 0..width)
                    }
                }
            }
            _ => (Source::Word(self.value(expression)?), 0..width),
        })
    }

    fn fetch(&mut self, source: Source, window: Range<usize>) -> Word {
        match source {
            Source::Slot(slot) => self.read(slot, window),
            Source::Digits(digits) => {
                window.map(|bit| self.netlist.nets.digit(digits.as_bytes()[digits.len() - 1 - bit])).collect()
            }
            Source::Word(word) => word[window].to_vec(),
        }
    }

    /// What the process has written, and elsewhere the wires.
    pub fn read(&mut self, slot: usize, window: Range<usize>) -> Word {
        let first = self.layout.slots[slot].bits.start;
        let bits = first + window.start..first + window.end;
        if self.run.is_sampled
            && !self.layout.slots[slot].is_temporary()
            && !self.run.counters.contains(&slot)
        {
            let declared = |bit: usize| self.declared.get(&bit).copied().filter(|_| self.run.reads_defaults);
            let word = bits.map(|bit| declared(bit).unwrap_or(self.layout.wires[bit])).collect();
            return self.as_late_as_needed(word);
        }
        self.run.triggers.note_read(bits.clone(), self.run.calls > 0);
        let is_variable = self.layout.slots[slot].signal.lifetime == Lifetime::Static;
        let value = |bit: usize| {
            let Cell { written, value } = self.store.get(bit);
            if written == ONE {
                return value;
            }
            self.run.may_hold |= is_variable;
            let before = self.before_pass(slot, bit);
            self.netlist.nets.choose(written, value, before)
        };
        bits.map(value).collect()
    }

    fn before_pass(&mut self, slot: usize, bit: usize) -> Net {
        let is_set = self.run.is_initial && self.run.sets.contains(&slot);
        match self.initial.get(&bit) {
            Some(&value) if is_set || self.run.is_declaring => value,
            _ if is_set || self.layout.slots[slot].signal.lifetime == Lifetime::Local => {
                self.statics.held(&mut self.netlist.nets, bit)
            }
            _ => self.just_after_edge(self.layout.wires[bit]),
        }
    }

    fn selection(
        &mut self,
        slice: Slice,
        sides @ [value, index]: &'a [Expr; 2],
        whole: &Expr,
    ) -> Result<Selection> {
        let dimension = self.design.dimension(value.ty);
        let stride = self.design.ty(value.ty).width / dimension.count();
        let count = self.design.ty(whole.ty).width / stride;
        let lowest = dimension.low() + if slice == Slice::Down { count as i64 - 1 } else { 0 };
        let (mark, word) = (self.notes.mark(), self.value(index)?);
        self.note_index(sides, &self.netlist.nets.undoubted_word(&word));
        let room = 2 + word.len().max(64 - lowest.abs().leading_zeros() as usize);
        let mut start = extend(&word, self.design.is_signed(index), room);
        if lowest != 0 {
            start = self.netlist.nets.difference(&start, &number(lowest, room)).0;
        }
        self.check_index(whole.span, &start, dimension.count() as i64 - count as i64, mark);
        Ok(Selection { dimension, stride, count, start, cause: self.netlist.nets.cause(word) })
    }

    fn select(&mut self, whole: &[Net], selection: &Selection) -> Word {
        let mut elements: Vec<&[Net]> = whole.chunks(selection.stride).collect();
        let ascends = selection.dimension.ascends();
        if ascends {
            elements.reverse();
        }
        let mut selected = self.netlist.nets.read(&elements, &selection.start, true, selection.count);
        if ascends {
            selected.reverse();
        }
        self.netlist.nets.spoilt(selected.concat(), selection.cause, true)
    }

    /// Where the bits of a value go when it is assigned to this, and how many there are.
    pub fn target(&mut self, expression: &'a Expr) -> Result<(Vec<Piece>, usize)> {
        let width = self.design.ty(expression.ty).width;
        let pieces = match &expression.kind {
            ExprKind::Signal(signal) => {
                let slot = self.slot(*signal);
                self.notes.target(&self.run, expression.span, slot);
                vec![Piece { condition: ONE, from: 0..width, slot, bit: self.layout.slots[slot].bits.start }]
            }
            ExprKind::Member(value, field) => {
                let offset = self.design.offset(value.ty, *field) as i64;
                self.target(value)?.0.iter().filter_map(|piece| piece.within(offset, width)).collect()
            }
            ExprKind::Select(slice, sides) => {
                let (whole, selection) =
                    (self.target(&sides[0])?.0, self.selection(*slice, sides, expression)?);
                let mut pieces = Vec::new();
                for (start, is_selected) in self.netlist.nets.decode(&selection.start, selection.starts()) {
                    self.spend(whole.len() * width, expression.span)?;
                    for piece in whole.iter().filter_map(|piece| piece.within(selection.offset(start), width))
                    {
                        pieces.push(Piece {
                            condition: self.netlist.nets.and(piece.condition, is_selected),
                            ..piece
                        });
                    }
                }
                pieces
            }
            ExprKind::Concat(1, parts) | ExprKind::Stream(0, parts) => return self.targets(parts),
            ExprKind::Stream(size, parts) => {
                // Unpacking undoes what packing does.
                let (packed, width) = self.targets(parts)?;
                let block = |start: usize| {
                    let length = (width - start).min(*size);
                    let pieces = packed.iter().filter_map(move |piece| piece.within(start as i64, length));
                    pieces.map(move |piece| piece.moved(width - start - length))
                };
                return Ok(((0..width).step_by(*size).flat_map(block).collect(), width));
            }
            // A modport's expression, or an element of an assignment pattern.
            ExprKind::Convert(_, inner) if self.design.ty(inner.ty).width == width => self.target(inner)?.0,
            ExprKind::Assign { sides, .. } if matches!(sides[1].kind, ExprKind::Hole) => {
                self.target(&sides[0])?.0
            }
            _ => return self.design.unsupported(expression.span, "an assignment to this"),
        };
        Ok((pieces, width))
    }

    fn targets(&mut self, parts: &'a [Expr]) -> Result<(Vec<Piece>, usize)> {
        let (mut pieces, mut offset) = (Vec::new(), 0);
        for part in parts.iter().rev() {
            let (own, width) = self.target(part)?;
            pieces.extend(own.into_iter().map(|piece| piece.moved(offset)));
            offset += width;
        }
        Ok((pieces, offset))
    }

    pub fn assign(&mut self, blocking: bool, [target, value]: &'a [Expr; 2], span: Span) -> Result<Word> {
        let is_compound = reads_target(value);
        if is_compound {
            self.refuse_repeated_effects(target)?;
            let (mark, old) = (self.notes.mark(), self.value(target)?);
            self.notes.hole(mark);
            self.run.holes.push(old);
        }
        let (mut word, shifted) = (self.value(value)?, self.run.shifted_parts);
        if self.notes.is_on() {
            let slots = self.layout.slots_of(self.run.instance, target);
            word = self.notes.tapped_constant(&mut self.netlist.nets, &self.layout, &slots, word);
        }
        self.run.holes.truncate(self.run.holes.len() - usize::from(is_compound));
        self.write_to(target, &word, blocking, span)?;
        if self.run.shifted_parts > shifted {
            self.note_extension(value, &word);
        }
        Ok(word)
    }

    /// The target of `a[i++] += b` is evaluated twice here, and once by a simulator.
    pub fn refuse_repeated_effects(&mut self, target: &'a Expr) -> Result<()> {
        if matches!(target.kind, ExprKind::Signal(_)) || self.effects(Part::Expr(target)).written.is_empty() {
            return Ok(());
        }
        self.design.unsupported(target.span, "an operator's assignment to a target that has side effects")
    }

    pub fn write_to(&mut self, target: &'a Expr, word: &[Net], blocking: bool, span: Span) -> Result<()> {
        // What is no row of bits is undefined wherever it is read.
        let root = target.roots().next().filter(|root| !self.design.is_bits(root));
        if root.is_some() {
            return self.undefined(target, "this").map(drop);
        }
        let (value, (pieces, width)) = (self.notes.mark_of_latest(), self.target(target)?);
        self.note_assignment(&self.notes.since(value), &pieces, blocking, span);
        // A stream takes its bits from the left.
        let mut word = extend(&word[word.len().saturating_sub(width)..], false, width);
        if let Some(signal) = target.roots().find_map(Expr::signal) {
            word = self.note_write(self.slot(signal), span, word);
        }
        self.write(&pieces, &word, blocking, span);
        Ok(())
    }

    pub fn write(&mut self, pieces: &[Piece], word: &[Net], blocking: bool, span: Span) {
        for piece in pieces.iter().filter(|piece| piece.condition != ZERO) {
            let slot = &mut self.layout.slots[piece.slot];
            if slot.is_cut {
                continue;
            }
            if !self.run.is_initial && self.run.guard != ZERO {
                slot.assigned_at.get_or_insert(span);
            }
            for (key, &value) in (self.store.key(piece.bit, blocking)..).zip(&word[piece.from.clone()]) {
                let cell = Cell::choose(
                    &mut self.netlist.nets,
                    piece.condition,
                    Cell::holding(value),
                    self.store.get(key),
                );
                self.store.set(key, cell);
            }
        }
    }
}

/// Whether this is the right side of `+=` or the like.
fn reads_target(value: &Expr) -> bool {
    match &value.kind {
        ExprKind::Convert(_, operand) => reads_target(operand),
        ExprKind::Binary(_, sides) => is_hole(&sides[0]),
        _ => false,
    }
}

fn is_hole(value: &Expr) -> bool {
    match &value.kind {
        ExprKind::Convert(_, operand) => is_hole(operand),
        kind => matches!(kind, ExprKind::Hole),
    }
}
