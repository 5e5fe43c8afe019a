//! Workloads of making sound, and of locating it.

use anyhow::{Context, Result};

use crate::base::mover::{Mover, Movers};
use crate::sensing::locate::{Array, Locator, SetUp};
use crate::sensing::source::scenes::Disc;
use crate::settings::Settings;
use crate::sound::engine::{Engine, Patch, SoundFrame};
use crate::sound::mapping::Mapper;

/// Movers that never stop moving, before the engine.
pub struct Sound {
    patch: std::sync::Arc<Patch>,
    engine: Engine,
    mapper: Mapper,
    movers: u32,
    frames: u32,
    out: Vec<SoundFrame>,
}

impl Sound {
    pub fn new(movers: u32, assignments: &[&str]) -> Result<Self> {
        let mut settings = Settings::default();
        for assignment in assignments {
            settings.assign(assignment)?;
        }
        let patch = Patch::new(&settings)?;
        let rate_hz = settings.output.rate;
        Ok(Self {
            engine: Engine::new(rate_hz),
            mapper: Mapper::new(patch.mapping.clone()),
            patch,
            movers,
            frames: 0,
            out: vec![[0.0; 2]; rate_hz as usize / 30],
        })
    }

    /// Gives its last sample.
    pub fn play_a_second(&mut self) -> f32 {
        for _ in 0..30 {
            self.frames += 1;
            let movers = Movers {
                list: (0..self.movers).map(|id| wanderer(id, self.frames as f32 / 30.0)).collect(),
                ..Movers::none(0.0)
            };
            self.engine.cue(&self.patch, self.mapper.map(&movers));
            self.engine.render(&self.patch, &mut self.out);
        }
        self.out[self.out.len() - 1][0]
    }
}

fn wanderer(id: u32, time_s: f32) -> Mover {
    let Disc { x, y, .. } = Disc::circling(time_s * (0.2 + 0.01 * (id % 16) as f32) + 0.37 * (id % 16) as f32);
    Mover { id, x, y, w: 0.1, h: 0.1, motion: 0.2 + 0.6 * x, luma: y, body: None }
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
