//! What a track says about movement: measures for each movement and each session, and the page that shows them.

mod comfort;
mod movements;
mod pages;
mod session;
mod sparc;

pub use pages::{to_csv, to_html};
pub use session::Session;
