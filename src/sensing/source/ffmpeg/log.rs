//! What ffmpeg's log says of a video and of each of its frames.

use std::time::Instant;

use super::colour::Coding;

/// Formats that are only frames, one after another.
const WITHOUT_A_RATE: [&str; 6] = ["mjpeg", "mpjpeg", "image2", "image2pipe", "rawvideo", "mjpeg_2000"];
/// Bare streams, which may or may not state one.
const BARE_STREAMS: [&str; 6] = ["h264", "hevc", "m4v", "obu", "av1", "vvc"];
/// A stream in one of these, beside another, is a thumbnail.
const PICTURE_CODECS: [&str; 4] = ["mjpeg", "png", "bmp", "webp"];

/// One of the input's video streams.
#[derive(Clone, Debug)]
struct Stream {
    index: u32,
    is_cover: bool,
    is_default: bool,
    is_picture: bool,
}

/// What is known of the input before its first frame.
#[derive(Clone, Debug, Default)]
pub struct Contents {
    format: String,
    pub duration_s: Option<f64>,
    streams: Vec<Stream>,
    /// The one that ffmpeg decodes.
    chosen: Option<u32>,
}

impl Contents {
    pub fn has_no_rate(&self) -> bool {
        WITHOUT_A_RATE.contains(&self.format.as_str()) || self.format.ends_with("_pipe")
    }

    pub fn is_bare_stream(&self) -> bool {
        BARE_STREAMS.contains(&self.format.as_str())
    }

    /// A song's cover is no video.
    pub fn has_only_covers(&self) -> bool {
        !self.streams.is_empty() && self.streams.iter().all(|stream| stream.is_cover)
    }

    /// The stream that a player would show, if ffmpeg has taken another for being larger or first.
    pub fn better_stream(&self) -> Option<u32> {
        let merit = |stream: &&Stream| (!stream.is_cover, stream.is_default, !stream.is_picture);
        let chosen = self.streams.iter().find(|stream| Some(stream.index) == self.chosen)?;
        self.streams.iter().rev().max_by_key(merit).filter(|best| merit(best) > merit(&chosen)).map(|best| best.index)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct FrameFacts {
    pub stamp_s: Option<f64>,
    pub arrived: Instant,
    /// Its width over its height as it is shown. ffmpeg stretches every frame to the size of the first.
    pub aspect: Option<f32>,
    pub coding: Coding,
}

#[derive(Debug)]
pub enum Logged {
    /// It comes once, before the first frame.
    Contents(Contents),
    Frame(FrameFacts),
}

/// Reads the log a line at a time. The filter `showinfo` gives two lines for each frame, with its stamp in microseconds.
pub struct LogReader {
    /// Until they have been given.
    contents: Option<Contents>,
    frame: Option<FrameFacts>,
}

impl LogReader {
    pub fn new() -> Self {
        Self { contents: Some(Contents::default()), frame: None }
    }

    pub fn read(&mut self, line: &str) -> Option<Logged> {
        let word_after = |label: &str| line.split_once(label)?.1.split([' ', ',']).find(|word| !word.is_empty());
        let ratio_after = |label: &str, sign: char| {
            let (over, under) = word_after(label)?.split_once(sign)?;
            Some(over.parse::<f32>().ok()? / under.parse::<f32>().ok()?).filter(|ratio| ratio.is_normal())
        };
        if line.contains(" n:") && line.contains(" pts_time:") && !line.starts_with("[info]  ") {
            let pixel_aspect = ratio_after(" sar:", '/').filter(|ratio| (0.1..10.0).contains(ratio)).unwrap_or(1.0);
            let unfinished = self.frame.replace(FrameFacts {
                stamp_s: word_after(" pts:").and_then(|pts| pts.parse::<f64>().ok()).map(|us| us / 1e6),
                arrived: Instant::now(),
                aspect: ratio_after(" s:", 'x').map(|ratio| ratio * pixel_aspect),
                coding: Coding::default(),
            });
            return unfinished.map(Logged::Frame).or(self.contents.take().map(Logged::Contents));
        }
        if let Some(frame) = self.frame.take_if(|_| line.contains("color_range:")) {
            let [matrix, primaries, transfer] =
                ["color_space:", "color_primaries:", "color_trc:"].map(|label| word_after(label).unwrap_or_default());
            return Some(Logged::Frame(FrameFacts { coding: Coding::named(matrix, primaries, transfer), ..frame }));
        }
        let contents = self.contents.as_mut()?;
        if let Some(rest) = line.strip_prefix("[info] Input #0, ") {
            contents.format = rest.split(", from").next()?.into();
        } else if line.starts_with("[info]   Duration:") {
            let mut parts = word_after("Duration:")?.split(':');
            contents.duration_s = parts.try_fold(0.0, |sum, part| Some(60.0 * sum + part.parse::<f64>().ok()?));
        } else if let Some(rest) =
            line.strip_prefix("[info]").and_then(|rest| rest.trim_start().strip_prefix("Stream #0:"))
        {
            let index = rest.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()?;
            if rest.contains(" -> ") {
                contents.chosen = Some(index);
            } else if contents.chosen.is_none() {
                contents.streams.push(Stream {
                    index,
                    is_picture: PICTURE_CODECS.contains(&word_after(": Video:")?),
                    is_cover: rest.contains("(attached pic)"),
                    is_default: rest.contains("(default)"),
                });
            }
        }
        None
    }
}
