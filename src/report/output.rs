//! Writes a file whole or not at all. A pipe, a device or an open descriptor is written in place.

use std::fs::{self, File, Permissions};
use std::io::{self, BufWriter, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use diagnostic::{Code, Result};
use tempfile::NamedTempFile;

/// No system follows more links than this.
const MOST_LINKS: usize = 40;

/// Makes the file's folder and tries it, so that a long run does not end with nowhere to write.
pub fn prepare(path: &Path) -> Result<()> {
    let attempt = || match replaceable(path) {
        _ if path.is_dir() => Err(io::Error::from(io::ErrorKind::IsADirectory)),
        Some(target) => fs::create_dir_all(folder_of(&target)).and_then(|()| beside(&target, None)).map(drop),
        None => Ok(()),
    };
    attempt().map_err(Code::Unwritable.because(format!("cannot write {}", path.display())))
}

/// Replaces the file by a rename. `-` is standard output.
pub fn write_file(path: &Path, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    write_file_as(path, None, content)
}

/// The same. If there is no file to take the permissions from, it gets these.
pub(super) fn write_file_as(
    path: &Path,
    permissions: Option<Permissions>,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let fill = |sink: &mut dyn Write| {
        let mut buffered = BufWriter::new(sink);
        content(&mut buffered).and_then(|()| buffered.flush())
    };
    if path == Path::new("-") {
        return fill(&mut io::stdout().lock())
            .map_err(Code::Unwritable.because("cannot write to standard output"));
    }
    let outcome = match replaceable(path) {
        Some(target) => beside(&target, permissions).and_then(|mut file| {
            fill(file.as_file_mut())?;
            file.persist(target).map(drop).map_err(|error| error.error)
        }),
        None => in_place(path).and_then(|mut file| fill(&mut file)),
    };
    outcome.map_err(Code::Unwritable.because(format!("cannot write {}", path.display())))
}

/// The plain file that a path leads to, or would make.
pub(super) fn replaceable(path: &Path) -> Option<PathBuf> {
    let is_plain = path.metadata().map_or(true, |metadata| metadata.is_file());
    let is_open = path == Path::new("-") || descriptor(path).is_some() || standard_stream(path).is_some();
    links(path).last().filter(|_| is_plain && !is_open)
}

/// Where a path leads, in its one spelling, whether or not a file is there.
pub(super) fn destination(path: &Path) -> Option<PathBuf> {
    let target = links(path).last()?;
    Some(folder_of(&target).canonicalize().ok()?.join(target.file_name()?))
}

/// A path, and each that its links lead to.
fn links(path: &Path) -> impl Iterator<Item = PathBuf> {
    std::iter::successors(Some(path.to_owned()), |link| Some(folder_of(link).join(link.read_link().ok()?)))
        .take(MOST_LINKS)
}

/// The number in a path such as `/dev/fd/3`, wherever that comes among its links.
fn descriptor(path: &Path) -> Option<i32> {
    let is_table = |folder: PathBuf| {
        folder == Path::new("/dev/fd") || folder.starts_with("/proc") && folder.ends_with("fd")
    };
    let link = links(path).find(|link| folder_of(link).canonicalize().is_ok_and(is_table))?;
    link.file_name()?.to_str()?.parse().ok()
}

/// Our standard output or error, if the path names what that goes to.
fn standard_stream(path: &Path) -> Option<File> {
    let identity = |metadata: fs::Metadata| (metadata.dev(), metadata.ino());
    let wanted = identity(path.metadata().ok()?);
    let streams = [io::stdout().as_fd().try_clone_to_owned(), io::stderr().as_fd().try_clone_to_owned()];
    streams
        .into_iter()
        .flatten()
        .map(File::from)
        .find(|stream| stream.metadata().is_ok_and(|own| identity(own) == wanted))
}

/// Goes on where the file's other writers are.
fn in_place(path: &Path) -> io::Result<File> {
    let shared = standard_stream(path).or_else(|| own_descriptor(path));
    shared.map_or_else(|| File::options().append(true).open(path), Ok)
}

/// Opening such a path anew would give a position of its own, and fail for a socket.
#[cfg(target_os = "linux")]
fn own_descriptor(path: &Path) -> Option<File> {
    use rustix::process::{PidfdFlags, PidfdGetfdFlags, getpid, pidfd_getfd, pidfd_open};
    let (number, process) = (descriptor(path)?, pidfd_open(getpid(), PidfdFlags::empty()).ok()?);
    let file = File::from(pidfd_getfd(process, number, PidfdGetfdFlags::empty()).ok()?);
    (file.metadata().ok()?.ino() == path.metadata().ok()?.ino()).then_some(file)
}

#[cfg(not(target_os = "linux"))]
fn own_descriptor(_: &Path) -> Option<File> {
    None
}

fn beside(target: &Path, permissions: Option<Permissions>) -> io::Result<NamedTempFile> {
    let present = target.metadata().ok().map(|metadata| metadata.permissions());
    let permissions = present.or(permissions).unwrap_or(Permissions::from_mode(0o666));
    let file = tempfile::Builder::new()
        .prefix(".firstfail-")
        .permissions(permissions)
        .tempfile_in(folder_of(target));
    // The message would otherwise name a file that the user has never heard of.
    file.map_err(|error| error.kind().into())
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
