//! Finds a Python that has the right pyslang, and runs the walker in it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use diagnostic::Code;
use itertools::Itertools;
use project::child::{self, Child};
use project::{PYSLANG_VERSION, own_folder, own_pythons};
use serde::Deserialize;
use tempfile::TempDir;

use super::reply::Reply;
use super::request::Request;
use super::{Failure, program};

/// The walker's exit status without that pyslang.
const UNAVAILABLE: i32 = 3;

fn candidates(configured: Option<&Path>) -> Vec<PathBuf> {
    let (configured, usual) = (configured.and_then(child::locate), child::locate(Path::new("python3")));
    configured.into_iter().chain(own_pythons()).chain(usual).unique().collect()
}

pub fn has_pyslang(python: &Path) -> bool {
    let probe = format!("import pyslang; assert pyslang.__version__ == '{PYSLANG_VERSION}'");
    child::run(Command::new(python).args(["-P", "-c", &probe]), &|| false)
        .is_ok_and(|finished| finished.status.success())
}

/// A walker that is starting up, and waits for its request.
pub struct Walker {
    child: Child,
    /// For the request and the reply.
    folder: TempDir,
    program: PathBuf,
    /// The Pythons to try if this one has no pyslang.
    others: std::vec::IntoIter<PathBuf>,
}

impl Walker {
    pub fn start(configured: Option<&Path>) -> Result<Self, Failure> {
        let folder = child::scratch_folder()?;
        let program = program::write_out(own_folder().as_deref(), folder.path()).map_err(failed)?;
        let mut others = candidates(configured).into_iter();
        Ok(Self { child: Self::spawn(&program, folder.path(), &mut others)?, folder, program, others })
    }

    fn spawn(
        program: &Path,
        folder: &Path,
        pythons: &mut impl Iterator<Item = PathBuf>,
    ) -> Result<Child, Failure> {
        let files = ["request.json", "reply.json"].map(|name| folder.join(name));
        let start =
            |python| Child::start(Command::new(python).arg(program).arg(PYSLANG_VERSION).args(&files)).ok();
        pythons.find_map(start).ok_or(Failure::Missing)
    }

    pub(super) fn ask(mut self, request: &Request, should_stop: &dyn Fn() -> bool) -> Result<Reply, Failure> {
        let folder = self.folder.path();
        fs::write(folder.join("request.json"), serde_json::to_vec(request).map_err(failed)?)
            .map_err(failed)?;
        let finished = loop {
            let finished = self.child.wait(should_stop).map_err(failed)?;
            if finished.status.code() != Some(UNAVAILABLE) {
                break finished;
            }
            self.child = Self::spawn(&self.program, folder, &mut self.others)?;
        };
        if !finished.status.success() {
            let cause = format!("slang failed ({})\n{}", finished.status, finished.last_lines());
            return Err(Failure::Doubtful(Code::ToolFailed.error(cause)));
        }
        read_reply(&fs::read_to_string(folder.join("reply.json")).map_err(failed)?)
    }
}

pub(super) fn read_reply(text: &str) -> Result<Reply, Failure> {
    // The walker has held the tree to the limit of nesting.
    let mut reader = serde_json::Deserializer::from_str(text);
    reader.disable_recursion_limit();
    let reply = Reply::deserialize(&mut reader).map_err(failed)?;
    let flaw = reply.design.as_ref().and_then(rtl::Design::flaw);
    flaw.map_or(Ok(reply), |flaw| Err(failed(format!("its tree is damaged: {flaw}"))))
}

fn failed(error: impl std::fmt::Display) -> Failure {
    Failure::Refused(Code::ToolFailed.error(format!("cannot run slang: {error}")))
}
