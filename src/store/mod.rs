//! The files that Kinetone writes and reads back: sound, tracks and recordings.

mod config;
mod output;
mod recording;
mod track_reader;
mod track_writer;
mod wav;

pub use config::{ConfigFolder, Shelf, new_recording_path};
pub use output::{Output, check_distinct};
pub use recording::{Medium, Recording};
pub use track_reader::{TrackReader, looks_like_track};
pub use track_writer::TrackWriter;
pub use wav::WavWriter;
