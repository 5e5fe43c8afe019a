//! What is heard in a trial.

use anyhow::Result;

use super::protocol::Model;
use crate::base::mover::{Mover, Movers, motion_of_speed};
use crate::base::units::lerp;
use crate::settings::{DistanceModel, LevelLaw};
use crate::sound::engine::{self, Patch, SoundFrame};
use crate::sound::mapping::{Mapper, Place};
use crate::sound::sample::Sound;
use crate::sound::space::Models;

/// Corners in the picture, passed at an even speed.
pub type Shape = &'static [[f32; 2]];

/// Between the two sounds of a pair.
const GAP_S: f64 = 0.5;

/// A description of a sound, which is rendered when it is to be played.
#[derive(Clone)]
pub enum Stimulus {
    /// The sample voice's sound.
    Placed(Place),
    Pair(Model, [Place; 2]),
    /// The voices on one note after another, straight ahead.
    Tones {
        notes: Vec<f32>,
        luma: f32,
        seconds: f64,
    },
    /// A mover on a path, once for each factor, by which its time is divided. If `held` it stays in the
    /// middle and takes the same time, so that only its motion differs.
    Paths {
        shape: Shape,
        luma: f32,
        seconds: f64,
        speed_factors: Vec<f32>,
        held: bool,
    },
}

impl Stimulus {
    pub fn render(&self, patch: &Patch, sound: &Sound) -> Result<Vec<SoundFrame>> {
        let gap = vec![[0.0; 2]; (GAP_S * f64::from(patch.rate_hz)) as usize];
        Ok(match self {
            Self::Placed(place) => engine::place_sound(patch, sound, *place)?,
            Self::Pair(model, [first, second]) => {
                let mut space = patch.settings().space.clone();
                space.distance = match model {
                    Model::Level | Model::Measured => DistanceModel::Level,
                    Model::NearField => DistanceModel::NearField,
                    Model::Sphere => DistanceModel::Sphere,
                };
                if *model == Model::Measured {
                    space.level = LevelLaw::Hrtf;
                }
                let patch = patch.with_models(Models::new(&space, patch.models.hrtf.clone(), patch.rate_hz));
                let mut clip = engine::place_sound(&patch, sound, *first)?;
                clip.resize(sound.samples.len() + gap.len(), [0.0; 2]);
                [clip, engine::place_sound(&patch, sound, *second)?].concat()
            }
            Self::Tones { notes, luma, seconds } => {
                // It fades within its time.
                let held_s = (seconds - f64::from(patch.settings().smoothing.release_ms) / 1000.0).max(0.05);
                notes
                    .iter()
                    .flat_map(|&note| {
                        engine::perform(patch, held_s, |_| {
                            vec![patch.mapping.signal(1, [0.5; 2], Some(note), *luma, 0.5)]
                        })
                    })
                    .collect()
            }
            &Self::Paths { shape, luma, seconds, ref speed_factors, held } => {
                let pass = |&factor: &f32| {
                    let mut mapper = Mapper::new(patch.mapping.clone());
                    let own_s = if held { seconds } else { seconds / f64::from(factor) };
                    let widths: f32 = shape
                        .array_windows()
                        .map(|[a, b]| (a[0] - b[0]).hypot((a[1] - b[1]) / Movers::USUAL_ASPECT))
                        .sum();
                    let motion = motion_of_speed(factor * widths / seconds as f32);
                    engine::perform(patch, own_s, |time_s| {
                        let legs = (time_s / own_s) as f32 * (shape.len() - 1) as f32;
                        let leg = (legs as usize).min(shape.len() - 2);
                        let [x, y] = [0, 1].map(|axis| {
                            if held { 0.5 } else { lerp(shape[leg][axis], shape[leg + 1][axis], legs - leg as f32) }
                        });
                        mapper
                            .map(&Movers {
                                list: vec![Mover { id: 1, x, y, w: 0.1, h: 0.1, motion, luma, body: None }],
                                ..Movers::none(time_s)
                            })
                            .to_vec()
                    })
                };
                speed_factors.iter().map(pass).collect::<Vec<_>>().join(&gap[..])
            }
        })
    }
}
