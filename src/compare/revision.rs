//! A copy of a git revision, made without touching the work tree or the index.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use diagnostic::{Code, Diagnostic, Result};
use project::child;
use tempfile::TempDir;

/// The mode by which git lists a submodule.
const SUBMODULE: &[u8] = b"160000 ";

pub struct Revision {
    /// The top of the work tree, and the copy that stands for it.
    pub folders: [PathBuf; 2],
    /// Why some file could not be written. Most are no part of the design.
    trouble: Option<Diagnostic>,
    _scratch: TempDir,
}

impl Revision {
    /// Of the repository that has this file.
    pub fn check_out(name: &str, file: &Path) -> Result<Self> {
        let folder = file.parent().filter(|own| !own.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let root = git(folder, None, &["rev-parse", "--show-toplevel"]).map_err(|error| {
            error.with_note(format!("--against-rev needs {} to be in a git repository", file.display()))
        })?;
        let root = Path::new(OsStr::from_bytes(root.strip_suffix(b"\n").unwrap_or(&root))).canonicalize()?;
        let commit = git(
            &root,
            None,
            &["rev-parse", "--verify", "--quiet", "--end-of-options", &format!("{name}^{{commit}}")],
        )
        .map_err(|_| {
            Code::NoMatch.error(format!(
                "--against-rev `{name}` is no revision of the repository at {}",
                root.display()
            ))
        })?;
        let scratch = child::scratch_folder()?;
        let copy = scratch.path().canonicalize()?.join("tree");
        let trouble =
            write_tree(&root, String::from_utf8_lossy(&commit).trim(), &copy, &scratch.path().join("index"))?;
        Ok(Self { folders: [root, copy], trouble, _scratch: scratch })
    }

    /// The revision's version of the files that the user names. A source that has come since is left out, and a list or a
    /// script that git does not have is taken as it is now.
    pub fn copies_of(&self, files: &[PathBuf], are_built: bool) -> Result<Vec<PathBuf>> {
        let mut copies = Vec::new();
        for file in files {
            let copy = self.copy_of(file);
            if !copy.exists() && !are_built {
                self.trouble.clone().map_or(Ok(()), Err)?;
                if file.extension().is_some_and(|own| {
                    ["f", "sby", "tcl"].iter().any(|ending| own.eq_ignore_ascii_case(ending))
                }) {
                    copy.parent().map(std::fs::create_dir_all).transpose()?;
                    std::fs::copy(file, &copy)
                        .map_err(|error| Code::Unreadable.error(error).in_file(file))?;
                } else if file != &files[files.len() - 1] || !copies.is_empty() {
                    continue;
                }
            }
            copies.push(copy);
        }
        Ok(copies)
    }

    /// Where the copy has a path of the work tree. One outside that stays as it is.
    pub fn copy_of(&self, path: &Path) -> PathBuf {
        // The file may have gone since, and a link may lead elsewhere by now.
        let name = path.file_name().filter(|_| !path.is_dir());
        let folder = name.map_or(path, |_| path.parent().unwrap_or(path));
        let whole =
            Path::new(".").join(folder).canonicalize().map(|folder| folder.join(name.unwrap_or_default()));
        let within = whole
            .ok()
            .and_then(|whole| Some(self.folders[1].join(whole.strip_prefix(&self.folders[0]).ok()?)));
        within.unwrap_or(path.into())
    }
}

/// Gives the error for any file that it could not write.
fn write_tree(repository: &Path, commit: &str, folder: &Path, index: &Path) -> Result<Option<Diagnostic>> {
    std::fs::create_dir_all(folder)?;
    git(repository, Some(index), &["read-tree", commit])?;
    let trouble = git(
        repository,
        Some(index),
        &["checkout-index", "--all", "--force", &format!("--prefix={}/", folder.display())],
    )
    .err();
    let entries = git(repository, Some(index), &["ls-files", "--stage", "-z"])?;
    for entry in entries.split(|&byte| byte == 0).filter_map(|entry| entry.strip_prefix(SUBMODULE)) {
        let Some(tab) = entry.iter().position(|&byte| byte == b'\t') else { continue };
        let (commit, path) = (String::from_utf8_lossy(&entry[..tab]), OsStr::from_bytes(&entry[tab + 1..]));
        // One that lacks the commit stays empty, and a design that needs it then names the file.
        let _ = write_tree(
            &repository.join(path),
            commit.split(' ').next().unwrap_or_default(),
            &folder.join(path),
            index,
        );
    }
    Ok(trouble)
}

fn git(folder: &Path, index: Option<&Path>, arguments: &[&str]) -> Result<Vec<u8>> {
    let mut command = Command::new("git");
    command.arg("-C").arg(folder).args(["-c", "core.sparseCheckout=false"]).args(arguments);
    command.envs(index.map(|index| ("GIT_INDEX_FILE", index)));
    let output = command.output().map_err(Code::MissingTool.because("--against-rev cannot run git"))?;
    let cause = String::from_utf8_lossy(&output.stderr);
    output
        .status
        .success()
        .then_some(output.stdout)
        .ok_or_else(|| Code::ToolFailed.error(format!("git: {}", cause.trim())))
}
