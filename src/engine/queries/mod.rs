//! What the debugger reads out of the findings with a solver. No verdict rests on it.

pub mod induction;
pub mod reliance;
