//! Notices when a watched file has changed.
//!
//! The truth is each file's metadata, read through any links. The system's notifications only say
//! when to look sooner than the next poll. So a rename, a replaced folder, a moved link and a
//! network file system are all the same case, and our own reads change nothing.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, bounded};
use notify::{RecursiveMode, Watcher as _};
use parking_lot::Mutex;

use super::Watch;

/// A burst of writes is over when nothing has changed for this long.
const QUIET: Duration = Duration::from_millis(25);
/// A file that never rests still gets a revision after this long.
const LONGEST_BURST: Duration = Duration::from_secs(1);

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

/// Watches until dropped.
pub struct Watcher {
    files: Arc<Mutex<Stamps>>,
    wake: Sender<()>,
}

impl Watcher {
    pub fn start(watch: &Watch, files: &[PathBuf], on_change: impl Fn() + Send + 'static) -> Self {
        let files = Arc::new(Mutex::new(stamps(files.iter().cloned())));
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
            files: files.clone(),
            matched: Stamps::new(),
            notifier: notifier.ok(),
            folders: BTreeSet::new(),
        };
        scanner.scan();
        std::thread::spawn(move || scanner.run(&woken, &on_change));
        Self { files, wake }
    }

    /// Also watches these files, which were read at `since` or later.
    pub fn add<'a>(&self, files: impl Iterator<Item = &'a Path>, since: Instant) {
        let since = SystemTime::now() - since.elapsed();
        let mut known = self.files.lock();
        for file in files {
            // One that was saved meanwhile counts as changed.
            let unchanged =
                |stamp: &Stamp| stamp.modified.is_none_or(|time| time < since || time > SystemTime::now());
            known.entry(file.to_owned()).or_insert_with(|| stamp(file).filter(unchanged));
        }
        let _ = self.wake.try_send(());
    }
}

struct Scanner {
    watch: Watch,
    files: Arc<Mutex<Stamps>>,
    /// The files that the patterns matched.
    matched: Stamps,
    notifier: Option<notify::RecommendedWatcher>,
    folders: BTreeSet<PathBuf>,
}

impl Scanner {
    fn run(&mut self, woken: &Receiver<()>, on_change: &dyn Fn()) {
        while woken.recv_timeout(self.watch.poll) != Err(RecvTimeoutError::Disconnected)
            && Arc::strong_count(&self.files) > 1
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
        let matched =
            stamps(self.watch.globs.iter().flat_map(|pattern| glob::glob(pattern)).flatten().flatten());
        let mut files = self.files.lock();
        let listed = stamps(files.keys().cloned());
        let changed = listed != *files || matched != self.matched;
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

fn stamps(files: impl Iterator<Item = PathBuf>) -> Stamps {
    files.map(|file| (file.clone(), stamp(&file))).collect()
}

fn stamp(file: &Path) -> Option<Stamp> {
    use std::os::unix::fs::MetadataExt;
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
