//! Where frames come from: cameras, video files, pipes, numbered pictures, the network and the demo.

pub mod camera;
pub mod canvas;
mod demo;
pub mod ffmpeg;
mod frame;
mod mjpeg;
pub mod network;
mod pace;
mod pipe;
pub mod repeats;
pub mod scenes;
mod sequence;
mod still;
mod video;
mod y4m_file;

use std::fs::File;
use std::io::{Cursor, Read};
use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::base::piped::{self, Rereadable};
pub use demo::Demo;
use ffmpeg::{Decoder, Feed};
pub use frame::{Frame, OwnedFrame, Plane, Range, from_rgb, to_rgb};
pub use mjpeg::MjpegDecoder;
use network::{Address, JpegStream};
pub use pace::NetworkClock;
pub use pipe::{LivePipe, Piped};
use sequence::Sequence;
pub use still::Still;
pub use video::Video;
use y4m_file::Y4mFile;

/// Enough for a Y4M header, and for the first boxes of an MP4.
const START_BYTES: u64 = 512;

/// Y4M and pictures are read directly, and anything else through ffmpeg. `frames_per_s` is for one that states none.
pub fn open_video(path: &Path, frames_per_s: Option<f64>) -> Result<Box<dyn Video>> {
    if let Some(address) = Address::of(path)? {
        return open_address(&address, frames_per_s).with_context(|| format!("cannot read {address}"));
    }
    let name = if path == Path::new("-") { "standard input".into() } else { path.display().to_string() };
    let open = || -> Result<Box<dyn Video>> {
        if Sequence::is_named_by(path) {
            return Ok(Box::new(Sequence::open(path, frames_per_s)?));
        }
        if let Some(pipe) = piped::open(path)? {
            return open_stream(pipe, &name, frames_per_s, false);
        }
        let mut file = File::open(path)?;
        let file_bytes = file.metadata()?.len();
        ensure!(file_bytes > 0, "the file is empty");
        let start = read_start(&mut file)?;
        if Y4mFile::can_read(&start) {
            let whole = Box::new(Cursor::new(start).chain(file));
            Ok(Box::new(Y4mFile::new(whole, file_bytes, &name, frames_per_s)?))
        } else if Still::can_open(path) {
            Ok(Box::new(Still::open(path)?))
        } else {
            Ok(Box::new(Decoder::open(Feed::File(Rereadable::of(path)?), &name, frames_per_s)?))
        }
    };
    open().with_context(|| format!("cannot read {name}"))
}

pub fn open_address(address: &Address, frames_per_s: Option<f64>) -> Result<Box<dyn Video>> {
    let name = address.to_string();
    if address.is_rtsp() {
        network::check_rtsp(address)?;
        return Ok(Box::new(Decoder::open(Feed::Rtsp(address.clone()), &name, frames_per_s)?));
    }
    let (body, is_endless) = network::get(address)?;
    open_stream(body, &name, frames_per_s, is_endless)
}

fn open_stream(
    mut stream: Box<dyn Read + Send>,
    name: &str,
    frames_per_s: Option<f64>,
    is_endless: bool,
) -> Result<Box<dyn Video>> {
    let start = read_start(&mut stream)?;
    ensure!(!start.is_empty(), "nothing came from it");
    ensure!(
        !start.starts_with(b"#EXTM3U"),
        "it is a playlist that leads elsewhere; give the address of the video itself"
    );
    let is_y4m = Y4mFile::can_read(&start) && !is_endless;
    let is_jpegs = is_endless && frames_per_s.is_none() && JpegStream::can_read(&start);
    let has_its_index_last = has_its_index_last(&start);
    let bytes = Box::new(Cursor::new(start).chain(stream));
    if is_jpegs {
        return Ok(Box::new(JpegStream::open(bytes, name)?));
    }
    if is_y4m {
        return Ok(Box::new(Y4mFile::new(bytes, 0, name, frames_per_s)?));
    }
    let feed =
        if has_its_index_last { Feed::File(Rereadable::copy_of(bytes)?) } else { Feed::Stream { bytes, is_endless } };
    Ok(Box::new(Decoder::open(feed, name, frames_per_s)?))
}

fn read_start(input: &mut impl Read) -> Result<Vec<u8>> {
    let mut start = Vec::new();
    input.take(START_BYTES).read_to_end(&mut start)?;
    Ok(start)
}

/// As most MP4s and MOVs have. Nothing of those can be decoded until all has come.
fn has_its_index_last(start: &[u8]) -> bool {
    let mut rest = start;
    while let Some(([a, b, c, d, kind @ ..], _)) = rest.split_first_chunk::<8>() {
        let size = u32::from_be_bytes([*a, *b, *c, *d]) as usize;
        match kind {
            b"ftyp" | b"free" | b"wide" | b"skip" | b"uuid" if size >= 8 => match rest.get(size..) {
                Some(after) => rest = after,
                None => return true,
            },
            kind => return kind == b"mdat",
        }
    }
    false
}
