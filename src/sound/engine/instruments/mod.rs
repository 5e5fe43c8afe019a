//! What turns cues and notes into sound at the two ears. Each instrument has a file.

mod clip_player;
mod orchestra;
mod row_player;
mod scanner;
#[cfg(feature = "window")]
mod stream_player;
mod voices;

pub use clip_player::ClipPlayer;
pub use orchestra::Orchestra;
pub use row_player::RowPlayer;
pub use scanner::Scanner;
#[cfg(feature = "window")]
pub use stream_player::StreamPlayer;
pub use voices::Voices;

use super::patch::Patch;
use crate::sound::mapping::{Cue, Note};
use crate::sound::music::MusicEvent;
use crate::sound::picture::Sight;
use crate::sound::space::Stereo;

/// It is built and dropped away from the audio thread. Its methods run on it, and never allocate, free or lock.
pub trait Instrument: Send {
    /// From the next block on, these are the cues that sound. Those that are no longer among them fade.
    fn cue(&mut self, patch: &Patch, cues: &[Cue]);

    /// Gives it the newest view of the whole picture, if that is heard.
    fn show(&mut self, _: Option<&Sight>) {}

    /// The note begins in the next block, and ends by itself.
    fn play(&mut self, _: &Patch, _: &Note) {}

    /// A world's event takes effect in the next block.
    fn perform(&mut self, _: &Patch, _: &MusicEvent) {}

    /// Adds its next block to `mix`.
    fn add_block(&mut self, patch: &Patch, mix: &mut Stereo);

    /// Another instrument has taken its place. All that sounds is to fade, without a click.
    fn retire(&mut self, patch: &Patch);

    /// Its last block held something that is not a number. It silences itself and clears all that could keep one.
    fn reset(&mut self) {}

    fn is_sounding(&self) -> bool;

    /// Whether it goes through the reverb. A recording that is played again has its reverberation already.
    fn is_in_the_room(&self) -> bool {
        true
    }

    /// How far a scan has come, from 0 to 1.
    fn played_share(&self) -> f32 {
        0.0
    }
}
