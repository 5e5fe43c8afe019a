//! A motiongram or a panorama as a picture file, with a column for each frame.

use std::io::Cursor;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use image::{DynamicImage, ImageFormat, RgbImage};

use crate::base::glance::Glance;
use crate::io::store::Output;
use crate::session::pipeline::{FrameOutput, FrameSink};
use crate::session::view::picture::column_of;

/// When it has come to this width, each two columns become one. Viewers refuse much wider pictures.
const MOST_COLUMNS: usize = 32_000;
const MOST_ROWS: usize = 1080;

pub struct StripFile {
    output: Output,
    format: ImageFormat,
    columns: Vec<Vec<[u8; 3]>>,
    frames_a_column: u32,
    /// The frames that make the next column, and how many they are.
    sum: Vec<[u32; 3]>,
    summed_frames: u32,
    is_motion: bool,
    /// The video's.
    pub height_px: usize,
}

impl StripFile {
    /// By the ending of its name.
    pub fn format_of(path: &Path) -> Option<ImageFormat> {
        ImageFormat::from_path(path).ok().filter(|format| [ImageFormat::Png, ImageFormat::Jpeg].contains(format))
    }

    pub fn create(path: &Path) -> Result<Self> {
        let format = Self::format_of(path)
            .with_context(|| format!("cannot write {}: a picture's name must end in .png or .jpg", path.display()))?;
        Ok(Self {
            output: Output::create(path)?,
            format,
            columns: Vec::new(),
            frames_a_column: 1,
            sum: Vec::new(),
            summed_frames: 0,
            is_motion: false,
            height_px: 1,
        })
    }

    fn add(&mut self, column: &[[u8; 3]]) {
        self.sum.resize(column.len(), [0; 3]);
        for (sum, &level) in self.sum.as_flattened_mut().iter_mut().zip(column.as_flattened()) {
            *sum += u32::from(level);
        }
        self.summed_frames += 1;
        if self.summed_frames < self.frames_a_column {
            return;
        }
        self.columns.push(self.sum.drain(..).map(|sums| sums.map(|sum| (sum / self.summed_frames) as u8)).collect());
        self.summed_frames = 0;
        if self.columns.len() == MOST_COLUMNS {
            let mean = |(a, b): (&[u8; 3], &[u8; 3])| [0, 1, 2].map(|at| a[at].midpoint(b[at]));
            self.columns =
                self.columns.chunks(2).map(|pair| pair[0].iter().zip(&pair[1]).map(mean).collect()).collect();
            self.frames_a_column *= 2;
        }
    }

    /// As high as the video. A motiongram's greatest motion is white.
    fn picture(&self) -> RgbImage {
        let brightest = self.columns.iter().flatten().map(|colour| colour[0]).max().unwrap_or(0);
        let gain = if self.is_motion { 255.0 / f32::from(brightest.max(1)) } else { 1.0 };
        let height = self.height_px.min(MOST_ROWS);
        RgbImage::from_fn(self.columns.len() as u32, height as u32, |x, y| {
            let column = &self.columns[x as usize];
            let place = ((y as f32 + 0.5) * column.len() as f32 / height as f32 - 0.5).max(0.0);
            let [above, below] = [place as usize, place as usize + 1].map(|row| column[row.min(column.len() - 1)]);
            let level = |at: usize| f32::from(above[at]) * (1.0 - place.fract()) + f32::from(below[at]) * place.fract();
            image::Rgb([0, 1, 2].map(|at| (gain * level(at) + 0.5) as u8))
        })
    }

    pub fn finish(self) -> Result<Output> {
        let write = || -> Result<()> {
            ensure!(!self.columns.is_empty(), "the video has no frames");
            let picture = DynamicImage::from(self.picture());
            let picture = if self.is_motion { picture.into_luma8().into() } else { picture };
            let mut bytes = Cursor::new(Vec::new());
            picture.write_to(&mut bytes, self.format)?;
            Ok(std::io::Write::write_all(&mut self.output.file()?, bytes.get_ref())?)
        };
        write().with_context(|| self.output.fault())?;
        Ok(self.output)
    }
}

impl FrameSink for StripFile {
    fn take(&mut self, frame: &FrameOutput) -> Result<()> {
        let glance = frame.movers.glance.as_deref();
        if let Some(column) = glance.and_then(column_of) {
            self.is_motion = matches!(glance, Some(Glance::Motion(_)));
            self.add(&column);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_film_of_any_length_fits_and_keeps_its_order() {
        let folder = tempfile::tempdir().unwrap();
        let mut strip = StripFile::create(&folder.path().join("a.PNG")).unwrap();
        for frame in 0..100_000 {
            strip.add(&[[(frame / 400) as u8; 3]]);
        }
        let picture = strip.picture();
        assert_eq!(picture.dimensions(), (25_000, 1));
        assert!(picture.enumerate_pixels().all(|(x, _, pixel)| u32::from(pixel.0[0]) == x / 100));
    }
}
