//! The name of a preset or a person, as the name of a file.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use unicode_normalization::UnicodeNormalization;

pub const MAX_NAME_CHARS: usize = 60;

/// Without the spaces round it.
pub fn checked(name: &str) -> Result<&str> {
    let name = name.trim();
    ensure!(
        (1..=MAX_NAME_CHARS).contains(&composed(name).chars().count()),
        "a name needs 1 to {MAX_NAME_CHARS} characters"
    );
    ensure!(!name.contains(char::is_control), "a name cannot hold a tab or a line break");
    Ok(name)
}

/// The name as it is stored: trimmed, and with each accent joined to its letter (NFC) unless that makes it longer.
pub fn composed(name: &str) -> String {
    let name = name.trim();
    let composed: String = name.nfc().collect();
    if composed.len() <= name.len() { composed } else { name.into() }
}

/// What all spellings of a name have in common, whatever their letter case and however their accents are encoded.
pub fn identity(name: &str) -> String {
    name.trim().nfd().collect::<String>().to_lowercase().nfc().collect()
}

/// Some file systems would not tell such spellings apart, and no reader can tell two encodings of an accent apart.
pub fn is_same(a: &str, b: &str) -> bool {
    identity(a) == identity(b)
}

/// The name and the path of each entry of `folder` that has this `ending`, in alphabetical order.
pub fn list(folder: &Path, ending: &str) -> Vec<(String, PathBuf)> {
    let named = |entry: fs::DirEntry| {
        let file_name = entry.file_name();
        let stem =
            file_name.to_str()?.strip_suffix(ending).filter(|stem| !stem.is_empty() && !stem.starts_with('.'))?;
        Some((name_of(stem), entry.path()))
    };
    let mut found: Vec<_> = fs::read_dir(folder).into_iter().flatten().flatten().filter_map(named).collect();
    found.sort_by_key(|(name, path)| (identity(name), path.clone()));
    found
}

/// The entries that have this name. An earlier release may have stored several spellings; this very one comes first.
pub fn find_all(folder: &Path, ending: &str, name: &str) -> Vec<(String, PathBuf)> {
    // A file system may take still other spellings for the same.
    let direct = folder.join(format!("{}{ending}", file_stem(name.trim())));
    let is_direct = |path: &Path| direct.exists() && same_file::is_same_file(path, &direct).unwrap_or(false);
    let (mut found, others): (Vec<_>, Vec<_>) =
        list(folder, ending).into_iter().partition(|(known, _)| is_same(known, name));
    if found.is_empty() {
        found.extend(others.into_iter().find(|(_, path)| is_direct(path)));
    }
    found.sort_by_key(|(known, _)| (known != name.trim(), known.to_lowercase() != name.trim().to_lowercase()));
    found
}

pub fn find(folder: &Path, ending: &str, name: &str) -> Option<(String, PathBuf)> {
    find_all(folder, ending, name).into_iter().next()
}

/// Any name as one safe part of a path. What some file system forbids is written as `%XX`.
pub fn file_stem(name: &str) -> String {
    let last = name.len().saturating_sub(1);
    let escape = |(at, c): (usize, char)| {
        let is_forbidden = c.is_ascii_control()
            || "%/\\:*?\"<>|".contains(c)
            || (c == '.' && (at == 0 || at == last))
            || (at == 0 && is_a_device_on_windows(name));
        if is_forbidden { format!("%{:02X}", c as u8) } else { c.to_string() }
    };
    name.char_indices().map(escape).collect()
}

fn is_a_device_on_windows(name: &str) -> bool {
    let start = name.split('.').next().unwrap_or_default().trim_end().to_ascii_uppercase();
    let port = start.strip_prefix("COM").or(start.strip_prefix("LPT"));
    ["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"].contains(&start.as_str())
        || port.is_some_and(|number| number.chars().count() == 1 && number.chars().all(char::is_numeric))
}

/// The inverse of [`file_stem`].
pub fn name_of(stem: &str) -> String {
    let mut parts = stem.split('%');
    let start = parts.next().unwrap_or_default().to_owned();
    parts.fold(start, |name, part| match part.get(..2).and_then(|hex| u8::from_str_radix(hex, 16).ok()) {
        Some(byte) => format!("{name}{}{}", char::from(byte), &part[2..]),
        None => format!("{name}%{part}"),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_that_windows_reserves_is_escaped_and_its_older_file_is_still_found() {
        assert_eq!(["Con", "nul.x", "LPT1", "Conor"].map(file_stem), ["%43on", "%6Eul.x", "%4CPT1", "Conor"]);
        let folder = tempfile::tempdir().unwrap();
        for file in ["Con.toml", "%41ux.toml"] {
            fs::write(folder.path().join(file), "").unwrap();
        }
        assert_eq!(find(folder.path(), ".toml", "CON"), Some(("Con".into(), folder.path().join("Con.toml"))));
        assert_eq!(find(folder.path(), ".toml", "aux").unwrap().0, "Aux");
    }
}
