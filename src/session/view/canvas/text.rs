//! Lines of words as masks.

use std::collections::HashMap;
use std::sync::Arc;

use ab_glyph::{Font, FontRef, ScaleFont};
use image::{GrayImage, Luma};
use imageproc::drawing::draw_text_mut;

/// No picture has nearly so many lines. When there are more, such as a day of a song's clock, all are forgotten.
const MOST_KEPT: usize = 256;

/// It keeps the lines that it has set, by their words and their height in pixels.
pub struct Typesetter {
    font: FontRef<'static>,
    kept: HashMap<(String, u32), Arc<GrayImage>>,
}

impl Default for Typesetter {
    fn default() -> Self {
        let font = FontRef::try_from_slice(epaint_default_fonts::UBUNTU_LIGHT).expect("the typeface is built in");
        Self { font, kept: HashMap::new() }
    }
}

impl Typesetter {
    pub fn set(&mut self, words: &str, height_px: f32) -> Arc<GrayImage> {
        if self.kept.len() >= MOST_KEPT {
            self.kept.clear();
        }
        let height = (height_px.round() as u32).max(1);
        let draw = || {
            let scaled = self.font.as_scaled(height as f32);
            let width: f32 = words.chars().map(|letter| scaled.h_advance(scaled.glyph_id(letter))).sum();
            let mut mask = GrayImage::new(width.ceil() as u32 + 2, height + 1);
            draw_text_mut(&mut mask, Luma([255]), 1, 0, height as f32, &self.font, words);
            Arc::new(mask)
        };
        self.kept.entry((words.into(), height)).or_insert_with(draw).clone()
    }
}
