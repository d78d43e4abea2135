//! Explains a trace in the terms of the source: why a value is what it is, what each line comes to, and
//! which lines could be at fault. Nothing here draws, and no verdict rests on it.
//!
//! Gates have lost what the engineer wrote, so all of this reads the record of the lowering.

mod attempt;
mod guide;
mod induction;
mod mentions;
mod operands;
mod page;
mod reading;
mod sketch;
mod spot;
mod suspects;
#[cfg(test)]
mod tests;
mod typed;
mod versions;
mod why;

pub use attempt::Attempt;
pub use guide::{Guide, Subject};
pub use induction::Induction;
pub use mentions::Mention;
pub use operands::Reason;
pub use reading::Reading;
pub use spot::{Extent, Spot};
pub use suspects::{Inquiry, Lead, Purpose, Ranking, Suspect};
pub use typed::{Expression, ExpressionReader};
pub use versions::{Guides, Side};
pub use why::{Answer, Clause, ClauseKind, Link, Origin};
