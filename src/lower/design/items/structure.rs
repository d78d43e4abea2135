//! What drives a signal without a process: declarations, assignments, gates and ports.

use circuit::words::Gates;
use diagnostic::Code;
use rtl::{Child, Direction, Expr, ExprKind, Item, Lifetime, NetKind, Part, Span};

use super::Items;
use super::sensitivity::{Sensitivity, sensitive_writes};
use crate::design::drivers::Source;
use crate::design::interpreter::{Cell, Interpreter, Run};
use crate::design::layout::TOP;
use crate::design::stop::{Locate, Result};
use crate::{Net, Nets, Node, ONE, Word, ZERO};

impl<'a> Items<'a> {
    pub fn connect(&mut self, instance: usize) -> Result<()> {
        let (module, first_slot) =
            (self.code.layout.module(instance), self.code.layout.instances[instance].first_slot);
        let is_boxed = self.code.layout.instances[instance].is_boxed;
        for (slot, signal) in (first_slot..).zip(&module.signals).filter(|_| !is_boxed) {
            self.code.run = Run { statement: Some(signal.span), ..Run::new(instance, signal.scope) };
            self.declaration(slot)?;
        }
        if instance == TOP || self.code.layout.instances[instance].is_port {
            self.code.run = Run::new(instance, 0);
            self.open_ports()?;
        }
        if self.code.layout.instances[instance].is_port {
            self.code.layout.open_interface(instance, Node::Input);
        }
        let mut children = self.code.layout.instances[instance].children.clone().into_iter();
        for (scope, item) in self.code.layout.items(instance) {
            self.code.run = Run::new(instance, *scope);
            match item {
                Item::Process(..) => {}
                Item::Assign { assignment, strength } => {
                    (self.code.run.strength, self.code.run.statement) = (*strength, Some(assignment.span));
                    self.continuous(assignment, false, |code| code.value(assignment).map(drop))?;
                }
                Item::Gate { kind, terminals, strength, span } => {
                    self.code.run.strength = *strength;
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
        let (signal, bits) = (self.code.layout.slots[slot].signal, self.code.layout.slots[slot].bits.clone());
        let has = |names: &[&str]| signal.attributes.iter().any(|name| names.contains(&name.as_str()));
        let what = match signal.lifetime {
            Lifetime::Net(NetKind::Other) => Some("a net with a charge or a resolution function"),
            _ if has(&["allconst", "allseq"]) => Some("a value that ranges over all choices"),
            _ => None,
        };
        if let Some(what) = what {
            let fault = self
                .code
                .netlist
                .fault(self.code.design.refusal(signal.span, format!("{what} cannot be modelled")), false);
            self.code.layout.slots[slot].forced.get_or_insert(fault);
        }
        for bit in bits {
            if has(&["anyconst", "anyseq"]) {
                let free = self.code.free_bit(has(&["anyconst"]));
                self.drive(bit, Source::Value(free), signal.span);
            }
            match signal.lifetime {
                Lifetime::Net(NetKind::Wire | NetKind::Other) => {}
                Lifetime::Net(kind) => self.drive(bit, Source::Kind(kind), signal.span),
                Lifetime::Automatic => {}
                Lifetime::Static | Lifetime::Local => {
                    if let Some(digit) = self.code.layout.blanks[bit].default {
                        let value = self.code.netlist.nets.digit(digit);
                        self.code.initial.insert(bit, value);
                    }
                }
            }
        }
        let Some(initializer) =
            signal.initializer.as_ref().filter(|_| signal.lifetime != Lifetime::Automatic)
        else {
            return Ok(());
        };
        let assign = |code: &mut Interpreter<'a>| {
            let word = code.value(initializer)?;
            let word = code.notes.tapped_constant(&mut code.netlist.nets, &code.layout, &[slot], word);
            code.note_setting(slot, signal.span.through(initializer.span));
            let word = code.note_write(slot, signal.span.through(initializer.span), word);
            code.set_variable(slot, &word);
            Ok(())
        };
        if let Lifetime::Static | Lifetime::Local = signal.lifetime {
            (self.code.run.is_initial, self.code.run.is_declaring) = (true, true);
            // The writes leave out a variable of a subroutine.
            let mut own = Vec::new();
            let writes = self.code.writes(|code| {
                assign(code).map(|()| own = code.read(slot, 0..code.layout.slots[slot].bits.len()))
            })?;
            self.start_with(writes);
            self.code.initial.extend(self.code.layout.slots[slot].bits.clone().zip(own));
            return Ok(());
        }
        (self.code.layout.slots[slot].assigned_at, self.code.run.strength) =
            (Some(signal.span), signal.strength);
        let writes = sensitive_writes(&mut self.code, Sensitivity::Own, Part::Expr(initializer), assign)?;
        self.drive_all(writes, false, signal.span);
        Ok(())
    }

    /// The ports of the top module, and of an interface that stands for one.
    fn open_ports(&mut self) -> Result<()> {
        let instance = self.code.run.instance;
        for (direction, inside) in &self.code.layout.module(instance).ports {
            let Some(inside) = inside
                .as_ref()
                .filter(|inside| *direction != Direction::Out && self.code.design.is_bits(inside))
            else {
                continue;
            };
            for bit in self.bits_of(inside)?.into_iter().flatten() {
                let (slot, input) =
                    (self.code.layout.slot_of_bit(bit), self.code.netlist.nets.add(Node::Input));
                self.code.layout.slots[slot].is_input = true;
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
        assignment: &'a Expr,
        is_port: bool,
        run: impl FnOnce(&mut Interpreter<'a>) -> Result<()>,
    ) -> Result<()> {
        self.or_give_up(Part::Expr(assignment), |this| {
            let writes = sensitive_writes(&mut this.code, Sensitivity::Own, Part::Expr(assignment), run)?;
            this.drive_all(writes, is_port, assignment.span);
            Ok(())
        })
    }

    fn drive_all(&mut self, writes: Vec<(usize, Cell)>, is_port: bool, span: Span) {
        let is_single = writes.len() == 1;
        for (bit, Cell { written, mut value }) in writes.into_iter().filter(|write| write.1.written != ZERO) {
            if written != ONE {
                let floating = self.code.netlist.nets.add(Node::Floating);
                value = self.code.netlist.nets.choose(written, value, floating);
            }
            let is_wire = matches!(
                self.code.netlist.nets.node(value),
                Node::Wire(_) | Node::Buffer(_) | Node::Tap(_) | Node::Doubted(..)
            );
            if is_single
                && is_wire
                && self.code.run.strength.is_none()
                && !self.code.layout.slot_at(bit).is_cut
            {
                self.code.aliases.insert(self.code.layout.wires[bit], value);
            }
            self.drive(bit, if is_port { Source::Port(value) } else { Source::Value(value) }, span);
        }
    }

    /// By bit of the value, the bit of a signal that it stands for.
    fn bits_of(&mut self, expression: &'a Expr) -> Result<Vec<Option<usize>>> {
        let (pieces, width) = self.code.target(expression)?;
        let mut bits = vec![None; width];
        for piece in pieces {
            if piece.condition != ONE {
                return self
                    .code
                    .design
                    .refuse(expression.span, "the index of this connection must be constant");
            }
            piece.from.zip(piece.bit..).for_each(|(place, bit)| bits[place] = Some(bit));
        }
        Ok(bits)
    }

    fn join(&mut self, a: &[Option<usize>], b: &[Option<usize>]) {
        self.drivers.joined.extend(a.iter().zip(b).filter_map(|(&a, &b)| a.zip(b)));
    }

    /// Leaves undefined all the signals that these name.
    fn leave_out(&mut self, targets: &[&'a Expr], what: &str, span: Span) -> Result<()> {
        let fault = self
            .code
            .netlist
            .fault(self.code.design.refusal(span, format!("{what} cannot be modelled")), false);
        for target in targets {
            for slot in self.code.layout.slots_of(self.code.run.instance, target) {
                self.code.layout.slots[slot].forced.get_or_insert(fault);
            }
        }
        Ok(())
    }

    fn ports(&mut self, child: &'a Child, inner: usize) -> Result<()> {
        let (module, outer, scope) =
            (self.code.layout.module(inner), self.code.run.instance, self.code.run.scope);
        let is_freed = self.code.layout.omissions.black_boxes.contains(&module.name);
        let is = |attribute: &str| !is_freed && module.attributes.iter().any(|name| name == attribute);
        let advice = format!("Add its source, or free its outputs with `--blackbox {}`.", module.name);
        if is("missing") {
            return self.code.design.refuse_as(
                Code::Elaboration,
                child.span,
                format!("the module `{}` is not part of the design. {advice}", module.name),
            );
        }
        let unknown = is("blackbox").then(|| {
            let cause = format!("{} is an instance of the black box {}. {advice}", child.name, module.name);
            self.code.netlist.fault(self.code.design.refusal(child.span, cause), false)
        });
        if self.code.layout.instances[inner].is_boxed {
            self.free_around(child, inner);
        }
        for ((direction, inside), outside) in module.ports.iter().zip(&child.connections) {
            let (Some(inside), Some(outside)) = (inside, outside) else { continue };
            if !self.code.design.is_bits(inside) {
                self.code.undefined(outside, &self.code.type_name(inside))?;
                continue;
            }
            let within = |this: &mut Self, instance| {
                this.code.run =
                    Run { is_port: true, ..Run::new(instance, if instance == outer { scope } else { 0 }) }
            };
            within(self, inner);
            match (direction, unknown) {
                (Direction::In, _) => {
                    let (pieces, _) = self.code.target(inside)?;
                    within(self, outer);
                    let writes = self.code.writes(|code| {
                        let (mark, word) = (code.notes.mark(), code.value(outside)?);
                        code.note_assignment(&code.notes.since(mark), &pieces, true, outside.span);
                        code.write(&pieces, &word, true, outside.span);
                        Ok(())
                    })?;
                    self.drive_all(writes, true, outside.span);
                }
                (Direction::Out, _) | (_, Some(_)) => {
                    let (mark, mut word) = (self.code.notes.mark(), self.code.value(inside)?);
                    self.code.notes.hole(mark);
                    unknown
                        .into_iter()
                        .for_each(|fault| word.fill_with(|| self.code.netlist.nets.add(fault)));
                    within(self, outer);
                    self.continuous(outside, true, |code| {
                        code.with_hole(word, |code| code.value(outside).map(drop))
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
        let (module, outer) = (self.code.layout.module(inner), self.code.run.instance);
        let outputs =
            module.ports.iter().filter(|port| port.0 != Direction::In).filter_map(|port| port.1.as_ref());
        for slot in outputs.flat_map(|inside| self.code.layout.slots_of(inner, inside)).collect::<Vec<_>>() {
            self.code.layout.slots[slot]
                .bits
                .clone()
                .for_each(|bit| self.drive(bit, Source::Boxed, child.span));
        }
        let without_ports = child.connections.iter().flatten().filter(|_| module.ports.is_empty());
        for slot in
            without_ports.flat_map(|outside| self.code.layout.slots_of(outer, outside)).collect::<Vec<_>>()
        {
            self.code.layout.slots[slot].outside.get_or_insert(Node::Free);
        }
        for &interface in &child.interfaces {
            self.code.layout.open_interface(self.code.layout.first_instance[interface as usize], Node::Free);
        }
    }

    fn gate(&mut self, kind: &str, terminals: &'a [Expr], span: Span) -> Result<()> {
        let (outputs, inputs): (Vec<&Expr>, Vec<&Expr>) =
            terminals.iter().partition(|terminal| matches!(terminal.kind, ExprKind::Assign { .. }));
        if let "pullup" | "pulldown" = kind {
            let source = match (self.code.run.strength, kind == "pullup") {
                (Some(_), is_up) => Source::Value(ZERO ^ is_up),
                (None, is_up) => Source::Kind(if is_up { NetKind::Tri1 } else { NetKind::Tri0 }),
            };
            for output in outputs {
                self.bits_of(output)?.into_iter().flatten().for_each(|bit| self.drive(bit, source, span));
            }
            return Ok(());
        }
        let (mark, mut operands) = (self.code.notes.mark(), Word::new());
        self.code.writes(|code| {
            inputs.iter().try_for_each(|input| code.value(input).map(|word| operands.push(word[0])))
        })?;
        let Some(value) = primitive(&mut self.code.netlist.nets, kind, &operands) else {
            return self.leave_out(&outputs, &format!("a {kind} primitive"), span);
        };
        self.code.notes.hole(mark);
        for output in outputs {
            self.continuous(output, false, |code| {
                code.with_hole(vec![value], |code| code.value(output).map(drop))
            })?;
        }
        Ok(())
    }
}

fn primitive(nets: &mut Nets, kind: &str, operands: &[Net]) -> Option<Net> {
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
    let value = if kind.ends_with("mos") { value } else { nets.solid(vec![value])[0] };
    let floating = nets.add(Node::Floating);
    Some(nets.choose(enable, value, floating))
}
