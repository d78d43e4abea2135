//! Starts and stops the checks that need no assertions.

use std::sync::Arc;

use compare::{Against, Baseline};
use diagnostic::Code;

use crate::keys::Action;
use crate::state::app::{App, Effect};
use crate::state::wants::Want;

impl App {
    pub(super) fn compare_with_present(&mut self) {
        // A design is whole though it has no property, or other ports than the last one that it was compared with.
        let is_whole = self.view.has_error(Code::NoProperty) || self.view.has_error(Code::PortsDiffer);
        let sources = match self.results() {
            _ if is_whole => Ok(&self.view.broken_sources),
            _ if self.view.error.is_some() => Err("mend the error first"),
            Some(results) if !self.view.is_loading() => results
                .blueprint
                .as_ref()
                .map(|_| &results.sources)
                .ok_or("that needs sources that slang has read; use --against"),
            _ => Err("the design is still being read"),
        };
        let texts = sources.map(|sources| Arc::new(sources.texts()));
        self.notice = Some(Ok(match texts {
            Err(cause) => cause.into(),
            Ok(texts) => {
                self.effects.push(Effect::Want(Want::Against(Some(Baseline::new(Against::Texts(texts))))));
                self.coverage.is_open = false;
                format!(
                    "each save is now compared with this version; {} stops that",
                    self.keymap.key(Action::StopComparing)
                )
            }
        }));
    }

    pub(super) fn stop_comparing(&mut self) {
        match self.against {
            Some(_) => self.effects.push(Effect::Want(Want::Against(None))),
            None => {
                self.notice = Some(Ok(format!(
                    "nothing is being compared; {} starts that",
                    self.keymap.key(Action::Compare)
                )))
            }
        }
    }
}
