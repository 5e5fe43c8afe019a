//! Network cameras and phones. Only the address that the user gave is opened.

mod address;
mod arrivals;
mod http;
mod jpeg_stream;
mod rtsp;
mod stream_length;

use std::time::Duration;

pub use address::Address;
pub use arrivals::Arrivals;
pub use http::get;
pub use jpeg_stream::JpegStream;
pub use rtsp::check as check_rtsp;

/// A camera that is silent for this long is lost.
pub const PATIENCE: Duration = Duration::from_secs(5);
