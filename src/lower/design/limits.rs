//! How large a design may be. Past a limit it is refused at once, before the time and memory are spent.

use rtl::Span;

use super::{Lowering, Result, Stop};
use crate::Refusal;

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

impl Lowering<'_> {
    /// Announces about this many gates.
    pub(super) fn spend(&mut self, gates: usize, span: Span) -> Result<()> {
        self.work = self.work.saturating_add(gates).saturating_add(1);
        if self.work < STRIDE {
            return Ok(());
        }
        self.work = 0;
        if (self.options.should_stop)() {
            return Err(Stop::Refused(Refusal::new("stopped")));
        }
        if self.netlist.nets.node_count().saturating_add(gates) > GATES {
            return self.refuse(span, format!("with this, the design passes the limit of {GATES} gates"));
        }
        Ok(())
    }

    /// Counts a round of a loop, or a call.
    pub(super) fn iterate(&mut self, span: Span) -> Result<()> {
        self.run.iterations += 1;
        if self.run.iterations > ITERATIONS {
            let cause = format!(
                "unrolling this passes the limit of {ITERATIONS} loop iterations and calls in a process"
            );
            return self.refuse(span, cause);
        }
        self.spend(32, span)
    }
}
