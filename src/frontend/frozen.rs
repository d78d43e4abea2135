//! A design as it was read, in a file, so that other processes check the same one whatever is saved meanwhile.
//!
//! The file lasts for one run, and only the program that wrote it reads it.

use std::path::Path;

use circuit::Design;
use project::{Frontend, LoadError, Task};

use super::Loaded;

const HEADER: &str = concat!("firstfail design ", env!("CARGO_PKG_VERSION"), "\n");

/// The task is JSON, since its fields may be left out.
type Contents = (Design, Option<Frontend>, String);

pub fn freeze(
    design: &Design,
    frontend: Option<Frontend>,
    task: Option<&Task>,
) -> Result<Vec<u8>, LoadError> {
    let task = serde_json::to_string(&task).map_err(LoadError::new)?;
    postcard::to_extend(&(design, frontend, task), HEADER.as_bytes().to_vec()).map_err(LoadError::new)
}

pub(super) fn thaw(path: &Path) -> Loaded {
    let read = || {
        let bytes = std::fs::read(path).map_err(LoadError::new)?;
        let body = bytes
            .strip_prefix(HEADER.as_bytes())
            .ok_or_else(|| LoadError::new("another version of firstfail has written it"))?;
        let (design, frontend, task): Contents = postcard::from_bytes(body).map_err(LoadError::new)?;
        let task = serde_json::from_str(&task).map_err(LoadError::new)?;
        Ok(Loaded { frontend, task, ..Loaded::new(Ok(design)) })
    };
    read().unwrap_or_else(|error: LoadError| Loaded::new(Err(error.in_file(path))))
}
