//! Notices when a watched file has changed.
//!
//! The truth is each file's metadata, read through any links. The system's notifications only say
//! when to look sooner than the next poll. So a rename, a replaced folder, a moved link and a
//! network file system are all the same case, and our own reads change nothing.

use std::collections::{BTreeMap, BTreeSet};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant, SystemTime};

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, bounded};
use notify::{RecursiveMode, Watcher as _};
use parking_lot::Mutex;
use project::Sources;

use super::Watch;

/// A burst of writes is over when nothing has changed for this long.
const QUIET: Duration = Duration::from_millis(25);
/// A file that never rests still gets a revision after this long.
const LONGEST_BURST: Duration = Duration::from_secs(1);

/// The current folder, by the name under which the user has entered it.
static HOME: LazyLock<Option<PathBuf>> = LazyLock::new(|| {
    let named = std::env::var_os("PWD").map(PathBuf::from);
    named.filter(|named| named.is_absolute() && is_current(named)).or(std::env::current_dir().ok())
});

#[derive(Clone, PartialEq, Eq)]
struct Stamp {
    target: PathBuf,
    modified: Option<SystemTime>,
    length: u64,
    /// The inode and its time of change, which a copy that keeps the modification time alters too.
    identity: (u64, i64, i64),
}

/// `None` for a file that is missing.
type Stamps = BTreeMap<PathBuf, Option<Stamp>>;

struct Watched {
    files: Stamps,
    /// Those of the last load, until their patterns match other files.
    searches: Option<Arc<Sources>>,
}

/// Watches until dropped.
pub struct Watcher {
    watched: Arc<Mutex<Watched>>,
    wake: Sender<()>,
}

impl Watcher {
    pub fn start(watch: &Watch, files: &[PathBuf], on_change: impl Fn() + Send + 'static) -> Self {
        let watched = Arc::new(Mutex::new(Watched { files: stamps(files.iter().cloned()), searches: None }));
        let (wake, woken) = bounded(1);
        let notified = wake.clone();
        let notifier = notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
            if event.is_ok_and(|event| !event.kind.is_access()) {
                let _ = notified.try_send(());
            }
        });
        // Without notifications, polling alone still sees every change.
        let mut scanner = Scanner {
            watch: watch.clone(),
            watched: watched.clone(),
            matched: Stamps::new(),
            notifier: notifier.ok(),
            folders: BTreeSet::new(),
        };
        scanner.scan();
        std::thread::spawn(move || scanner.run(&woken, &on_change));
        Self { watched, wake }
    }

    /// Also watches these sources, which were read at `since` or later, and any missing file that an error has named.
    pub fn add(&self, sources: &Arc<Sources>, blamed: Option<&Path>, since: Instant) {
        let since = SystemTime::now() - since.elapsed();
        // One that was saved or moved in meanwhile counts as changed.
        let unchanged = |stamp: &Stamp| {
            let (_, seconds, nanoseconds) = stamp.identity;
            let changed = SystemTime::UNIX_EPOCH + Duration::new(seconds.max(0) as u64, nanoseconds as u32);
            changed < since || changed > SystemTime::now()
        };
        let mut watched = self.watched.lock();
        for file in sources.files() {
            watched.files.entry(file.to_owned()).or_insert_with(|| stamp(file).filter(unchanged));
        }
        for file in blamed.into_iter().filter(|file| !file.exists()) {
            watched.files.entry(file.to_owned()).or_default();
        }
        watched.searches = Some(sources.clone());
        let _ = self.wake.try_send(());
    }
}

struct Scanner {
    watch: Watch,
    watched: Arc<Mutex<Watched>>,
    /// The files that the patterns matched.
    matched: Stamps,
    notifier: Option<notify::RecommendedWatcher>,
    folders: BTreeSet<PathBuf>,
}

impl Scanner {
    fn run(&mut self, woken: &Receiver<()>, on_change: &dyn Fn()) {
        while woken.recv_timeout(self.watch.poll) != Err(RecvTimeoutError::Disconnected)
            && Arc::strong_count(&self.watched) > 1
        {
            let (began, changed) = (Instant::now(), self.scan());
            // Also keeps a busy neighbour in the folder, such as a log, from keeping us busy.
            std::thread::sleep(QUIET);
            if changed {
                while self.scan() && began.elapsed() < LONGEST_BURST {
                    std::thread::sleep(QUIET);
                }
                on_change();
            }
        }
    }

    /// Whether anything differs from the last scan.
    fn scan(&mut self) -> bool {
        return_home();
        let matched =
            stamps(self.watch.globs.iter().flat_map(|pattern| glob::glob(pattern)).flatten().flatten());
        let Watched { files, searches } = &mut *self.watched.lock();
        let listed = stamps(files.keys().cloned());
        let is_outdated = searches.take_if(|sources| sources.have_other_matches()).is_some();
        let changed = is_outdated || listed != *files || matched != self.matched;
        (*files, self.matched) = (listed, matched);

        let paths = files
            .iter()
            .chain(&self.matched)
            .flat_map(|(path, stamp)| stamp.iter().map(|stamp| &stamp.target).chain([path]));
        let folders: BTreeSet<PathBuf> =
            paths.filter_map(|path| Some(std::path::absolute(path).ok()?.parent()?.to_owned())).collect();
        // After a change, a folder may be a new one under the old name.
        if let Some(notifier) = self.notifier.as_mut().filter(|_| changed || folders != self.folders) {
            self.folders.difference(&folders).for_each(|folder| drop(notifier.unwatch(folder)));
            folders.iter().for_each(|folder| drop(notifier.watch(folder, RecursiveMode::NonRecursive)));
            self.folders = folders;
        }
        changed
    }
}

/// If another folder has taken the name of the current one, moves there, so that relative paths follow.
fn return_home() {
    if let Some(home) = HOME.as_ref().filter(|home| !is_current(home)) {
        // While there is none, the old one serves.
        let _ = std::env::set_current_dir(home);
    }
}

fn is_current(folder: &Path) -> bool {
    let identity = |folder: &Path| folder.metadata().ok().map(|metadata| (metadata.dev(), metadata.ino()));
    identity(folder) == identity(Path::new("."))
}

fn stamps(files: impl Iterator<Item = PathBuf>) -> Stamps {
    files.map(|file| (file.clone(), stamp(&file))).collect()
}

fn stamp(file: &Path) -> Option<Stamp> {
    let target = file.canonicalize().ok()?;
    // Opening makes a network file system ask its server; a pipe would block.
    let metadata = if target.is_file() {
        std::fs::File::open(&target).and_then(|file| file.metadata())
    } else {
        target.metadata()
    }
    .ok()?;
    let identity = (metadata.ino(), metadata.ctime(), metadata.ctime_nsec());
    Some(Stamp { target, modified: metadata.modified().ok(), length: metadata.len(), identity })
}
