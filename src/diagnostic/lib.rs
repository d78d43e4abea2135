//! An error or a warning, from whichever stage. Nothing here prints.
//!
//! Whoever has to tell two of them apart looks at the code, never at the words.

mod code;
mod excerpt;
mod message;
mod place;
mod render;

pub use code::Code;
pub use excerpt::Excerpt;
pub use message::{Diagnostic, Severity};
pub use place::{Place, Position};
pub use render::printable;

pub type Result<T, E = Diagnostic> = std::result::Result<T, E>;

/// Returns an error with this code and this formatted message, unless the condition holds.
#[macro_export]
macro_rules! ensure {
    ($condition:expr, $code:ident, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::Code::$code.error(format!($($message)+)).into());
        }
    };
}
