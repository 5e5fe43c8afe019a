//! Made-up dancers on the stage.

use std::sync::Arc;

use anyhow::Result;
use image::{GrayImage, RgbaImage};

use crate::base::body::point::INDEX_FINGERS;
use crate::base::body::{BodyPart, Part, Pose};
use crate::base::mover::{Mover, Movers, motion_of_speed};
use crate::session::pipeline::Pipeline;
use crate::session::view::scene::Scene;
use crate::session::view::shot::{Shadow, Shot};
use crate::session::view::stage::{Stage, Viewing, waving_body};
use crate::settings::{Settings, presets};
use crate::sound::engine::Patch;

const FRAMES_PER_S: f64 = 30.0;
const ASPECT: f32 = 16.0 / 9.0;
/// They wave this many times as fast as the figure that invites.
const HURRY: f64 = 4.0;

pub struct StageShow {
    pipeline: Pipeline,
    scene: Scene,
    stage: Stage,
    shots: [(Shot, [f32; 2]); 1],
    frames: u64,
    /// So many people dance, side by side.
    pub dancers: u32,
}

impl StageShow {
    /// The labels are on.
    pub fn new(preset: &str, look: &str, dancers: u32) -> Result<Self> {
        let mut settings = Settings::default();
        presets::apply_built_in(&mut settings, preset)?;
        settings.assign(&format!("view.look={look}"))?;
        settings.assign("music.soundfont=built-in")?;
        let patch = Patch::new(&settings)?;
        let picture = RgbaImage::from_fn(960, 540, |x, y| [(x / 4) as u8, (y / 3) as u8, 120, 255].into());
        let is_somebody = |x: u32, y: u32| y > 50 && x % 105 > 60 - y / 8 && x / 105 < dancers;
        let shape = GrayImage::from_fn(420, 236, |x, y| [if is_somebody(x, y) { 255 } else { 0 }].into());
        let shot = Shot { picture: Some(Arc::new(picture)), shadow: Some(Shadow::after(None, shape, 0.0)) };
        let (pipeline, scene) = (Pipeline::new(&patch), Scene::new(patch.mapping.clone()));
        Ok(Self { pipeline, scene, stage: Stage::default(), shots: [(shot, [0.0, 1.0])], frames: 0, dancers })
    }

    /// Plays one frame, at 30 a second.
    pub fn step(&mut self) -> Result<()> {
        let time_s = self.frames as f64 / FRAMES_PER_S;
        self.frames += 1;
        let mut movers = Movers { aspect: ASPECT, ..Movers::none(time_s) };
        for person in 1..=self.dancers {
            let [before, mut body] = [time_s - 1.0 / FRAMES_PER_S, time_s]
                .map(|time_s| waving_body(HURRY * time_s + f64::from(person), ASPECT));
            let speeds = INDEX_FINGERS
                .map(|hand| (body[hand].x - before[hand].x).hypot(body[hand].y - before[hand].y) * FRAMES_PER_S as f32);
            for point in &mut body {
                point.x += (person as f32 - 0.5) / self.dancers as f32 - 0.5;
            }
            for (side, part) in Part::HANDS.into_iter().enumerate() {
                let (hand, motion) = (body[INDEX_FINGERS[side]], motion_of_speed(speeds[side]));
                let body = Some(BodyPart { part, person, posture: Default::default() });
                let id = 2 * person + side as u32;
                movers
                    .list
                    .push(Mover { id, x: hand.x, y: hand.y, w: 0.04, h: 0.07, motion, luma: 0.5, body }.tidied());
            }
            movers.poses.push(Pose { person, body: Some(body), hands: [None; 2], face: None });
        }
        self.scene.update(&self.pipeline.step(movers, &mut [])?);
        Ok(())
    }

    /// Draws a copy of the scene, as the window does.
    pub fn draw(&mut self, size_px: [u32; 2]) -> &RgbaImage {
        let scene = self.scene.clone();
        let view = &scene.mapping.settings.view;
        self.stage.draw(&scene, &Viewing { size_px, time_s: scene.time_s, view, shots: &self.shots, taken: &[] })
    }
}
