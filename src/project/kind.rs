//! What kind of file each is.

use std::path::Path;

use crate::{Target, file, file_list};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Aiger,
    Sby,
    Tcl,
    Core,
    Bender,
    Source,
}

pub fn kinds(target: &Target) -> Vec<Kind> {
    target.files.iter().map(|path| Kind::of(path)).collect()
}

impl Kind {
    /// AIGER is known by its content, and is also the guess for a name that says nothing.
    pub fn of(path: &Path) -> Self {
        let by_name = match &*path.extension().unwrap_or_default().to_string_lossy().to_lowercase() {
            "sby" => Self::Sby,
            "tcl" => Self::Tcl,
            "core" => Self::Core,
            "yml" | "yaml" => Self::Bender,
            "v" | "sv" | "vh" | "svh" | "il" => Self::Source,
            _ if file_list::is_list(path) => Self::Source,
            _ => return Self::Aiger,
        };
        let is_aiger = |bytes: Vec<u8>| {
            matches!(bytes.trim_ascii_start(), [b'a', b'a' | b'i', b'g', b' ', b'0'..=b'9', ..])
        };
        if path.is_file() && file::read_bytes(path).is_ok_and(is_aiger) { Self::Aiger } else { by_name }
    }
}
