//! Reads files as people save them: gzipped, with a byte-order mark, in UTF-16 or in Latin-1.

use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use diagnostic::{Code, Diagnostic, Result};

/// The most that one file may hold, after decompression.
const MAX_BYTES: u64 = 1 << 30;
const GZIP_MAGIC: &[u8] = &[0x1f, 0x8b];

/// The file's content, decompressed, without a byte-order mark, and with UTF-16 turned into UTF-8.
pub fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let read = || {
        let file = File::open(path).map_err(|error| Code::Unreadable.error(error))?;
        let size = file.metadata().map_or(0, |metadata| metadata.len());
        let mut bytes = if size > MAX_BYTES { Err(too_large()) } else { read_capped(file) }?;
        if bytes.starts_with(GZIP_MAGIC) {
            bytes = read_capped(flate2::read::MultiGzDecoder::new(&bytes[..]))
                .map_err(|error| Code::Unreadable.error(format!("cannot decompress: {error}")))?;
        }
        without_encoding(bytes)
    };
    read().map_err(|error| error.in_file(path))
}

/// The file as text whose lines end in a line feed.
pub fn read_text(path: &Path) -> Result<String> {
    Ok(decode(&read_bytes(path)?).replace("\r\n", "\n").replace('\r', "\n"))
}

/// UTF-8 where the bytes are valid as that, and otherwise Latin-1. A comment in another encoding spoils no other line.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    fn line(bytes: &[u8]) -> Cow<'_, str> {
        str::from_utf8(bytes).map_or_else(|_| bytes.iter().copied().map(char::from).collect(), Cow::Borrowed)
    }
    str::from_utf8(bytes).map_or_else(
        |_| bytes.split_inclusive(|byte| b"\n\r#".contains(byte)).map(line).collect::<String>().into(),
        Cow::Borrowed,
    )
}

fn read_capped(source: impl Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(MAX_BYTES + 1).read_to_end(&mut bytes).map_err(|error| Code::Unreadable.error(error))?;
    if bytes.len() as u64 > MAX_BYTES { Err(too_large()) } else { Ok(bytes) }
}

fn too_large() -> Diagnostic {
    Code::Limit.error(format!("larger than the limit of {} MiB", MAX_BYTES >> 20))
}

fn without_encoding(bytes: Vec<u8>) -> Result<Vec<u8>> {
    match &bytes[..] {
        [0xef, 0xbb, 0xbf, rest @ ..] => Ok(rest.to_vec()),
        [0xff, 0xfe, rest @ ..] => from_utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => from_utf16(rest, u16::from_be_bytes),
        // Every format that we read starts with ASCII, so a zero byte there shows UTF-16.
        [1..=127, 0, 1..=127, 0, ..] => from_utf16(&bytes, u16::from_le_bytes),
        [0, 1..=127, 0, 1..=127, ..] => from_utf16(&bytes, u16::from_be_bytes),
        _ => Ok(bytes),
    }
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<Vec<u8>> {
    let (pairs, rest) = bytes.as_chunks();
    match char::decode_utf16(pairs.iter().copied().map(unit)).collect::<Result<String, _>>() {
        Ok(text) if rest.is_empty() => Ok(text.into_bytes()),
        _ => Err(Code::Unreadable.error("starts as UTF-16 text, but is cut short or damaged")),
    }
}
