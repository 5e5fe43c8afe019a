//! The files that Kinetone writes and reads back: sound, tracks and recordings.

mod body_columns;
mod changes;
mod company_columns;
mod config;
mod dates;
mod events;
mod names;
mod output;
mod people;
mod pose_writer;
mod recording;
mod track_reader;
mod track_writer;
mod wav;

pub use changes::{Change, TimedChange, changes_path, read_changes};
pub use config::{ConfigFolder, ConfigKind, apply_saved};
pub use dates::session_date;
pub use events::{EVENTS_HEADER, event_line, events_path, read_events};
pub use names::file_stem;
#[cfg(feature = "window")]
pub use names::{MAX_NAME_CHARS, checked as checked_name, is_same as is_same_name};
pub use output::{Output, check_distinct};
#[cfg(feature = "window")]
pub use people::StoredSession;
pub use people::{People, RecordingLock};
pub use pose_writer::{PoseWriter, no_poses_message};
pub use recording::{Medium, Recording};
pub use track_reader::{Hints, Purpose, Ruler, TrackReader, looks_like_track};
pub use track_writer::TrackWriter;
pub use wav::WavWriter;
