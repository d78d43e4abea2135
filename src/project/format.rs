//! Tells by a target's files what it is, and so what reads it.

use std::path::Path;

use diagnostic::{Code, Result};

use crate::{Recipe, Sources, Target, file, file_list, sby, tcl};

/// Notes in the sources each file that it looks at. The last argument ends any child process.
type Reader = fn(&Target, &mut Sources, &dyn Fn() -> bool) -> Result<Recipe>;

pub enum Format {
    /// It is a circuit already, and has no recipe.
    Aiger,
    Verilog(Reader),
}

impl Format {
    pub fn of(target: &Target) -> Result<Self> {
        let kinds = Vec::from_iter(target.files.iter().map(|path| kind(path)));
        match kinds[..] {
            ["sby"] => Ok(Self::Verilog(sby::read)),
            _ if target.as_sby => Err(Code::Usage.error("--as-sby applies only to a .sby file")),
            ["aiger"] => target.refuse_verilog_options().map(|()| Self::Aiger),
            _ if target.task.is_some() => Err(Code::Usage.error("--task applies only to a .sby file")),
            ["tcl"] => Ok(Self::Verilog(tcl::read)),
            [_, ..] if kinds.iter().all(|&kind| kind == "source") => Ok(Self::Verilog(file_list::read)),
            _ => Err(Code::Usage.error(
                "a design is one AIGER file, one .sby or .tcl file, or any number of .v, .sv, .f and .il files",
            )),
        }
    }
}

/// AIGER is known by its content, and is also the guess for a name that says nothing.
fn kind(path: &Path) -> &'static str {
    let by_name = match &*path.extension().unwrap_or_default().to_string_lossy().to_lowercase() {
        "sby" => "sby",
        "tcl" => "tcl",
        "v" | "sv" | "vh" | "svh" | "f" | "il" => "source",
        _ => return "aiger",
    };
    let is_aiger =
        |bytes: Vec<u8>| matches!(bytes.trim_ascii_start(), [b'a', b'a' | b'i', b'g', b' ', b'0'..=b'9', ..]);
    if path.is_file() && file::read_bytes(path).is_ok_and(is_aiger) { "aiger" } else { by_name }
}
