//! What drives each bit, as the items of the design say.

mod floating;
mod pasts;
mod resolver;

use rtl::{NetKind, Span, Strength, Strengths};

use crate::Net;
pub use pasts::merge_pasts;
pub use resolver::Resolver;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Source {
    Value(Net),
    /// As `Value`, but if the net has other drivers, both sides of the port are one net.
    Port(Net),
    /// The output of storage that is yet to get its initial value.
    Stored(Net),
    /// A process that never comes to write it.
    Held,
    /// The input that an `inout` port of the top module has where nothing drives it.
    Outside(Net),
    /// A black box, which may drive anything or nothing.
    Boxed,
    /// How the net is resolved.
    Kind(NetKind),
    /// A cutpoint or a fault, which wins over all others.
    Forced(Net),
}

#[derive(Clone, Copy)]
pub struct Driver {
    pub bit: usize,
    pub source: Source,
    pub strength: Strengths,
    pub origin: Origin,
}

/// A piece of source, in one instance and one scope of that.
#[derive(Clone, Copy)]
pub struct Origin {
    pub span: Span,
    pub instance: u32,
    pub scope: u32,
}

pub const STRONG: Strengths = [Strength::Strong; 2];

#[derive(Default)]
pub struct Drivers {
    pub each: Vec<Driver>,
    /// Pairs of bits that are one net.
    pub joined: Vec<(usize, usize)>,
}
