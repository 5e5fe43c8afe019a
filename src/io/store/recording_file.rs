//! The files that make up a recording. They share a stem, and differ in their endings.

use std::path::{Path, PathBuf};

/// For a time in any of them, as in a track: 366 days.
pub(super) const MAX_TIME_S: f64 = 366.0 * 86_400.0;
/// A name that is taken is given a number, up to this.
pub(super) const MOST_WITH_ONE_NAME: u32 = 100_000;

/// A kind of file in a recording. One that is added here is kept free, protected, exported, renamed and deleted with the rest.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum RecordingFile {
    Events,
    Changes,
    Signals,
    Track,
    Settings,
    Sound,
    /// Written on request, and again at any time.
    Report,
}

impl RecordingFile {
    /// An ending that ends in another comes before that one.
    pub const ALL: [Self; 7] =
        [Self::Events, Self::Changes, Self::Signals, Self::Track, Self::Settings, Self::Sound, Self::Report];

    pub fn extension(self) -> &'static str {
        match self {
            Self::Events => "events.csv",
            Self::Changes => "changes.jsonl",
            Self::Signals => "signals.csv",
            Self::Track => "csv",
            Self::Settings => "toml",
            Self::Sound => "wav",
            Self::Report => "html",
        }
    }

    /// Those that are written while recording, and so cannot be made again.
    pub fn recorded() -> impl Iterator<Item = Self> {
        Self::ALL.into_iter().filter(|&kind| kind != Self::Report)
    }

    /// The path of this file, from that of the recording's sound or track.
    pub fn beside(self, recording: &Path) -> PathBuf {
        recording.with_extension(self.extension())
    }

    /// The stem and the kind of a file of this name.
    #[cfg(feature = "window")]
    pub fn split(file_name: &str) -> Option<(&str, Self)> {
        Self::ALL
            .into_iter()
            .find_map(|kind| Some((file_name.strip_suffix(kind.extension())?.strip_suffix('.')?, kind)))
    }
}
