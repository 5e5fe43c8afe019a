//! The files that Kinetone writes and reads back: sound, tracks and recordings.

mod body_columns;
mod changes;
mod company_columns;
mod config;
mod dates;
mod encoding;
mod events;
mod frame_table;
mod names;
mod output;
mod people;
mod pose_rows;
mod recording;
mod recording_file;
mod signal_rows;
mod signals_reader;
mod track_reader;
mod track_writer;
mod wav;

pub use changes::{Change, TimedChange, changes_path, read_changes};
pub use config::{ConfigFolder, ConfigKind, apply_saved};
pub use dates::{has_recorded_settings, session_date};
pub use encoding::{Encoding, SoundOutput};
pub use events::{EVENTS_HEADER, event_line, events_path, read_events};
pub use frame_table::{FrameTable, TableKind};
#[cfg(feature = "window")]
pub use names::{MAX_NAME_CHARS, is_same as is_same_name, name_of as name_of_stem};
pub use names::{checked as checked_name, file_stem};
pub use output::{Output, check_distinct};
pub use people::{People, RecordingLock};
#[cfg(feature = "window")]
pub use people::{PersonFiles, StoredSession};
pub use recording::{Medium, Recording};
#[cfg(feature = "window")]
pub use recording_file::RecordingFile;
pub use signal_rows::{are_kinetones_signals, signals_path};
pub use signals_reader::SignalsReader;
pub use track_reader::{Hints, Purpose, Ruler, TrackReader, looks_like_track};
pub use track_writer::TrackWriter;
pub use wav::WavWriter;
