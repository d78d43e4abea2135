//! Keeps each design's memory between runs, one file for each.
//!
//! A file is the line `firstfail cache 1`, 16 bytes of XXH3-128 (little-endian) over the rest, and
//! the memory in postcard encoding. If any snapshot has helpers, a list of those for each follows, which
//! a reader may ignore. A file is replaced by a rename, so a reader sees an old one or a new one, whole.
//! What coverage remembers is a second file of the same form, with a first line of its own.
//! Anything that fails to read counts as absent.

use std::fs;
use std::io::{self, Write};
use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use xxhash_rust::xxh3::xxh3_128;

use super::memory::Memory;

const HEADER: &[u8] = b"firstfail cache 1\n";
const EXTENSION: &str = "v1.ffcache";
const COVERAGE_HEADER: &[u8] = b"firstfail coverage cache 1\n";
const COVERAGE_EXTENSION: &str = "coverage.v1.ffcache";
const SIGNALS_EXTENSION: &str = "signals.v1.json";
const UNFINISHED: &str = ".unfinished-";
/// A file that has been unfinished for this long belongs to a process that died.
const ABANDONED_AFTER: Duration = Duration::from_secs(600);

#[derive(Clone, Debug)]
pub struct Cache {
    pub folder: PathBuf,
    /// The files least recently written go when all together exceed this.
    pub max_bytes: u64,
}

impl Cache {
    pub(super) fn read(&self, key: &str) -> Option<Memory> {
        decode(&self.bytes(key, EXTENSION)?)
    }

    pub(super) fn write(&self, key: &str, memory: &Memory) -> io::Result<()> {
        self.store(key, EXTENSION, &encode(memory)?)
    }

    pub(super) fn read_coverage(&self, key: &str) -> Option<coverage::Memory> {
        decode_coverage(&self.bytes(key, COVERAGE_EXTENSION)?)
    }

    pub(super) fn write_coverage(&self, key: &str, memory: &coverage::Memory) -> io::Result<()> {
        let body = postcard::to_stdvec(memory).map_err(io::Error::other)?;
        self.store(key, COVERAGE_EXTENSION, &sealed(COVERAGE_HEADER, &body))
    }

    /// The screen's lists of signals. They are the user's work, so they do not count to the size and are never trimmed.
    pub fn read_signals(&self, key: &str) -> Option<Vec<u8>> {
        self.bytes(key, SIGNALS_EXTENSION)
    }

    pub fn write_signals(&self, key: &str, bytes: &[u8]) -> io::Result<()> {
        self.replace(key, SIGNALS_EXTENSION, bytes)
    }

    fn bytes(&self, key: &str, extension: &str) -> Option<Vec<u8>> {
        let path = self.path(key, extension);
        // Reading a pipe would wait for ever.
        path.is_file().then(|| fs::read(path).ok())?
    }

    fn store(&self, key: &str, extension: &str, bytes: &[u8]) -> io::Result<()> {
        if bytes.len() as u64 <= self.max_bytes {
            self.replace(key, extension, bytes)?;
        }
        self.trim()
    }

    fn replace(&self, key: &str, extension: &str, bytes: &[u8]) -> io::Result<()> {
        fs::create_dir_all(&self.folder)?;
        let mut file = tempfile::Builder::new().prefix(UNFINISHED).tempfile_in(&self.folder)?;
        file.write_all(bytes)?;
        file.persist(self.path(key, extension))?;
        Ok(())
    }

    fn trim(&self) -> io::Result<()> {
        let mut entries = Vec::new();
        for entry in fs::read_dir(&self.folder)?.flatten() {
            let (name, Ok(metadata)) = (entry.file_name(), entry.metadata()) else { continue };
            let (name, written) =
                (name.to_string_lossy(), metadata.modified().unwrap_or(SystemTime::UNIX_EPOCH));
            if name.ends_with(".ffcache") {
                entries.push((std::cmp::Reverse(written), metadata.len(), entry.path()));
            } else if name.starts_with(UNFINISHED) && written.elapsed().is_ok_and(|age| age > ABANDONED_AFTER)
            {
                let _ = fs::remove_file(entry.path());
            }
        }
        entries.sort_unstable();
        let mut total = 0;
        for (_, length, path) in entries {
            total += length;
            if total > self.max_bytes {
                let _ = fs::remove_file(path);
            }
        }
        Ok(())
    }

    fn path(&self, key: &str, extension: &str) -> PathBuf {
        self.folder.join(format!("{:032x}.{extension}", xxh3_128(key.as_bytes())))
    }
}

pub(super) fn encode(memory: &Memory) -> io::Result<Vec<u8>> {
    let mut body = postcard::to_stdvec(memory).map_err(io::Error::other)?;
    let helpers: Vec<_> = memory.snapshots().map(|snapshot| &snapshot.helpers).collect();
    if helpers.iter().any(|own| !own.is_empty()) {
        body = postcard::to_extend(&helpers, body).map_err(io::Error::other)?;
    }
    Ok(sealed(HEADER, &body))
}

fn sealed(header: &[u8], body: &[u8]) -> Vec<u8> {
    [header, &xxh3_128(body).to_le_bytes(), body].concat()
}

fn unsealed<'a>(header: &[u8], bytes: &'a [u8]) -> Option<&'a [u8]> {
    let (checksum, body) = bytes.strip_prefix(header)?.split_first_chunk()?;
    (u128::from_le_bytes(*checksum) == xxh3_128(body)).then_some(body)
}

/// Decodes any body as if its checksum were right, and uses what it holds.
pub fn fuzz(body: &[u8], design: &circuit::Design) -> Option<engine::Hints> {
    let memory = decode(&sealed(HEADER, body))?;
    let hints = memory.hints_for(design);
    encode(&Memory::after(Some(memory), design, &engine::Hints::default())).ok().map(|_| hints)
}

pub(super) fn decode(bytes: &[u8]) -> Option<Memory> {
    let (mut memory, rest): (Memory, _) = postcard::take_from_bytes(unsealed(HEADER, bytes)?).ok()?;
    let helpers: Vec<_> = if rest.is_empty() { Vec::new() } else { postcard::from_bytes(rest).ok()? };
    memory.snapshots_mut().zip(helpers).for_each(|(snapshot, own)| snapshot.helpers = own);
    Some(memory)
}

fn decode_coverage(bytes: &[u8]) -> Option<coverage::Memory> {
    postcard::from_bytes(unsealed(COVERAGE_HEADER, bytes)?).ok()
}

#[cfg(test)]
#[test]
fn a_file_of_coverage_in_format_1_opens_whole() {
    let stored = include_bytes!("../../tests/formats/coverage-1.ffcache");
    let body = postcard::to_stdvec(&decode_coverage(stored).unwrap()).unwrap();
    assert_eq!(sealed(COVERAGE_HEADER, &body), stored);
}
