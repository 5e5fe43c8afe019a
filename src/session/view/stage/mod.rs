//! The one drawing of a scene. It remembers nothing: the same scene, time and seed give the same picture.
//!
//! Whatever is large follows the sound slowly, and whatever is quick is small, so that nothing flashes (WCAG 2.3.1).

mod backdrop;
mod exercise;
pub mod figure;
mod invitation;
mod labels;
mod moment;
mod ribbons;
mod ruler;
#[cfg(test)]
mod tests;
mod worlds;

use image::RgbaImage;

pub use invitation::waving_body;
#[cfg(feature = "window")]
pub use labels::headline;

use super::canvas::{Bounds, Canvas, Photo};
use super::scene::Scene;
use super::shot::Shot;
use crate::settings::{Look, View};
use labels::Labels;
use moment::Moment;

/// How a scene is to be seen.
pub struct Viewing<'a> {
    pub size_px: [u32; 2],
    /// On the scene's clock. What is drawn moves on after the scene's last frame.
    pub time_s: f64,
    pub view: &'a View,
    /// Each source's, with its left and right edge in the joined picture.
    pub shots: &'a [(Shot, [f32; 2])],
    /// Where the window has words of its own, in fractions of the whole drawing. No label is put there.
    pub taken: &'a [Bounds],
}

#[derive(Default)]
pub struct Stage {
    canvas: Canvas,
}

impl Stage {
    pub fn draw(&mut self, scene: &Scene, viewing: &Viewing) -> &RgbaImage {
        let canvas = &mut self.canvas;
        let shows_camera = viewing.view.look == Look::Camera;
        canvas.begin(viewing.size_px, scene.aspect, shows_camera);
        let moment = Moment::new(scene, viewing.time_s, viewing.view.look);
        let field = canvas.field;
        let shots = viewing
            .shots
            .iter()
            .map(|(shot, [left, right])| (shot, Bounds { min: field.at(*left, 0.0), max: field.at(*right, 1.0) }));

        if !shows_camera {
            backdrop::draw(canvas, &moment);
        }
        if scene.guidance.is_none() {
            worlds::draw_scenery(canvas, &moment);
        }
        for (shot, bounds) in shots.clone().filter(|_| moment.look == Look::Shadow) {
            if let Some(shadow) = &shot.shadow {
                backdrop::draw_shadow(canvas, &moment, shadow, bounds);
            }
        }
        let mut labels = Labels::new(canvas, viewing.taken);
        if viewing.view.labels {
            ruler::draw(canvas, &moment, &mut labels);
        }
        for shown in &scene.figures {
            figure::draw_in_look(canvas, &moment, shown);
        }
        if let Some(guidance) = &scene.guidance {
            exercise::draw(canvas, guidance);
        }
        invitation::draw(canvas, &moment);
        ribbons::draw_trails(canvas, &moment);
        worlds::draw_sounds(canvas, &moment);
        ribbons::draw_movers(canvas, &moment);
        if viewing.view.labels {
            labels.name_all(canvas, &moment);
        }

        let photos = shots.filter_map(|(shot, bounds)| Some(Photo { image: shot.picture.as_deref()?, bounds }));
        canvas.finish(&photos.filter(|_| shows_camera).collect::<Vec<_>>())
    }
}
