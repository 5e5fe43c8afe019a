//! What a track says about movement: measures for each movement and each session, and the page that shows them.

mod angles;
mod breaks;
mod comfort;
mod company;
mod limb;
mod movements;
mod pages;
mod presence;
mod repetitions;
mod scale;
mod session;
mod sparc;
mod stretch;
mod table;
mod targets;
mod track;

pub use pages::to_html;
pub use session::Session;
pub use table::{MOVEMENTS_HEADER, to_csv};
