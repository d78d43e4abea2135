//! How large a design may be. Past a limit it is refused at once, before the time and memory are spent.

use diagnostic::Code;
use rtl::{Design, Span};

use super::stop::{Locate, Result};
use crate::Nets;

/// Of all the loops in one process together.
pub const ITERATIONS: usize = 1 << 18;
/// Of one loop, while whether it goes on depends on signals.
pub const OPEN_ITERATIONS: usize = 1 << 12;
/// Calls within calls.
pub const RECURSION: usize = 256;
/// Expressions and statements within each other.
pub const NESTING: usize = 2000;
pub const INSTANCES: usize = 1 << 20;
pub const VECTOR_BITS: usize = 1 << 20;
pub const MEMORY_BITS: usize = 1 << 21;
/// Bits of signals and gates, together.
pub const GATES: usize = 1 << 25;

/// How much work may pass between two looks at the limits.
const STRIDE: usize = 1 << 16;

/// Watches the size of the netlist, and whether the load is to stop.
pub(super) struct Budget<'a> {
    design: &'a Design,
    should_stop: &'a dyn Fn() -> bool,
    /// Bits handled since the limits were last looked at.
    work: usize,
}

impl<'a> Budget<'a> {
    pub fn new(design: &'a Design, should_stop: &'a dyn Fn() -> bool) -> Self {
        Self { design, should_stop, work: 0 }
    }

    /// Announces about this many more gates.
    pub fn spend(&mut self, nets: &Nets, gates: usize, span: Span) -> Result<()> {
        self.work = self.work.saturating_add(gates).saturating_add(1);
        if self.work < STRIDE {
            return Ok(());
        }
        self.work = 0;
        if (self.should_stop)() {
            return Err(Code::Interrupted.error("stopped").into());
        }
        if nets.node_count().saturating_add(gates) > GATES {
            return self.design.refuse_as(
                Code::Limit,
                span,
                format!("with this, the design passes the limit of {GATES} gates"),
            );
        }
        Ok(())
    }
}
