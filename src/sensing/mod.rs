//! From cameras, videos and microphones to movers.

pub mod inference;
mod landmarks;
pub mod locate;
pub mod models;
mod signals;
pub mod source;
pub mod vision;
