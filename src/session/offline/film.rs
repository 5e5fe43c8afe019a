//! Writes a film of the stage, with the sound attached.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};

use crate::base::interrupt;
use crate::io::store::Output;
use crate::sensing::source::ffmpeg::{self, Encoder};
use crate::session::pipeline::FrameOutput;
use crate::session::view::scene::Scene;
use crate::session::view::shot::Shot;
use crate::session::view::stage::{Stage, Viewing};
use crate::settings::View;
use crate::sound::mapping::Mapping;

const EXTENSIONS: [&str; 5] = ["mp4", "mov", "mkv", "webm", "avi"];
/// Of a film that is made from a track.
const USUAL_SIZE_PX: [u32; 2] = [1280, 720];
const USUAL_FRAMES_PER_S: f64 = 30.0;

/// A size that is legible and still small enough to share. Encoders need even sides.
pub fn picture_size(aspect: f32, source_height: usize) -> [u32; 2] {
    let height = (source_height as f32).clamp(480.0, 720.0).min(1920.0 / aspect);
    [height * aspect, height].map(|side| ((side / 2.0).round() as u32).max(1) * 2)
}

/// A video in the making.
pub struct Film {
    output: Output,
    /// The pictures alone. It is never committed.
    silent: Output,
    encoder: Option<Encoder>,
    frames_per_s: f64,
    frames: u64,
    /// The one that was asked for, or else that of the first frame.
    size_px: Option<[u32; 2]>,
    /// In place of that of the settings.
    pub view: Option<View>,
    stage: Stage,
    scene: Scene,
    /// That of the last frame that had one. A track has none.
    shot: Option<Shot>,
}

impl Film {
    /// `frames_per_s` is the source's, if it has pictures.
    pub fn create(
        path: &Path,
        size_px: Option<[u32; 2]>,
        frames_per_s: Option<f64>,
        mapping: &Arc<Mapping>,
    ) -> Result<Self> {
        let known = path
            .extension()
            .is_some_and(|extension| EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known)));
        ensure!(known, "cannot write {}: a video's name must end in .{}", path.display(), EXTENSIONS.join(", ."));
        Ok(Self {
            output: Output::create(path)?,
            silent: Output::create(path)?,
            encoder: None,
            frames_per_s: frames_per_s.map_or(USUAL_FRAMES_PER_S, |rate| rate.clamp(10.0, 60.0)),
            frames: 0,
            size_px: size_px.or(frames_per_s.is_none().then_some(USUAL_SIZE_PX)),
            view: None,
            stage: Stage::default(),
            scene: Scene::new(mapping.clone()),
            shot: None,
        })
    }

    /// `source_height` is that of the picture from which the `shot` was taken.
    pub fn add(&mut self, frame: &FrameOutput, shot: Option<Shot>, source_height: usize) -> Result<()> {
        let movers = &frame.movers;
        if self.size_px.is_some() {
            self.show_until(movers.time_s)?;
        }
        self.size_px.get_or_insert_with(|| picture_size(movers.aspect, source_height));
        if shot.is_some() {
            self.scene.update(frame);
        } else {
            self.scene.update_without_a_picture(frame);
        }
        self.shot = shot.or(self.shot.take().map(|last| Shot { shadow: None, ..last }));
        Ok(())
    }

    /// The film's rate is steady, so the stage is drawn at its own times, whatever the source's are.
    fn show_until(&mut self, time_s: f64) -> Result<()> {
        let size_px = self.size_px.unwrap_or(USUAL_SIZE_PX);
        let encoder = match &mut self.encoder {
            Some(encoder) => encoder,
            empty => empty.insert(Encoder::create(self.silent.draft_path(), size_px.into(), self.frames_per_s)?),
        };
        let view = self.view.as_ref().unwrap_or(&self.scene.mapping.settings.view);
        let view = &if self.shot.is_some() { view.clone() } else { view.without_a_camera() };
        let shots: Vec<_> = self.shot.iter().map(|shot| (shot.clone(), [0.0, 1.0])).collect();
        while self.frames < (time_s * self.frames_per_s).round() as u64 {
            interrupt::check()?;
            let viewing =
                Viewing { size_px, time_s: self.frames as f64 / self.frames_per_s, view, shots: &shots, taken: &[] };
            encoder.write(self.stage.draw(&self.scene, &viewing)).with_context(|| self.output.fault())?;
            self.frames += 1;
        }
        Ok(())
    }

    pub fn finish(mut self, end_s: f64, sound: &Path) -> Result<Output> {
        self.show_until(end_s.max(self.frames_per_s.recip()))?;
        let finished = self.encoder.map_or(Ok(()), Encoder::finish);
        finished
            .and_then(|()| ffmpeg::attach_sound(self.silent.draft_path(), sound, self.output.draft_path()))
            .with_context(|| self.output.fault())?;
        Ok(self.output)
    }
}
