//! YUV4MPEG2, from a file or from ffmpeg's pipe.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use anyhow::{Context, Result, anyhow, bail, ensure};

use super::frame::check_size;
use super::{Frame, Plane, Range, Video};

/// The decoder reports the same error for a clean end and for half a frame. Counting tells them apart.
struct Counted<R> {
    input: R,
    bytes: Arc<AtomicU64>,
}

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.input.read(buffer)?;
        self.bytes.fetch_add(count as u64, Ordering::Relaxed);
        Ok(count)
    }
}

/// The frames of a Y4M stream, at 8 bits. It is told their times.
pub struct Y4mStream<R: Read> {
    decoder: y4m::Decoder<Counted<R>>,
    bytes_read: Arc<AtomicU64>,
    range: Range,
    /// The planes at 8 bits. They are copied even then, since the decoder does not lend them for long enough.
    narrowed: [Vec<u8>; 3],
    frames: u64,
}

impl<R: BufRead> Y4mStream<R> {
    /// `None` for a layout that only ffmpeg can read.
    pub fn new(mut input: R) -> Result<Option<Self>> {
        // The size is checked first, because the decoder allocates a frame as soon as it has read it.
        let header = input.fill_buf()?.split(|&byte| byte == b'\n').next().unwrap_or_default();
        let header = String::from_utf8_lossy(header).into_owned();
        let side = |tag| header.split(' ').find_map(|field| field.strip_prefix(tag)?.parse().ok());
        let (width, height) = side('W').zip(side('H')).context("its Y4M header gives no width and height")?;
        check_size(width, height)?;
        let bytes_read = Arc::new(AtomicU64::new(0));
        let decoder = match y4m::decode(Counted { input, bytes: bytes_read.clone() }) {
            Ok(decoder) => decoder,
            Err(y4m::Error::UnknownColorspace) => return Ok(None),
            Err(y4m::Error::OutOfMemory) => bail!("one frame is larger than the limit of 1 GiB"),
            Err(_) => bail!("its Y4M header is damaged"),
        };
        // Untagged colour is video range by convention, and untagged grey is full range, as in ffmpeg.
        let grey = header.contains(" Cmono") && !header.contains("XCOLORRANGE=LIMITED");
        let range = if header.contains("XCOLORRANGE=FULL") || grey { Range::Full } else { Range::Limited };
        Ok(Some(Self { decoder, bytes_read, range, narrowed: Default::default(), frames: 0 }))
    }

    pub fn frames_per_s(&self) -> f64 {
        let y4m::Ratio { num, den } = self.decoder.get_framerate();
        num as f64 / den as f64
    }

    pub fn next_frame(&mut self, time_s: f64) -> Result<Option<Frame<'_>>> {
        let (width, height) = (self.decoder.get_width(), self.decoder.get_height());
        let depth = self.decoder.get_bit_depth();
        let shape = self.decoder.get_pixel_aspect();
        let number = self.frames;
        let start = self.bytes_read.load(Ordering::Relaxed);
        let planes = match self.decoder.read_frame() {
            Ok(frame) => frame,
            Err(y4m::Error::EOF) if self.bytes_read.load(Ordering::Relaxed) - start < 4 => return Ok(None),
            Err(y4m::Error::EOF) => bail!("the video is cut short in the middle of frame {number}"),
            Err(y4m::Error::IoError(error)) => return Err(error.into()),
            Err(_) => bail!("the video is damaged at frame {number}"),
        };
        for (narrow, wide) in
            self.narrowed.iter_mut().zip([planes.get_y_plane(), planes.get_u_plane(), planes.get_v_plane()])
        {
            narrow.clear();
            match depth {
                8 => narrow.extend_from_slice(wide),
                _ => narrow
                    .extend(wide.as_chunks().0.iter().map(|&pair| (u16::from_le_bytes(pair) >> (depth - 8)) as u8)),
            }
        }
        self.frames += 1;
        let [y, cb, cr] = &self.narrowed;
        let sizes = [(width, height), (width.div_ceil(2), height), (width.div_ceil(2), height.div_ceil(2))];
        let chroma = match sizes.into_iter().find(|(across, down)| across * down == cb.len()) {
            Some(size) => Some([Plane::packed(cb, size)?, Plane::packed(cr, size)?]),
            None => None,
        };
        let pixel_aspect = Some(shape.num as f32 / shape.den as f32).filter(|ratio| (0.1..10.0).contains(ratio));
        let frame = Frame::new(time_s, Plane::packed(y, (width, height))?, chroma, self.range);
        Ok(Some(Frame { pixel_aspect: pixel_aspect.unwrap_or(1.0), ..frame }))
    }
}

/// A Y4M file as a video, timed by the rate in its header.
pub struct Y4mFile {
    stream: Y4mStream<BufReader<File>>,
    file_bytes: u64,
    path: PathBuf,
}

impl Y4mFile {
    pub fn new(file: BufReader<File>, file_bytes: u64, path: &Path) -> Result<Option<Self>> {
        let Some(stream) = Y4mStream::new(file)? else { return Ok(None) };
        let rate = stream.frames_per_s();
        ensure!(
            (0.01..=10_000.0).contains(&rate),
            "its frame rate of {rate} is outside the limit of 0.01 to 10000 a second"
        );
        Ok(Some(Self { stream, file_bytes, path: path.into() }))
    }
}

impl Video for Y4mFile {
    fn next_frame(&mut self) -> Result<Option<Frame<'_>>> {
        let first = self.stream.frames == 0;
        let time_s = self.stream.frames as f64 / self.frames_per_s();
        let frame = self.stream.next_frame(time_s).and_then(|frame| match frame {
            None if first => Err(anyhow!("the video has no frames")),
            frame => Ok(frame),
        });
        frame.with_context(|| format!("cannot read {}", self.path.display()))
    }

    fn duration_s(&self) -> Option<f64> {
        let frames = self.stream.frames as f64;
        let bytes = self.stream.bytes_read.load(Ordering::Relaxed) as f64;
        if frames == 0.0 || self.file_bytes == 0 {
            return None;
        }
        Some(frames * self.file_bytes as f64 / bytes / self.frames_per_s())
    }

    fn frames_per_s(&self) -> f64 {
        self.stream.frames_per_s()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn first_lumas(bytes: &[u8]) -> Result<Vec<u8>> {
        let mut stream = Y4mStream::new(bytes)?.context("left to ffmpeg")?;
        let mut lumas = Vec::new();
        while let Some(frame) = stream.next_frame(0.0)? {
            lumas.push(frame.luma.row(0)[0]);
        }
        Ok(lumas)
    }

    #[test]
    fn odd_sizes_and_ten_bits_are_read() {
        let samples = [800u16; 9 + 4 + 4].map(u16::to_le_bytes);
        let file = [b"YUV4MPEG2 W3 H3 F30:1 C420p10\nFRAME\n", samples.as_flattened()].concat();
        assert_eq!(first_lumas(&file).unwrap(), [200]);
    }

    #[test]
    fn a_huge_size_is_refused_before_it_is_allocated() {
        let error = first_lumas(b"YUV4MPEG2 W99999999999 H99999999999 F30:1\n").unwrap_err();
        assert!(error.to_string().contains("limit"), "{error}");
    }

    #[test]
    fn a_damaged_file_never_gives_more_frames_than_it_had() {
        let whole = [&b"YUV4MPEG2 W4 H2 F30:1 Cmono\n"[..], &b"FRAME\nabcdefgh".repeat(3)].concat();
        assert!(first_lumas(&whole[..whole.len() - 3]).unwrap_err().to_string().contains("middle of frame 2"));
        let mut random = fastrand::Rng::with_seed(7);
        for _ in 0..2000 {
            let mut bytes = whole[..random.usize(1..=whole.len())].to_vec();
            let at = random.usize(..bytes.len());
            bytes[at] = random.u8(..);
            assert!(first_lumas(&bytes).map_or(true, |lumas| lumas.len() <= 3));
        }
    }
}
