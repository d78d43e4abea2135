//! A design as it was read, in a file, so that other processes check the same one whatever is saved meanwhile.
//!
//! The file lasts for one run, and only the program that wrote it reads it.

use std::path::Path;

use circuit::Design;
use diagnostic::{Code, Diagnostic, Result};
use project::{Frontend, Task};

use super::Loaded;

const HEADER: &str = concat!("firstfail design ", env!("CARGO_PKG_VERSION"), "\n");

/// The task and the warnings are JSON, since their fields may be left out.
type Contents = (Design, Option<Frontend>, String);

pub fn freeze(design: &Design, frontend: Option<Frontend>, task: Option<&Task>) -> Result<Vec<u8>> {
    let rest =
        serde_json::to_string(&(task, &design.warnings)).map_err(|error| Code::Internal.error(error))?;
    postcard::to_extend(&(design, frontend, rest), HEADER.as_bytes().to_vec())
        .map_err(|error| Code::Internal.error(error))
}

pub(super) fn thaw(path: &Path) -> Loaded {
    let read = || {
        let bytes = std::fs::read(path).map_err(|error| Code::Unreadable.error(error))?;
        let body = bytes
            .strip_prefix(HEADER.as_bytes())
            .ok_or_else(|| Code::Unreadable.error("another version of firstfail has written it"))?;
        let (design, frontend, rest): Contents =
            postcard::from_bytes(body).map_err(|error| Code::Unreadable.error(error))?;
        let (task, warnings) = serde_json::from_str(&rest).map_err(|error| Code::Unreadable.error(error))?;
        Ok(Loaded { frontend, task, ..Loaded::new(Ok(Design { warnings, ..design })) })
    };
    read().unwrap_or_else(|error: Diagnostic| Loaded::new(Err(error.in_file(path))))
}
