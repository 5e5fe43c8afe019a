//! Workloads of making sound, and of locating it.

use anyhow::{Context, Result};

use crate::base::body::{BodyPart, Part};
use crate::base::mover::{Mover, Movers};
use crate::base::signal::{Measure, Reading, Readings};
use crate::sensing::locate::{Array, Locator, SetUp};
use crate::sensing::source::scenes::Disc;
use crate::session::pipeline::Pipeline;
use crate::settings::{Settings, presets};
use crate::sound::engine::{DirectEngine, Patch, SoundFrame};

/// Movers that never stop moving, before the pipeline and the engine.
pub struct Sound {
    patch: std::sync::Arc<Patch>,
    engine: DirectEngine,
    pipeline: Pipeline,
    movers: u32,
    /// They go round this many times as fast as at first.
    pub pace: f32,
    frames: u32,
    out: Vec<SoundFrame>,
}

impl Sound {
    pub fn new(preset: &str, movers: u32, assignments: &[&str]) -> Result<Self> {
        let mut settings = Settings::default();
        presets::apply_built_in(&mut settings, preset)?;
        for assignment in assignments {
            settings.assign(assignment)?;
        }
        let patch = Patch::new(&settings)?;
        let out = vec![[0.0; 2]; patch.rate_hz as usize / 30];
        Ok(Self {
            engine: DirectEngine::new(&patch),
            pipeline: Pipeline::new(&patch),
            patch,
            movers,
            pace: 1.0,
            frames: 0,
            out,
        })
    }

    /// Gives the largest of its frames' first samples.
    pub fn play_a_second(&mut self) -> Result<f32> {
        let mut peak = 0.0f32;
        for _ in 0..30 {
            let time_s = f64::from(self.frames) / 30.0;
            self.frames += 1;
            let list = (0..self.movers).map(|id| wanderer(id, self.pace * time_s as f32)).collect();
            let mut movers = Movers { list, ..Movers::none(time_s) };
            if !self.patch.settings().music.players.is_empty() {
                embody(&mut movers);
            }
            let frame = self.pipeline.step(movers, &mut [])?;
            self.engine.take(&self.patch, frame.sound());
            self.engine.render(&mut self.out);
            peak = peak.max(self.out[0][0].abs());
        }
        Ok(peak)
    }
}

fn wanderer(id: u32, time_s: f32) -> Mover {
    let Disc { x, y, .. } = Disc::circling(time_s * (0.2 + 0.01 * (id % 16) as f32) + 0.37 * (id % 16) as f32);
    Mover { id, x, y, w: 0.1, h: 0.1, motion: 0.2 + 0.6 * x, luma: y, body: None }
}

/// Makes each mover the right hand of a person of its own, whose mouth opens as it goes to the right.
fn embody(movers: &mut Movers) {
    for (person, mover) in (1..).zip(&mut movers.list) {
        mover.body = Some(BodyPart { part: Part::RightHand, person, posture: Default::default() });
        let mut readings = Readings::unknown(Some(person));
        readings.set(Measure::Mouth, Reading::Known(mover.x));
        movers.signals.push(readings);
    }
}

/// Eight microphones at 48 kHz, each of which hears the same noise a sample later than the last.
pub struct Microphones {
    locator: Locator,
    second: Vec<Vec<f32>>,
}

impl Microphones {
    pub fn new() -> Result<Self> {
        let mut random = fastrand::Rng::with_seed(1);
        let noise: Vec<f32> = (0..48_008).map(|_| random.f32() - 0.5).collect();
        Ok(Self {
            locator: Locator::new(
                &SetUp::new(Array::built_in("circle").context("there is no circle")??, None, 343.0)?,
                48_000,
                0.25,
            ),
            second: noise.windows(48_000).take(8).map(Vec::from).collect(),
        })
    }

    /// Gives the number of segments.
    pub fn locate_a_second(&mut self) -> usize {
        self.locator.push(&self.second).len()
    }
}
