//! The window and the commands.

pub mod cli;
#[cfg(feature = "window")]
pub mod window;
