//! Where frames come from: cameras, video files and the demo.

pub mod camera;
pub mod canvas;
mod demo;
pub mod ffmpeg;
mod frame;
mod mjpeg;
pub mod scenes;
mod still;
mod video;
mod y4m_file;

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

use anyhow::{Context, Result, ensure};

pub use demo::Demo;
pub use frame::{Frame, Plane, Range, from_rgb, to_rgb};
pub use mjpeg::MjpegDecoder;
pub use still::Still;
pub use video::Video;

/// Y4M, PNG and JPEG are read directly, and anything else through ffmpeg.
pub fn open_video(path: &Path) -> Result<Box<dyn Video>> {
    let open = || -> Result<Box<dyn Video>> {
        let mut file = BufReader::new(File::open(path)?);
        let metadata = file.get_ref().metadata()?;
        ensure!(!metadata.is_dir(), "it is a folder");
        let start = file.fill_buf()?;
        ensure!(!start.is_empty(), "the file is empty");
        if start.starts_with(b"YUV4MPEG2")
            && let Some(video) = y4m_file::Y4mFile::new(file, metadata.len(), path)?
        {
            return Ok(Box::new(video));
        }
        if Still::can_open(path) {
            return Ok(Box::new(Still::open(path)?));
        }
        Ok(Box::new(ffmpeg::Decoder::open(path)?))
    };
    open().with_context(|| format!("cannot read {}", path.display()))
}
