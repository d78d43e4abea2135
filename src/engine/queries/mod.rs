//! Questions that the debugger asks beside a run. No verdict rests on their answers.

pub mod induction;
pub mod reach;
pub mod reliance;

use std::sync::Arc;

use sat::Interrupted;

use crate::model::{Model, Reduced};

pub fn model(reduced: Reduced, should_stop: &dyn Fn() -> bool) -> Result<Model, Interrupted> {
    Model::new(Arc::new(reduced), &|| if should_stop() { Err(Interrupted) } else { Ok(()) })
}
