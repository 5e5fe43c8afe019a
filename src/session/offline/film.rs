//! Writes the video with the track drawn over it and the sound attached.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use image::imageops::{self, FilterType};
use image::{DynamicImage, RgbaImage};

use crate::base::mover::Movers;
use crate::io::store::Output;
use crate::sensing::source::ffmpeg::{self, Encoder};
use crate::session::view::overlay::Overlay;
use crate::session::view::{self, Marker};
use crate::sound::mapping::{Cue, Mapping};

const EXTENSIONS: [&str; 5] = ["mp4", "mov", "mkv", "webm", "avi"];

/// A size that is legible and still small enough to share. Encoders need even sides.
pub fn picture_size(aspect: f32, source_height: usize) -> (u32, u32) {
    let height = (source_height as f32).clamp(480.0, 720.0).min(1920.0 / aspect);
    let even = |side: f32| ((side / 2.0).round() as u32).max(1) * 2;
    (even(height * aspect), even(height))
}

/// A film keeps its first size, so a picture of another shape gets black bars.
fn fitted(picture: RgbaImage, (width, height): (u32, u32)) -> RgbaImage {
    if picture.dimensions() == (width, height) {
        return picture;
    }
    let picture = DynamicImage::from(picture).resize(width, height, FilterType::Triangle);
    let mut whole = RgbaImage::from_pixel(width, height, [0, 0, 0, 255].into());
    let [left, top] = [width - picture.width(), height - picture.height()].map(|spare| i64::from(spare / 2));
    imageops::replace(&mut whole, &picture, left, top);
    whole
}

/// A video in the making.
pub struct Film {
    output: Output,
    /// The pictures alone. It is never committed.
    silent: Output,
    encoder: Option<Encoder>,
    frames_per_s: f64,
    frames: u64,
    shown: Option<RgbaImage>,
    overlay: Overlay,
    markers: Vec<Marker>,
}

impl Film {
    pub fn create(path: &Path, frames_per_s: f64, mapping: &Mapping) -> Result<Self> {
        let known = path
            .extension()
            .is_some_and(|extension| EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known)));
        ensure!(known, "cannot write {}: a video's name must end in .{}", path.display(), EXTENSIONS.join(", ."));
        Ok(Self {
            output: Output::create(path)?,
            silent: Output::create(path)?,
            encoder: None,
            frames_per_s: frames_per_s.clamp(10.0, 60.0),
            frames: 0,
            shown: None,
            overlay: Overlay::new(view::bands(mapping))?,
            markers: Vec::new(),
        })
    }

    pub fn add(&mut self, picture: RgbaImage, movers: &Movers, cues: &[Cue]) -> Result<()> {
        self.show_until(movers.time_s)?;
        view::update_markers(&mut self.markers, movers, cues);
        let drawn = self.overlay.draw(picture, &view::skeleton::segments(&movers.poses), &self.markers);
        let size = self.shown.as_ref().unwrap_or(&drawn).dimensions();
        self.shown = Some(fitted(drawn, size));
        Ok(())
    }

    /// The film's rate is steady, so a picture is repeated or left out where the source's is not.
    fn show_until(&mut self, time_s: f64) -> Result<()> {
        let Some(picture) = &self.shown else { return Ok(()) };
        let encoder = match &mut self.encoder {
            Some(encoder) => encoder,
            empty => empty.insert(Encoder::create(self.silent.draft_path(), picture.dimensions(), self.frames_per_s)?),
        };
        while self.frames < (time_s * self.frames_per_s).round().max(1.0) as u64 {
            encoder.write(picture).with_context(|| self.output.fault())?;
            self.frames += 1;
        }
        Ok(())
    }

    pub fn finish(mut self, end_s: f64, sound: &Path) -> Result<Output> {
        self.show_until(end_s)?;
        let finished = self.encoder.map_or(Ok(()), Encoder::finish);
        finished
            .and_then(|()| ffmpeg::attach_sound(self.silent.draft_path(), sound, self.output.draft_path()))
            .with_context(|| self.output.fault())?;
        Ok(self.output)
    }
}
