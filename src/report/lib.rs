//! Results as files and text: JSON, JUnit, a summary, VCD, witnesses and AIGER. Nothing here solves.

mod aiger;
mod batch;
mod gaps;
mod guard;
mod json;
mod junit;
mod kind;
mod lines;
mod merge;
mod output;
mod parting;
mod repairs;
mod sarif;
mod source;
mod stats;
mod status;
mod summary;
mod task;
mod traces;
mod vcd;
mod waivers;
pub mod why;

pub use aiger::{write_aiger, write_witness};
pub use batch::Batch;
pub use guard::{Guard, collide};
pub use json::{Induction, Report, Suspect};
pub use junit::{write_batch_junit, write_junit};
pub use kind::OutputKind;
pub use merge::merge;
pub use output::{prepare, write_file};
pub use parting::Difference;
pub use repairs::{FixEntry, HEADING};
pub use sarif::write_sarif;
pub use status::Status;
pub use summary::{write_diagnostic, write_summary};

pub use traces::TraceFolder;
pub use vcd::{write_signal_list, write_vcd};
