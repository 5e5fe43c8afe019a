//! PulseAudio, and PipeWire in its guise. Each stream has a connection and a thread, and both end with it.
//!
//! cpal's client never closes a connection, and does not tell when the server moves a stream to another device.

mod address;
mod connection;
mod device;
mod fields;
mod playback;
mod record;

use anyhow::Result;

use super::finding::Side;
pub use connection::Server;
pub use device::Device;
pub use playback::{MovedTo, play};
pub use record::record;

/// Does a job through the sound server, and through ALSA if there is no server or it cannot be used.
///
/// A device that was asked for by `name` is not sought elsewhere while the server works: part of a name may fit another.
pub fn or_alsa<T>(
    side: Side,
    name: &str,
    through_server: impl FnOnce(Server, Vec<Device>) -> Result<T>,
    through_alsa: impl FnOnce() -> Result<T>,
) -> Result<T> {
    let fault = match Server::connect() {
        Ok(None) => return through_alsa(),
        Ok(Some(mut server)) => match server.devices(side).map(|devices| through_server(server, devices)) {
            Ok(Err(error)) if Side::is_default(name) => error,
            Ok(result) => return result,
            Err(error) => error,
        },
        Err(error) => error,
    };
    through_alsa().map_err(|_| fault)
}
