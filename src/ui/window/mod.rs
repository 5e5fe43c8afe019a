//! The window: the picture with what the sound is made of, and the control panel.

mod areas;
mod explorer;
mod files;
mod following;
mod grid;
mod help;
mod job;
mod model_offer;
mod options;
mod pad;
mod pages;
mod panel;
mod picture;
mod recordings;
mod rehab;
mod session;
mod set_up;
mod shell;
mod stage;
mod surface;
mod targets;
mod theme;
mod trials;
mod watching;
mod widgets;
mod wording;
mod worlds;
#[cfg(target_os = "linux")]
mod x11;

pub use explorer::show_explorer;
pub use session::show_session;
pub use shell::Display;
pub use trials::show_test_session;
