//! The window: the picture with what the sound is made of, and the control panel.

mod areas;
mod file_rows;
mod files;
mod films;
mod following;
mod help;
mod job;
mod kiosk;
mod listening;
mod looks;
mod model_offer;
mod outlets;
mod pages;
mod panel;
mod people;
mod picture;
mod play;
mod recordings;
mod rehab;
mod session;
mod set_up;
mod shell;
mod signals;
mod spoken;
mod stage;
mod surface;
mod switch_input;
mod take_tools;
mod targets;
mod theme;
mod watching;
mod widgets;
mod wording;
mod worlds;
#[cfg(target_os = "linux")]
mod x11;

pub use kiosk::show_kiosk;
pub use listening::{show_explorer, show_test_session};
pub use session::show_session;
pub use shell::Display;
