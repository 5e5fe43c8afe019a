//! Making what has been written survive a power cut.

use std::fs::File;
use std::io;
use std::path::Path;

/// Waits until the file is on its disk, as far as its file system can promise that.
#[expect(clippy::disallowed_methods, reason = "the one place that calls it")]
pub fn settle(file: &File) -> io::Result<()> {
    let settled = file.sync_data();
    // On macOS that is F_FULLFSYNC, which a network share refuses.
    #[cfg(unix)]
    let settled =
        unless_unsupported(settled, || unless_unsupported(rustix::fs::fsync(file).map_err(Into::into), || Ok(())));
    settled
}

/// The same for the names in a folder, which are no data.
#[expect(clippy::disallowed_methods, reason = "the one place that calls it")]
pub fn settle_folder(folder: &Path) -> io::Result<()> {
    File::open(folder)?.sync_all()
}

#[cfg(unix)]
fn unless_unsupported(result: io::Result<()>, instead: impl FnOnce() -> io::Result<()>) -> io::Result<()> {
    use rustix::io::Errno;

    const UNSUPPORTED: [Errno; 4] = [Errno::NOTSUP, Errno::OPNOTSUPP, Errno::NOTTY, Errno::INVAL];
    match result {
        Err(error) if Errno::from_io_error(&error).is_some_and(|errno| UNSUPPORTED.contains(&errno)) => instead(),
        other => other,
    }
}

#[cfg(all(test, unix))]
mod tests {
    use rustix::io::Errno;

    use super::*;

    #[test]
    fn a_file_that_cannot_be_synced_is_no_fault_but_a_failing_disk_is() {
        let unsyncable = File::create("/dev/null").unwrap();
        assert!(rustix::fs::fsync(&unsyncable).is_err() && settle(&unsyncable).is_ok());
        for (errno, is_passed_over) in [(Errno::NOTSUP, true), (Errno::IO, false), (Errno::NOSPC, false)] {
            assert_eq!(unless_unsupported(Err(errno.into()), || Ok(())).is_ok(), is_passed_over);
        }
    }
}
