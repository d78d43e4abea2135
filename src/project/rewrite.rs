//! Changes a user's source, and leaves each line that does not change byte for byte as it was.

use std::io::Write;
use std::path::Path;

use diagnostic::{Code, Result, ensure};

use crate::read_text;

/// `old` and `new` are texts as we read them. Refuses a file that no longer has the old one.
pub fn rewrite(path: &Path, old: &str, new: &str) -> Result<()> {
    let shown = path.display();
    ensure!(read_text(path)? == old, Unwritable, "{shown} has changed since it was read");
    let cannot = || Code::Unwritable.because(format!("cannot write {shown}"));
    let bytes = std::fs::read(path).map_err(cannot())?;
    let bytes = respelled(&bytes, old, new).ok_or_else(|| {
        Code::Unwritable.error(format!("{shown} is in an encoding that would not survive the edit"))
    })?;
    let replace = || {
        let target = path.canonicalize()?;
        let permissions = target.metadata()?.permissions();
        if permissions.readonly() {
            return Err(std::io::ErrorKind::PermissionDenied.into());
        }
        let mut file =
            tempfile::Builder::new().prefix(".firstfail-").tempfile_in(target.parent().unwrap_or(&target))?;
        file.write_all(&bytes)?;
        file.as_file().set_permissions(permissions)?;
        file.persist(target).map(drop).map_err(|error| error.error)
    };
    replace().map_err(cannot())
}

/// The same change as a unified diff of the file's own bytes, for `patch -p1` in the current folder.
pub fn patch(path: &Path, old: &str, new: &str) -> Result<Vec<u8>> {
    const CONTEXT: usize = 3;
    ensure!(read_text(path)? == old, Unwritable, "{} has changed since it was read", path.display());
    let before = std::fs::read(path).map_err(|error| Code::Unreadable.error(error).in_file(path))?;
    let after = respelled(&before, old, new).ok_or_else(|| {
        Code::Unwritable.error(format!("no patch can state the encoding of {}", path.display()))
    })?;
    let [old, new] =
        [&before, &after].map(|bytes| Vec::from_iter(bytes.split_inclusive(|&byte| byte == b'\n')));
    let start = old.iter().zip(&new).take_while(|(a, b)| a == b).count();
    let end = old[start..].iter().rev().zip(new[start..].iter().rev()).take_while(|(a, b)| a == b).count();
    let (first, trailing) = (start.saturating_sub(CONTEXT), end.min(CONTEXT));
    let (here, whole) = (std::env::current_dir()?.canonicalize()?, path.canonicalize()?);
    let name = whole.strip_prefix(&here).unwrap_or(path).display().to_string();
    let [removed, added] = [&old, &new].map(|lines| lines.len() - end + trailing - first);
    // A tab ends a name that has spaces.
    let tab = if name.contains(' ') { "\t" } else { "" };
    let mut patch =
        format!("--- a/{name}{tab}\n+++ b/{name}{tab}\n@@ -{0},{removed} +{0},{added} @@\n", first + 1)
            .into_bytes();
    let parts = [
        (b' ', &old[first..start]),
        (b'-', &old[start..old.len() - end]),
        (b'+', &new[start..new.len() - end]),
        (b' ', &old[old.len() - end..][..trailing]),
    ];
    for (sign, line) in parts.into_iter().flat_map(|(sign, lines)| lines.iter().map(move |line| (sign, line)))
    {
        let ending: &[u8] = if line.ends_with(b"\n") { b"" } else { b"\n\\ No newline at end of file\n" };
        patch.extend([&[sign], *line, ending].concat());
    }
    Ok(patch)
}

fn respelled(bytes: &[u8], old: &str, new: &str) -> Option<Vec<u8>> {
    let (mark, bytes) = bytes.split_at(if bytes.starts_with("\u{feff}".as_bytes()) { 3 } else { 0 });
    let raw = Vec::from_iter(bytes.chunk_by(|&a, &b| a != b'\n' && (a != b'\r' || b == b'\n')));
    let [old, new] = [old, new].map(|text| Vec::from_iter(text.split_inclusive('\n')));
    (raw.len() == old.len() && !bytes.contains(&0)).then_some(())?;
    let start = old.iter().zip(&new).take_while(|(a, b)| a == b).count();
    let end = old[start..].iter().rev().zip(new[start..].iter().rev()).take_while(|(a, b)| a == b).count();
    let ending: &[u8] = match raw.first() {
        Some([.., b'\r', b'\n']) => b"\r\n",
        Some([.., b'\r']) => b"\r",
        _ => b"\n",
    };
    let mut edited = [mark, &raw[..start].concat()].concat();
    for line in &new[start..new.len() - end] {
        let text = line.strip_suffix('\n');
        match str::from_utf8(bytes) {
            Ok(_) => edited.extend(text.unwrap_or(line).bytes()),
            Err(_) => edited.extend(
                text.unwrap_or(line).chars().map(|c| u8::try_from(c).ok()).collect::<Option<Vec<_>>>()?,
            ),
        }
        edited.extend(text.map_or(&[][..], |_| ending));
    }
    edited.extend(raw[raw.len() - end..].concat());
    Some(edited)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_edit_keeps_the_encoding_and_spares_a_changed_file() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let edited = |bytes: &[u8], from: &str, to: &str| {
            std::fs::write(&file, bytes).unwrap();
            let old = read_text(file.path()).unwrap();
            rewrite(file.path(), &old, &old.replace(from, to)).map(|()| std::fs::read(&file).unwrap())
        };
        assert_eq!(edited(b"\xef\xbb\xbfa\r\nb\nc", "a", "x\ny").unwrap(), b"\xef\xbb\xbfx\r\ny\r\nb\nc");
        assert_eq!(edited(b"a // \xe9\rb\r", "a", "x").unwrap(), b"x // \xe9\rb\r");
        assert_eq!(edited(b"a\nb", "b", "b\nc").unwrap(), b"a\nb\nc");
        assert!(edited(b"a\0\n\0b\0", "a", "x").is_err());
        assert!(rewrite(file.path(), "other", "x").unwrap_err().message.contains("has changed"));
        assert_eq!(std::fs::read(&file).unwrap(), b"a\0\n\0b\0");
    }
}
