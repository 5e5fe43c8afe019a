//! From cameras, videos and microphones to movers.

pub mod inference;
pub mod locate;
pub mod models;
pub mod source;
pub mod vision;
