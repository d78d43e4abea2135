//! The instances of the design, and a row of wires for each of their signals.

mod effects;
mod forms;
mod wires;

use std::ops::Range;

use diagnostic::Code;
use rtl::{Blank, Design, Expr, Item, Lifetime, Module, Reference, Scope, ScopeName, Signal, Span};
use wildmatch::WildMatch;

use super::limits::{Budget, MEMORY_BITS, VECTOR_BITS};
use super::stop::{Locate, Result};
use crate::{Net, Nets, Node, States, Word};
pub use effects::Effects;
pub use forms::Forms;

/// Where the wires are made.
type Room<'r, 'a> = (&'r mut Nets, &'r mut Budget<'a>);

/// The instance after that of the packages.
pub const TOP: usize = 1;

pub struct Instance {
    pub module: u32,
    /// By scope, the start of the full names in it, such as `u.lane[0].`.
    pub prefixes: Vec<String>,
    pub first_slot: usize,
    /// The instance and the scope that it stands in.
    pub parent: Option<(usize, usize)>,
    /// In the order of the module's items.
    pub children: Vec<usize>,
    /// Whether it is an interface that stands for a port of the top module.
    pub is_port: bool,
    /// Whether all that it does is left out.
    pub is_boxed: bool,
}

/// A signal of an instance.
pub struct Slot<'a> {
    pub signal: &'a Signal,
    pub instance: usize,
    pub bits: Range<usize>,
    /// What each bit is whatever drives it: free for a cutpoint, or a fault.
    pub forced: Option<Node>,
    pub is_cut: bool,
    /// What a bit is where nothing here drives it, if something outside may: an input, or a free value.
    pub outside: Option<Node>,
    /// Whether it has counted a loop.
    pub is_counter: bool,
    pub is_input: bool,
    pub assigned_at: Option<Span>,
}

impl Slot<'_> {
    /// Whether it has a value only while its block or subroutine runs.
    pub fn is_temporary(&self) -> bool {
        matches!(self.signal.lifetime, Lifetime::Automatic | Lifetime::Local)
    }
}

/// What the user takes out of the design.
#[derive(Clone, Copy)]
pub struct Omissions<'a> {
    pub black_boxes: &'a [String],
    /// Patterns of the instances to leave out.
    pub boxed_instances: &'a [String],
    /// Patterns of the signals to free.
    pub cutpoints: &'a [String],
}

pub struct Layout<'a> {
    pub design: &'a Design,
    pub omissions: Omissions<'a>,
    pub instances: Vec<Instance>,
    /// By module, its first instance.
    pub first_instance: Vec<usize>,
    /// The signals of all instances.
    pub slots: Vec<Slot<'a>>,
    /// By bit of the slots.
    pub wires: Word,
    pub blanks: Vec<Blank>,
}

impl<'a> Layout<'a> {
    pub fn new(
        design: &'a Design,
        omissions: Omissions<'a>,
        nets: &mut Nets,
        budget: &mut Budget,
    ) -> Result<Self> {
        let (instances, slots, wires, blanks) = Default::default();
        let first_instance = vec![usize::MAX; design.modules.len()];
        let mut layout = Self { design, omissions, instances, first_instance, slots, wires, blanks };
        for module in [Design::PACKAGES, Design::TOP] {
            layout.instantiate(module, String::new(), None, false, &mut (nets, budget))?;
        }
        layout.omit().map(|()| layout)
    }

    fn omit(&mut self) -> Result<()> {
        let has_module = |name: &String| self.design.modules.iter().any(|module| module.name == *name);
        if let Some(name) = self.omissions.black_boxes.iter().find(|name| !has_module(name)) {
            return Err(Code::NoMatch
                .error(format!("--blackbox `{name}` is no module of the design"))
                .into());
        }
        let has_instance =
            |pattern: &&String| self.instances.iter().any(|one| is_named(pattern, &one.prefixes[0]));
        if let Some(pattern) = self.omissions.boxed_instances.iter().find(|pattern| !has_instance(pattern)) {
            return Err(Code::NoMatch
                .error(format!("the black box `{pattern}` is no instance of the design"))
                .into());
        }
        self.omissions.cutpoints.iter().try_for_each(|pattern| self.cut(pattern))
    }

    fn instantiate(
        &mut self,
        number: u32,
        path: String,
        parent: Option<(usize, usize)>,
        is_port: bool,
        room: &mut Room,
    ) -> Result<usize> {
        let (index, module) = (self.instances.len(), &self.design.modules[number as usize]);
        self.first_instance[number as usize] = self.first_instance[number as usize].min(index);
        let is_boxed = parent.is_some_and(|(parent, _)| self.instances[parent].is_boxed)
            || self.omissions.black_boxes.contains(&module.name) && number != Design::TOP
            || self.omissions.boxed_instances.iter().any(|pattern| is_named(pattern, &path));
        let (prefixes, first_slot) = (prefixes(module, path), self.slots.len());
        self.instances.push(Instance {
            module: number,
            prefixes,
            first_slot,
            parent,
            children: Vec::new(),
            is_port,
            is_boxed,
        });
        module.signals.iter().try_for_each(|signal| self.declare(signal, index, room))?;
        for (scope, item) in &module.items {
            if let Item::Child(child) = item {
                room.1.spend(room.0, 64, child.span)?;
                let path = format!("{}{}.", self.instances[index].prefixes[*scope], child.name);
                let inner =
                    self.instantiate(child.module, path, Some((index, *scope)), child.is_port, room)?;
                self.instances[index].children.push(inner);
            }
        }
        Ok(index)
    }

    fn declare(&mut self, signal: &'a Signal, instance: usize, (nets, budget): &mut Room) -> Result<()> {
        let ty = self.design.ty(signal.ty);
        let (limit, kind) = if ty.packed { (VECTOR_BITS, "a vector") } else { (MEMORY_BITS, "a memory") };
        if ty.width > limit {
            let cause =
                format!("`{}` has {} bits, past the limit of {limit} for {kind}", signal.name, ty.width);
            return self.design.refuse_as(Code::Limit, signal.span, cause);
        }
        budget.spend(nets, ty.width, signal.span)?;
        let bits = self.wires.len()..self.wires.len() + ty.width;
        self.wires.extend(bits.clone().map(|_| nets.wire()));
        self.blanks.extend(self.design.blank(signal.ty));
        let (is_cut, is_counter, is_input) = (false, false, false);
        self.slots.push(Slot {
            signal,
            instance,
            bits,
            forced: None,
            outside: None,
            is_cut,
            is_counter,
            is_input,
            assigned_at: None,
        });
        Ok(())
    }

    /// Lets something outside drive the signals of an interface, and of those within it.
    pub fn open_interface(&mut self, instance: usize, outside: Node) {
        let first = self.instances[instance].first_slot;
        for slot in &mut self.slots[first..]
            [..self.design.modules[self.instances[instance].module as usize].signals.len()]
        {
            slot.outside.get_or_insert(outside);
        }
        self.instances[instance]
            .children
            .clone()
            .into_iter()
            .for_each(|inner| self.open_interface(inner, outside));
    }

    fn cut(&mut self, pattern: &str) -> Result<()> {
        let glob = WildMatch::new(pattern);
        let matches = |&slot: &usize| !self.slots[slot].is_temporary() && glob.matches(&self.name(slot));
        let slots: Vec<usize> = (0..self.slots.len()).filter(matches).collect();
        if slots.is_empty() {
            let cause =
                format!("--cutpoint `{pattern}` matches no signal; a name is like `count` or `u_fifo.count`");
            return Err(Code::NoMatch.error(cause).into());
        }
        for slot in slots {
            (self.slots[slot].forced, self.slots[slot].is_cut) = (Some(Node::Free), true);
        }
        Ok(())
    }

    pub fn module(&self, instance: usize) -> &'a Module {
        &self.design.modules[self.instances[instance].module as usize]
    }

    pub fn items(&self, instance: usize) -> &'a [(usize, Item)] {
        if self.instances[instance].is_boxed { &[] } else { &self.module(instance).items }
    }

    /// The instance that holds what is referred to, as seen from another.
    pub fn owner(&self, from: usize, reference: Reference) -> usize {
        if self.instances[from].module == reference.module {
            from
        } else {
            self.first_instance[reference.module as usize]
        }
    }

    pub fn slot_from(&self, instance: usize, signal: Reference) -> usize {
        self.instances[self.owner(instance, signal)].first_slot + signal.index as usize
    }

    pub fn slot_of_bit(&self, bit: usize) -> usize {
        self.slots.partition_point(|slot| slot.bits.end <= bit)
    }

    pub fn slot_at(&self, bit: usize) -> &Slot<'a> {
        &self.slots[self.slot_of_bit(bit)]
    }

    /// The slots that an assignment to this would write.
    pub fn slots_of(&self, instance: usize, target: &Expr) -> Vec<usize> {
        target.roots().filter_map(Expr::signal).map(|signal| self.slot_from(instance, signal)).collect()
    }

    /// Any value, for a bit that nothing has given one.
    pub fn unset(&self, nets: &mut Nets, bit: usize) -> Net {
        nets.add(if self.blanks[bit].four_state { Node::Unknown } else { Node::Free })
    }

    pub fn states(&self, bit: usize) -> States {
        if self.blanks[bit].four_state { States::Four } else { States::Two }
    }

    /// What the nearest scope declares, from this one outwards.
    pub fn inherited<T>(
        &self,
        instance: usize,
        scope: usize,
        declared: fn(&'a Scope) -> Option<T>,
    ) -> Option<T> {
        let scopes = &self.module(instance).scopes;
        let outer = |scope: &&'a Scope| match scope.name {
            ScopeName::Checker { home, .. } => home.map(|home| &scopes[home]),
            _ => scope.parent.map(|parent| &scopes[parent]),
        };
        std::iter::successors(scopes.get(scope), outer).find_map(declared)
    }

    pub fn is_memory(&self, slot: usize) -> bool {
        let signal = self.slots[slot].signal;
        signal.lifetime == Lifetime::Static && self.design.word_type(signal.ty) != signal.ty
    }

    /// The start of the names in a scope as the standard has them, with every generate block and no more.
    pub fn full_prefix(&self, instance: usize, scope: usize) -> String {
        let Instance { prefixes, parent, .. } = &self.instances[instance];
        if scope == 0 {
            let within = |(parent, scope): (usize, usize)| {
                let own = prefixes[0].strip_prefix(&self.instances[parent].prefixes[scope]);
                self.full_prefix(parent, scope) + own.unwrap_or_default()
            };
            return parent.map_or(prefixes[0].clone(), within);
        }
        let own = &self.module(instance).scopes[scope];
        let name = match &own.name {
            ScopeName::None => String::new(),
            // A script's additions stand in a block that the user has not written.
            ScopeName::Generate { name: Some(name), .. } if name.starts_with('$') => String::new(),
            ScopeName::Block(name) | ScopeName::Checker { name, .. } => format!("{name}."),
            ScopeName::Generate { name, number, index, .. } => {
                let index = index.map(|index| format!("[{index}]")).unwrap_or_default();
                format!("{}{index}.", name.clone().unwrap_or_else(|| format!("genblk{number}")))
            }
        };
        self.full_prefix(instance, own.parent.unwrap_or(0)) + &name
    }

    pub fn name(&self, slot: usize) -> String {
        let Slot { signal, instance, .. } = &self.slots[slot];
        format!("{}{}", self.instances[*instance].prefixes[signal.scope], signal.name)
    }
}

fn is_named(pattern: &str, prefix: &str) -> bool {
    prefix.strip_suffix('.').is_some_and(|path| WildMatch::new(pattern).matches(path))
}

/// Generate blocks are named as Yosys names them, so that a property has one name on both front ends.
/// Unlike the standard, it makes a scope of each `else` before an `if`.
fn prefixes(module: &Module, path: String) -> Vec<String> {
    let mut prefixes = vec![path];
    for scope in &module.scopes[1..] {
        let own = match &scope.name {
            ScopeName::None => String::new(),
            ScopeName::Block(name) | ScopeName::Checker { name, .. } => format!("{name}."),
            ScopeName::Generate { name, number, nesting, index } => {
                let unnamed = |level: usize| format!("genblk{}", if level == 0 { *number } else { 1 });
                let outer: String = (0..*nesting).map(|level| unnamed(level) + ".").collect();
                let index = index.map(|index| format!("[{index}]")).unwrap_or_default();
                format!("{outer}{}{index}.", name.clone().unwrap_or_else(|| unnamed(*nesting)))
            }
        };
        prefixes.push(format!("{}{own}", prefixes[scope.parent.unwrap_or(0)]));
    }
    prefixes
}
