//! What drives a signal without a process: declarations, assignments, gates and ports.

use rtl::{Child, Direction, Expr, ExprKind, Item, Lifetime, NetKind, Part, Span};

use super::Lowering;
use super::drivers::{Driver, STRONG, Source};
use super::hierarchy::TOP;
use super::run::Run;
use super::sensitivity::Sensitivity;
use super::stop::{Locate, Result};
use super::store::Cell;
use crate::words::Word;
use crate::{Net, Node, ONE, ZERO};

impl<'a> Lowering<'a> {
    pub(super) fn connect(&mut self, instance: usize) -> Result<()> {
        let (module, first_slot) = (self.layout.module(instance), self.layout.instances[instance].first_slot);
        let is_boxed = self.layout.instances[instance].is_boxed;
        for (slot, signal) in (first_slot..).zip(&module.signals).filter(|_| !is_boxed) {
            self.run = Run::new(instance, signal.scope);
            self.declaration(slot)?;
        }
        if instance == TOP || self.layout.instances[instance].is_port {
            self.run = Run::new(instance, 0);
            self.open_ports()?;
        }
        if self.layout.instances[instance].is_port {
            self.layout.open_interface(instance, Node::Input);
        }
        let mut children = self.layout.instances[instance].children.clone().into_iter();
        for (scope, item) in self.layout.items(instance) {
            self.run = Run::new(instance, *scope);
            match item {
                Item::Process(..) => {}
                Item::Assign { assignment, strength } => {
                    self.run.strength = *strength;
                    self.continuous(assignment, false, |this| this.value(assignment).map(drop))?;
                }
                Item::Gate { kind, terminals, strength, span } => {
                    self.run.strength = *strength;
                    self.gate(kind, terminals, *span)?
                }
                Item::Alias(nets) => {
                    let bits: Vec<_> = nets.iter().map(|net| self.bits_of(net)).collect::<Result<_>>()?;
                    bits.windows(2).for_each(|pair| self.join(&pair[0], &pair[1]));
                }
                Item::Child(child) => {
                    self.ports(child, children.next().expect("an instance for each child"))?
                }
            }
        }
        Ok(())
    }

    fn declaration(&mut self, slot: usize) -> Result<()> {
        let (signal, bits) = (self.layout.slots[slot].signal, self.layout.slots[slot].bits.clone());
        let has = |names: &[&str]| signal.attributes.iter().any(|name| names.contains(&name.as_str()));
        let what = match signal.lifetime {
            Lifetime::Net(NetKind::Other) => Some("a net with a charge or a resolution function"),
            _ if has(&["allconst", "allseq"]) => Some("a value that ranges over all choices"),
            _ => None,
        };
        if let Some(what) = what {
            let fault = self
                .netlist
                .fault(self.design.refusal(signal.span, format!("{what} cannot be modelled")), false);
            self.layout.slots[slot].forced.get_or_insert(fault);
        }
        for bit in bits {
            if has(&["anyconst", "anyseq"]) {
                let free = self.free_bit(has(&["anyconst"]));
                self.drive(bit, Source::Value(free), signal.span);
            }
            match signal.lifetime {
                Lifetime::Net(NetKind::Wire | NetKind::Other) => {}
                Lifetime::Net(kind) => self.drive(bit, Source::Kind(kind), signal.span),
                Lifetime::Automatic => {}
                Lifetime::Static | Lifetime::Local => {
                    if let Some(digit) = self.layout.blanks[bit].default {
                        let value = self.netlist.nets.digit(digit);
                        self.initial.insert(bit, value);
                    }
                }
            }
        }
        let Some(initializer) =
            signal.initializer.as_ref().filter(|_| signal.lifetime != Lifetime::Automatic)
        else {
            return Ok(());
        };
        let assign = |this: &mut Self| {
            let word = this.value(initializer)?;
            let word = this.notes.tapped_constant(&mut this.netlist.nets, &this.layout, &[slot], word);
            this.notes.setting(
                &this.layout,
                &this.run,
                slot,
                Span { end: initializer.span.end, ..signal.span },
            );
            this.set_variable(slot, &word);
            Ok(())
        };
        if let Lifetime::Static | Lifetime::Local = signal.lifetime {
            (self.run.is_initial, self.run.is_declaring) = (true, true);
            // The writes leave out a variable of a subroutine.
            let mut own = Vec::new();
            let writes = self.writes(|this| {
                assign(this).map(|()| own = this.read(slot, 0..this.layout.slots[slot].bits.len()))
            })?;
            self.start_with(writes);
            self.initial.extend(self.layout.slots[slot].bits.clone().zip(own));
            return Ok(());
        }
        (self.layout.slots[slot].assigned_at, self.run.strength) = (Some(signal.span), signal.strength);
        let writes = self.sensitive_writes(Sensitivity::Own, Part::Expr(initializer), assign)?;
        self.drive_all(writes, false, signal.span);
        Ok(())
    }

    /// The ports of the top module, and of an interface that stands for one.
    fn open_ports(&mut self) -> Result<()> {
        let instance = self.run.instance;
        for (direction, inside) in &self.layout.module(instance).ports {
            let Some(inside) =
                inside.as_ref().filter(|inside| *direction != Direction::Out && self.design.is_bits(inside))
            else {
                continue;
            };
            for bit in self.bits_of(inside)?.into_iter().flatten() {
                let (slot, input) = (self.layout.slot_of_bit(bit), self.netlist.nets.add(Node::Input));
                self.layout.slots[slot].is_input = true;
                let source = if *direction == Direction::InOut {
                    Source::Outside(input)
                } else {
                    Source::Value(input)
                };
                self.drive(bit, source, inside.span);
            }
        }
        Ok(())
    }

    /// Makes drivers of what the code writes.
    fn continuous(
        &mut self,
        code: &'a Expr,
        is_port: bool,
        run: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        self.or_give_up(Part::Expr(code), |this| {
            let writes = this.sensitive_writes(Sensitivity::Own, Part::Expr(code), run)?;
            this.drive_all(writes, is_port, code.span);
            Ok(())
        })
    }

    fn drive_all(&mut self, writes: Vec<(usize, Cell)>, is_port: bool, span: Span) {
        let is_single = writes.len() == 1;
        for (bit, Cell { written, mut value }) in writes.into_iter().filter(|write| write.1.written != ZERO) {
            if written != ONE {
                let floating = self.netlist.nets.add(Node::Floating);
                value = self.netlist.nets.choose(written, value, floating);
            }
            let is_wire = matches!(
                self.netlist.nets.node(value),
                Node::Wire(_) | Node::Buffer(_) | Node::Tap(_) | Node::Doubted(..)
            );
            if is_single && is_wire && self.run.strength.is_none() && !self.layout.slot_at(bit).is_cut {
                self.aliases.insert(self.layout.wires[bit], value);
            }
            self.drive(bit, if is_port { Source::Port(value) } else { Source::Value(value) }, span);
        }
    }

    /// By bit of the value, the bit of a signal that it stands for.
    fn bits_of(&mut self, expression: &'a Expr) -> Result<Vec<Option<usize>>> {
        let (pieces, width) = self.target(expression)?;
        let mut bits = vec![None; width];
        for piece in pieces {
            if piece.condition != ONE {
                return self.design.refuse(expression.span, "the index of this connection must be constant");
            }
            piece.from.zip(piece.bit..).for_each(|(place, bit)| bits[place] = Some(bit));
        }
        Ok(bits)
    }

    pub(super) fn drive(&mut self, bit: usize, source: Source, span: Span) {
        self.drivers.each.push(Driver { bit, source, strength: self.run.strength.unwrap_or(STRONG), span });
    }

    fn join(&mut self, a: &[Option<usize>], b: &[Option<usize>]) {
        self.drivers.joined.extend(a.iter().zip(b).filter_map(|(&a, &b)| a.zip(b)));
    }

    /// Leaves undefined all the signals that these name.
    fn leave_out(&mut self, targets: &[&'a Expr], what: &str, span: Span) -> Result<()> {
        let fault =
            self.netlist.fault(self.design.refusal(span, format!("{what} cannot be modelled")), false);
        for target in targets {
            for slot in self.layout.slots_of(self.run.instance, target) {
                self.layout.slots[slot].forced.get_or_insert(fault);
            }
        }
        Ok(())
    }

    fn ports(&mut self, child: &'a Child, inner: usize) -> Result<()> {
        let (module, outer, scope) = (self.layout.module(inner), self.run.instance, self.run.scope);
        let is_freed = self.layout.omissions.black_boxes.contains(&module.name);
        let is = |attribute: &str| !is_freed && module.attributes.iter().any(|name| name == attribute);
        let advice = format!("Add its source, or free its outputs with `--blackbox {}`.", module.name);
        if is("missing") {
            return self.design.refuse(
                child.span,
                format!("the module `{}` is not part of the design. {advice}", module.name),
            );
        }
        let unknown = is("blackbox").then(|| {
            let cause = format!("{} is an instance of the black box {}. {advice}", child.name, module.name);
            self.netlist.fault(self.design.refusal(child.span, cause), false)
        });
        if self.layout.instances[inner].is_boxed {
            self.free_around(child, inner);
        }
        for ((direction, inside), outside) in module.ports.iter().zip(&child.connections) {
            let (Some(inside), Some(outside)) = (inside, outside) else { continue };
            if !self.design.is_bits(inside) {
                self.undefined(outside, &self.type_name(inside))?;
                continue;
            }
            let within = |this: &mut Self, instance| {
                this.run =
                    Run { is_port: true, ..Run::new(instance, if instance == outer { scope } else { 0 }) }
            };
            within(self, inner);
            match (direction, unknown) {
                (Direction::In, _) => {
                    let (pieces, _) = self.target(inside)?;
                    within(self, outer);
                    let writes = self.writes(|this| {
                        let (mark, word) = (this.notes.mark(), this.value(outside)?);
                        this.notes.assignment(
                            &this.layout,
                            &this.run,
                            &this.notes.since(mark),
                            &pieces,
                            true,
                            outside.span,
                        );
                        this.write(&pieces, &word, true, outside.span);
                        Ok(())
                    })?;
                    self.drive_all(writes, true, outside.span);
                }
                (Direction::Out, _) | (_, Some(_)) => {
                    let (mark, mut word) = (self.notes.mark(), self.value(inside)?);
                    self.notes.hole(mark);
                    unknown.into_iter().for_each(|fault| word.fill_with(|| self.netlist.nets.add(fault)));
                    within(self, outer);
                    self.continuous(outside, true, |this| {
                        this.with_hole(word, |this| this.value(outside).map(drop))
                    })?;
                }
                (Direction::InOut | Direction::Ref, _) => {
                    let bits = self.bits_of(inside)?;
                    within(self, outer);
                    let outside = match &outside.kind {
                        ExprKind::Assign { sides, .. } => &sides[0],
                        _ => outside,
                    };
                    let others = self.bits_of(outside)?;
                    self.join(&bits, &others);
                }
            }
        }
        Ok(())
    }

    /// Lets a black box drive its outputs, and whatever else it is given that has no other driver.
    fn free_around(&mut self, child: &'a Child, inner: usize) {
        let (module, outer) = (self.layout.module(inner), self.run.instance);
        let outputs =
            module.ports.iter().filter(|port| port.0 != Direction::In).filter_map(|port| port.1.as_ref());
        for slot in outputs.flat_map(|inside| self.layout.slots_of(inner, inside)).collect::<Vec<_>>() {
            self.layout.slots[slot].bits.clone().for_each(|bit| self.drive(bit, Source::Boxed, child.span));
        }
        let without_ports = child.connections.iter().flatten().filter(|_| module.ports.is_empty());
        for slot in without_ports.flat_map(|outside| self.layout.slots_of(outer, outside)).collect::<Vec<_>>()
        {
            self.layout.slots[slot].outside.get_or_insert(Node::Free);
        }
        for &interface in &child.interfaces {
            self.layout.open_interface(self.layout.first_instance[interface as usize], Node::Free);
        }
    }

    fn gate(&mut self, kind: &str, terminals: &'a [Expr], span: Span) -> Result<()> {
        let (outputs, inputs): (Vec<&Expr>, Vec<&Expr>) =
            terminals.iter().partition(|terminal| matches!(terminal.kind, ExprKind::Assign { .. }));
        if let "pullup" | "pulldown" = kind {
            let source = match (self.run.strength, kind == "pullup") {
                (Some(_), is_up) => Source::Value(ZERO ^ is_up),
                (None, is_up) => Source::Kind(if is_up { NetKind::Tri1 } else { NetKind::Tri0 }),
            };
            for output in outputs {
                self.bits_of(output)?.into_iter().flatten().for_each(|bit| self.drive(bit, source, span));
            }
            return Ok(());
        }
        let (mark, mut operands) = (self.notes.mark(), Word::new());
        self.writes(|this| {
            inputs.iter().try_for_each(|input| this.value(input).map(|word| operands.push(word[0])))
        })?;
        let Some(value) = self.primitive(kind, &operands) else {
            return self.leave_out(&outputs, &format!("a {kind} primitive"), span);
        };
        self.notes.hole(mark);
        for output in outputs {
            self.continuous(output, false, |this| {
                this.with_hole(vec![value], |this| this.value(output).map(drop))
            })?;
        }
        Ok(())
    }

    fn primitive(&mut self, kind: &str, operands: &[Net]) -> Option<Net> {
        let nets = &mut self.netlist.nets;
        let (enable, value) = match (kind, operands) {
            ("and" | "nand", _) => (ONE, nets.all(operands) ^ (kind == "nand")),
            ("or" | "nor", _) => (ONE, nets.any(operands) ^ (kind == "nor")),
            ("xor" | "xnor", _) => (ONE, nets.parity(operands) ^ (kind == "xnor")),
            ("buf" | "not", &[data]) => (ONE, data ^ (kind == "not")),
            ("bufif0" | "bufif1" | "notif0" | "notif1", &[data, enable]) => {
                (enable ^ kind.ends_with('0'), data ^ kind.starts_with("not"))
            }
            ("nmos" | "pmos", &[data, enable]) => (enable ^ (kind == "pmos"), data),
            ("cmos", &[data, high, low]) => (nets.or(high, !low), data),
            _ => return None,
        };
        // A switch passes `z` on.
        let value = if kind.ends_with("mos") { value } else { self.netlist.nets.solid(vec![value])[0] };
        let floating = self.netlist.nets.add(Node::Floating);
        Some(self.netlist.nets.choose(enable, value, floating))
    }
}
