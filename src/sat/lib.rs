//! An incremental, interruptible SAT solver made for IC3's many small queries.
//!
//! It is conflict-driven, but works on a netlist of four-input gates, not on their clauses:
//!
//! - A query propagates only inside the cone of its literals (Su et al., CAV 2025), and one table
//!   look-up stands for all the clauses of a gate.
//! - It decides only what is needed to *justify* those literals from the netlist's free
//!   variables. The free variables so used are the lifted cube that IC3 wants next.
//! - Many contexts, each with clauses of its own, share one netlist. An IC3 frame is a context.
//!
//! `Unsat` is always exact. See [`Answer::Sat`] for what a model promises.

mod analyze;
mod cdcl;
mod cone;
mod context;
mod justify;
mod lit;
mod needs;
mod netlist;
mod order;
mod propagate;
mod scratch;
mod search;
mod shape;
mod solver;
#[cfg(test)]
mod tests;
mod truth;
mod usage;

pub use cdcl::Cdcl;
pub use lit::{Lit, Var};
pub use netlist::Netlist;
pub use search::{Answer, Interrupted, Query, luby};
pub use solver::{ContextId, Solver};
pub use truth::Truth;
pub use usage::{Usage, take_usage};
