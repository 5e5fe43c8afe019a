//! YUV4MPEG2, from a file or from a pipe.

use std::io::{self, BufRead, BufReader, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use anyhow::{Context, Result, bail, ensure};

use super::frame::check_size;
use super::video::{ASSUMED_FRAMES_PER_S, assumed_rate_notice, unused_rate_notice};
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
    states_its_rate: bool,
    /// The planes at 8 bits. They are copied even then, since the decoder does not lend them for long enough.
    narrowed: [Vec<u8>; 3],
    frames: u64,
}

impl<R: BufRead> Y4mStream<R> {
    pub fn new(mut input: R) -> Result<Self> {
        // The size is checked first, because the decoder allocates a frame as soon as it has read it.
        let header = header_of(input.fill_buf()?);
        let side = |tag| field(&header, tag)?.parse().ok();
        let (width, height) = side('W').zip(side('H')).context("its Y4M header gives no width and height")?;
        check_size(width, height)?;
        let bytes_read = Arc::new(AtomicU64::new(0));
        let decoder = match y4m::decode(Counted { input, bytes: bytes_read.clone() }) {
            Ok(decoder) => decoder,
            Err(y4m::Error::OutOfMemory) => bail!("one frame is larger than the limit of 1 GiB"),
            Err(_) => bail!("its Y4M header is damaged"),
        };
        // Untagged colour is video range by convention, and untagged grey is full range, as in ffmpeg.
        let grey = header.contains(" Cmono") && !header.contains("XCOLORRANGE=LIMITED");
        let range = if header.contains("XCOLORRANGE=FULL") || grey { Range::Full } else { Range::Limited };
        let states_its_rate = field(&header, 'F').is_some_and(|rate| rate != "0:0");
        Ok(Self { decoder, bytes_read, range, states_its_rate, narrowed: Default::default(), frames: 0 })
    }

    pub fn frames_per_s(&self) -> f64 {
        let y4m::Ratio { num, den } = self.decoder.get_framerate();
        num as f64 / den as f64
    }

    /// Reads the next frame. Returns false at the end.
    pub fn advance(&mut self) -> Result<bool> {
        let depth = self.decoder.get_bit_depth();
        let number = self.frames;
        let start = self.bytes_read.load(Ordering::Relaxed);
        let planes = match self.decoder.read_frame() {
            Ok(frame) => frame,
            Err(y4m::Error::EOF) if self.bytes_read.load(Ordering::Relaxed) - start < 4 => return Ok(false),
            Err(y4m::Error::EOF) => bail!("is cut short in the middle of frame {number}"),
            Err(y4m::Error::IoError(error)) => bail!("broke off at frame {number}: {error}"),
            Err(_) => bail!("is damaged at frame {number}"),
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
        Ok(true)
    }

    /// Those of the last frame, with its width and range.
    pub fn planes(&mut self) -> (&mut [Vec<u8>; 3], usize, Range) {
        (&mut self.narrowed, self.decoder.get_width(), self.range)
    }

    /// The one that was read last.
    pub fn frame(&self, time_s: f64) -> Result<Frame<'_>> {
        let (width, height) = (self.decoder.get_width(), self.decoder.get_height());
        let shape = self.decoder.get_pixel_aspect();
        let [y, cb, cr] = &self.narrowed;
        let sizes = [(width.div_ceil(2), height.div_ceil(2)), (width.div_ceil(2), height), (width, height)];
        let chroma = match sizes.into_iter().find(|(across, down)| across * down == cb.len()) {
            Some(size) => Some([Plane::packed(cb, size)?, Plane::packed(cr, size)?]),
            None => None,
        };
        let pixel_aspect = Some(shape.num as f32 / shape.den as f32).filter(|ratio| (0.1..10.0).contains(ratio));
        let frame = Frame::new(time_s, Plane::packed(y, (width, height))?, chroma, self.range);
        Ok(Frame { pixel_aspect: pixel_aspect.unwrap_or(1.0), ..frame })
    }
}

fn header_of(start: &[u8]) -> String {
    String::from_utf8_lossy(start.split(|&byte| byte == b'\n').next().unwrap_or_default()).into()
}

fn field(header: &str, tag: char) -> Option<&str> {
    header.split(' ').find_map(|field| field.strip_prefix(tag))
}

/// A Y4M file or pipe as a video, timed by the rate in its header.
pub struct Y4mFile {
    stream: Y4mStream<BufReader<Box<dyn Read + Send>>>,
    /// 0 for a pipe.
    file_bytes: u64,
    name: String,
    frames_per_s: f64,
    notices: Vec<String>,
}

impl Y4mFile {
    /// By its first bytes. Rarer layouts are left to ffmpeg.
    pub fn can_read(start: &[u8]) -> bool {
        const LAYOUTS: [&str; 14] = [
            "mono", "mono12", "420", "420p10", "420p12", "420jpeg", "420paldv", "420mpeg2", "422", "422p10", "422p12",
            "444", "444p10", "444p12",
        ];
        start.starts_with(b"YUV4MPEG2") && field(&header_of(start), 'C').is_none_or(|layout| LAYOUTS.contains(&layout))
    }

    pub fn new(bytes: Box<dyn Read + Send>, file_bytes: u64, name: &str, given_per_s: Option<f64>) -> Result<Self> {
        let stream = Y4mStream::new(BufReader::new(bytes))?;
        let (rate, notice) = match given_per_s {
            _ if stream.states_its_rate => (stream.frames_per_s(), given_per_s.map(|_| unused_rate_notice(name))),
            Some(given_per_s) => (given_per_s, None),
            None => (ASSUMED_FRAMES_PER_S, Some(assumed_rate_notice(name))),
        };
        ensure!(
            (0.01..=10_000.0).contains(&rate),
            "its frame rate of {rate} is outside the limit of 0.01 to 10000 a second"
        );
        Ok(Self { stream, file_bytes, name: name.into(), frames_per_s: rate, notices: notice.into_iter().collect() })
    }
}

impl Video for Y4mFile {
    fn next_frame(&mut self) -> Result<Option<Frame<'_>>> {
        let is_first = self.stream.frames == 0;
        let time_s = self.stream.frames as f64 / self.frames_per_s;
        match self.stream.advance() {
            Ok(true) => return self.stream.frame(time_s).map(Some),
            Ok(false) => ensure!(!is_first, "cannot read {}: the video has no frames", self.name),
            Err(error) if is_first => bail!("cannot read {}: it {error}", self.name),
            Err(error) => self.notices.push(format!("{} {error}, and {time_s:.1} s of it are used", self.name)),
        }
        Ok(None)
    }

    fn duration_s(&self) -> Option<f64> {
        let frames = self.stream.frames as f64;
        let bytes = self.stream.bytes_read.load(Ordering::Relaxed) as f64;
        if frames == 0.0 || self.file_bytes == 0 {
            return None;
        }
        Some(frames * self.file_bytes as f64 / bytes / self.frames_per_s)
    }

    fn frames_per_s(&self) -> f64 {
        self.frames_per_s
    }

    fn take_notices(&mut self) -> Vec<String> {
        std::mem::take(&mut self.notices)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn first_lumas(bytes: &[u8]) -> Result<Vec<u8>> {
        let mut stream = Y4mStream::new(bytes)?;
        let mut lumas = Vec::new();
        while stream.advance()? {
            lumas.push(stream.frame(0.0)?.luma.row(0)[0]);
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
