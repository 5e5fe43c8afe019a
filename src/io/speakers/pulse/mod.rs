//! PulseAudio, and PipeWire in its guise. Each stream has a connection and a thread, and both end with it.
//!
//! cpal's client never closes a connection, and does not tell when the server moves a stream to another device.

mod connection;
mod playback;
mod record;

pub use connection::Server;
pub use playback::{MovedTo, play};
pub use record::{find_source, record};
