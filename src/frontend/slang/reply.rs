//! What the walker answers.

use std::path::PathBuf;

use rtl::{Design, Span};
use serde::Deserialize;

#[derive(Deserialize)]
pub struct Reply {
    /// Included files that were not in the request.
    pub other_files: Vec<PathBuf>,
    /// The modules that are named but not defined, if there are folders to look in.
    pub missing: Vec<String>,
    /// The modules that could be the top.
    pub tops: Vec<String>,
    #[serde(rename = "diagnostics")]
    pub complaints: Vec<Complaint>,
    pub design: Option<Design>,
}

/// One of slang's own diagnostics, or one of the walker's.
#[derive(Deserialize)]
pub struct Complaint {
    pub code: String,
    pub message: String,
    pub is_error: bool,
    pub is_syntax: bool,
    pub span: Option<Span>,
}
