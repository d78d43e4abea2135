//! Why the lowering cannot go on, and where in the source.

use circuit::Place;
use rtl::{Design, Span};

use crate::Refusal;

pub enum Stop {
    Refused(Refusal),
    /// Only a simulator can run this. All that its process writes is then undefined.
    Unsupported(Refusal),
}

pub type Result<T> = std::result::Result<T, Stop>;

pub trait Locate {
    fn place(&self, span: Span) -> Option<Place>;

    /// The cause, with the source line and a caret under it.
    fn refusal(&self, span: Span, cause: impl ToString) -> Refusal;

    fn refuse<T>(&self, span: Span, cause: impl ToString) -> Result<T> {
        Err(Stop::Refused(self.refusal(span, cause)))
    }

    fn unsupported<T>(&self, span: Span, what: &str) -> Result<T> {
        Err(Stop::Unsupported(self.refusal(span, format!("{what} cannot be modelled"))))
    }
}

impl Locate for Design {
    fn place(&self, span: Span) -> Option<Place> {
        let file = self.files.get(span.file as usize)?;
        Some(Place { file: file.path.clone()?, line: file.line(span) })
    }

    fn refusal(&self, span: Span, cause: impl ToString) -> Refusal {
        let excerpt = self.files.get(span.file as usize).map(|file| format!("\n{}", file.excerpt(span)));
        Refusal { place: self.place(span), cause: cause.to_string() + &excerpt.unwrap_or_default() }
    }
}
