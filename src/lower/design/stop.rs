//! Why the lowering cannot go on, and where in the source.

use circuit::Place;
use diagnostic::{Code, Diagnostic};
use rtl::{Design, Span};

/// Each is boxed, since the lowering returns one from deep recursion.
pub enum Stop {
    Refused(Box<Diagnostic>),
    /// Only a simulator can run this. All that its process writes is then undefined.
    Unsupported(Box<Diagnostic>),
}

impl From<Diagnostic> for Stop {
    fn from(error: Diagnostic) -> Self {
        Self::Refused(error.into())
    }
}

pub type Result<T> = std::result::Result<T, Stop>;

pub trait Locate {
    fn place(&self, span: Span) -> Option<Place>;

    fn locate(&self, span: Span, diagnostic: Diagnostic) -> Diagnostic;

    /// Of what cannot be modelled or checked.
    fn refusal(&self, span: Span, cause: impl ToString) -> Diagnostic {
        self.locate(span, Code::Unsupported.error(cause))
    }

    fn refuse<T>(&self, span: Span, cause: impl ToString) -> Result<T> {
        self.refuse_as(Code::Unsupported, span, cause)
    }

    fn refuse_as<T>(&self, code: Code, span: Span, cause: impl ToString) -> Result<T> {
        Err(self.locate(span, code.error(cause)).into())
    }

    fn unsupported<T>(&self, span: Span, what: &str) -> Result<T> {
        Err(Stop::Unsupported(self.refusal(span, format!("{what} cannot be modelled")).into()))
    }
}

impl Locate for Design {
    fn place(&self, span: Span) -> Option<Place> {
        let file = self.files.get(span.file as usize)?;
        Some(Place { file: file.path.clone()?, line: file.line(span) })
    }

    fn locate(&self, span: Span, diagnostic: Diagnostic) -> Diagnostic {
        self.files.get(span.file as usize).into_iter().fold(diagnostic, |own, file| file.locate(span, own))
    }
}
