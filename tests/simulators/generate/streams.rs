//! Streaming, on either side of an assignment, and casts of streams of bits.

use itertools::Itertools;

use super::Writer;
use super::types::{Type, Variable};
use crate::gaps::Gap;

impl Writer {
    pub(super) fn streams(&mut self) {
        self.needs(Gap::Streams);
        let of = self.packed_or_array(1);
        let source = Variable { name: self.name("s"), of };
        self.drive(&source);
        match self.below(4) {
            // A wider target takes the stream at its left. Verilator forgets that for an unpacked array.
            0 | 1 => {
                let (stream, width) = self.stream(&source);
                let of = Type::bits(width + if source.of.is_packed { self.choose(&[0, 0, 1, 5]) } else { 0 });
                let wire = self.wire(of, &stream);
                self.show(&wire);
            }
            2 => self.unpack(),
            _ if !source.of.is_packed => self.unpack(),
            _ => {
                let (of, name) = (self.typedef(Type::bits(source.of.width)), &source.name);
                let wire = self.wire(of.clone(), &format!("{}'({name})", of.text));
                let (back, bits) = (self.typedef(source.of.clone()), source.of.width);
                let back = self.wire(back.clone(), &format!("{}'({bits}'(in))", back.text));
                self.show(&wire);
                self.show(&back);
            }
        }
    }

    fn streamed(&mut self, items: &str) -> String {
        format!("{{{}{} {{{items}}}}}", self.pick("<< << >>"), self.pick("_ 1 2 3 4 5 8 byte"))
    }

    /// With its width.
    fn stream(&mut self, source: &Variable) -> (String, usize) {
        let items = self.some(1..=3, |this| match this.below(5) {
            0 | 1 => (source.name.clone(), source.of.width),
            4 => {
                let bits = this.bits(6);
                (this.streamed(&bits), 6)
            }
            _ => {
                let width = this.within(1..=9);
                (this.bits(width), width)
            }
        });
        let text = items.iter().map(|(text, _)| text).join(", ");
        (self.streamed(&text), items.iter().map(|(_, width)| width).sum())
    }

    /// A stream that can be an operand.
    pub(super) fn cast_stream(&mut self) -> String {
        let (name, width) = self.choose(&[("byte", 8), ("shortint", 16)]);
        let bits = self.bits(width);
        format!("{name}'({{<<{} {{{bits}}}}})", self.within(1..=5))
    }

    /// A wider source gives the bits at its left.
    fn unpack(&mut self) {
        let targets = self.some(1..=3, |this| Variable { name: this.name("u"), of: this.packed_or_array(1) });

        targets.iter().for_each(|target| self.add(format!("{};", target.declaration())));
        let width: usize = targets.iter().map(|target| target.of.width).sum();
        // Verilator packs again where it should unpack, which is the same only if the slices are all whole.
        let slice = self.choose(&(1..=8).filter(|&slice| width.is_multiple_of(slice)).collect_vec());
        let left = format!(
            "{{{}{slice} {{{}}}}}",
            self.pick("<< << >>"),
            targets.iter().map(|target| &target.name).format(", ")
        );
        // With `<<`, Verilator reorders all of the source before it takes them.
        let spare = if left.starts_with("{>>") { self.choose(&[0, 3]) } else { 0 };
        let right = format!("{}'({{in, in}})", spare + width);
        let right = if spare == 0 && self.one_in(4) { self.streamed(&right) } else { right };
        let keyword = self.pick("always_comb assign");
        self.add(format!("{keyword} {left} = {right};"));
        targets.iter().for_each(|target| self.show(target));
    }
}
