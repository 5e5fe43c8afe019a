//! Listening tests. A protocol and a seed give a plan of trials, and one test session runs any plan.

mod briefing;
pub mod pages;
mod plan;
pub mod protocol;
mod results;
mod statistics;
mod stimulus;
mod summary;
pub mod terminal;
mod test_session;
mod trial;

#[cfg(feature = "window")]
pub use plan::shape_named;
pub use protocol::Protocol;
pub use results::read_results;
pub use stimulus::Stimulus;
#[cfg(feature = "window")]
pub use summary::Score;
pub use summary::Summary;
pub use test_session::{StimulusPlayback, TestSession};
pub use trial::{Question, Step};
