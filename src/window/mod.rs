//! The window: the picture with what the sound is made of, and the control panel.

mod areas;
mod panel;
mod session;
mod shell;
mod stage;
mod surface;
mod theme;
mod widgets;

pub use session::show_session;
pub use shell::Display;
