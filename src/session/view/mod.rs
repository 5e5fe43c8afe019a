//! The stage, for the window and for a film alike.
//!
//! ```text
//! FrameOutput -> Scene (what has lately moved and sounded) -> stage (how that looks at a time) -> Canvas -> pixels
//! Frame -> Shot (the camera's picture, or a shadow) ------------^
//! ```

pub mod canvas;
pub mod people;
pub mod picture;
pub mod scene;
pub mod shot;
pub mod stage;

/// Of the black behind words, out of 255. Before a white wall it leaves every ink a contrast of 4.5 or more.
pub const PLATE_OPACITY: u8 = 210;
