//! `firstfail setup`: installs pyslang, and says what else there is.

use std::path::Path;

use diagnostic::Result;
use frontend::{find_yosys, set_up};
use project::Tools;
use report::write_file;

use super::config::Config;
use super::deadline::Deadline;
use super::tell;

pub fn run() -> Result<()> {
    let (Tools { python, yosys, .. }, deadline) = (Config::read(None)?.tools(), Deadline::new(None)?);
    tell("Setting up pyslang, which reads SystemVerilog…");
    let (folder, was_there) = set_up(python.as_deref(), &|| deadline.has_passed())?;
    let pyslang =
        format!("{} in {}", if was_there { "already installed" } else { "installed" }, folder.display());
    let yosys =
        find_yosys(yosys.as_deref()).map_or("not found".into(), |program| program.display().to_string());
    write_file(Path::new("-"), |out| {
        writeln!(
            out,
            "pyslang  {pyslang}\nYosys    {yosys}; only .il files and scripts that transform a design need it"
        )
    })
}
