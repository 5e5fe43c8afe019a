//! Inputs that can be read only once: standard input, and named pipes.

use std::fs::File;
use std::io::{self, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use tempfile::{NamedTempFile, TempPath};

const MOST_COPIED_BYTES: u64 = 64 << 30;

/// `-` is standard input.
pub fn is_pipe(path: &Path) -> bool {
    // Such a name means something else to any other process, even where it leads to a file.
    let is_descriptor = ["/dev/stdin", "/dev/fd", "/proc/self"].iter().any(|prefix| path.starts_with(prefix));
    match path.metadata() {
        Ok(about) => is_descriptor || !(about.is_file() || about.is_dir()),
        Err(_) => path == Path::new("-"),
    }
}

/// `None` for an ordinary file or folder.
pub fn open(path: &Path) -> Result<Option<Box<dyn Read + Send>>> {
    if !is_pipe(path) {
        Ok(None)
    } else if path.exists() {
        Ok(Some(Box::new(File::open(path)?)))
    } else {
        ensure!(!io::stdin().is_terminal(), "nothing is piped into Kinetone");
        Ok(Some(Box::new(io::stdin())))
    }
}

/// A file that can be read again and in any order: the one that was named, or a pipe's copy for as long as this lives.
pub struct Rereadable {
    pub path: PathBuf,
    _copy: Option<TempPath>,
}

impl Rereadable {
    pub fn of(path: &Path) -> Result<Self> {
        open(path)?.map_or_else(|| Ok(Self { path: path.into(), _copy: None }), Self::copy_of)
    }

    pub fn copy_of(mut pipe: impl Read) -> Result<Self> {
        const NO_ROOM: &str = "it has to be copied to the folder for temporary files, which fails";
        let mut copy = NamedTempFile::with_prefix("kinetone-").context(NO_ROOM)?;
        let mut buffer = vec![0; 1 << 16];
        let mut copied_bytes = 0;
        while let count @ 1.. = pipe.read(&mut buffer)? {
            super::interrupt::check()?;
            copied_bytes += count as u64;
            ensure!(copied_bytes <= MOST_COPIED_BYTES, "it has to be copied, and is over the limit of 64 GiB");
            copy.write_all(&buffer[..count]).context(NO_ROOM)?;
        }
        Ok(Self { path: copy.path().into(), _copy: Some(copy.into_temp_path()) })
    }
}
