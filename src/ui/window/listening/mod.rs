//! The screens of the listening tests, and of free practice.

mod chart;
mod ears;
mod explorer;
mod grid;
mod options;
mod pad;
mod results;
mod second_press;
mod trials;

pub use explorer::show_explorer;
pub use trials::show_test_session;
