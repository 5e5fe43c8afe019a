//! Who is who, and who is heard. It knows no network and no picture.
//!
//! ```text
//! observations -> roster (re-identification by looks, place and size) -> known people -> voices -> person numbers
//! ```

mod known;
mod looks;
mod roster;
mod stand;
#[cfg(test)]
mod tests;
mod voices;

pub use known::Known;
pub use looks::{Looks, Region};
pub use roster::{Roster, Verdict};
pub use stand::Stand;
pub use voices::{Rules, Voices};

/// Names one person for as long as they are remembered. Users see only the numbers of those who have had a voice.
pub type Key = u32;

/// What one track shows in one frame. A track is a chain of a model's answers, and may slip from one person to another.
#[derive(Clone)]
pub struct Observation {
    pub track: u32,
    pub stand: Stand,
    /// `None` for a hand alone.
    pub looks: Option<Looks>,
    /// A detector has found it, so it may be somebody new.
    pub is_detected: bool,
    /// A detector has found it more than once, so it is not a chair or a hand that was taken for a body.
    pub is_confirmed: bool,
    /// Of the fastest of head and hands, in shoulder widths a second.
    pub speed: f32,
    pub raises_a_hand: bool,
}
