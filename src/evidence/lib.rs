//! Traces and proofs, the checks that accept or reject them, and what a trace can explain.
//!
//! Everything here speaks of the design as given, and shares no code with the solver or the engine.

mod argument;
mod care;
mod carry;
mod certificate;
mod check;
mod lasso;
mod proof;
mod replay;
mod runs;
mod strides;
mod trace;
mod waveform;
mod why;

pub use argument::{Argument, LoopDetector, Monitor, Question, Rank, RoundCounter, Settled};
pub use care::{Care, Slice, quieten};
pub use carry::{Carrier, inherit};
pub use certificate::witness_circuit;
pub use check::{ArgumentChecker, Checker, QuestionSetting, Rejection};
pub use lasso::{find_lasso, is_endless};
pub use proof::{Advice, Basis, Detour, Fact, Scope, Step};
pub use replay::{Counterexample, Replay, replay};
pub use runs::{Visit, confirm_visits};
pub use strides::in_strides;
pub use trace::Trace;
pub use waveform::{Sampler, Waveform};
pub use why::{Explainer, Reason};
