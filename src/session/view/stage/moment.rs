//! A scene at the time at which it is drawn, with the clocks, dice and colours that every part of the drawing shares.

use std::f64::consts::TAU;

use crate::session::view::canvas::{Colour, rgb};
use crate::session::view::scene::{Scene, Sound};
use crate::settings::{Look, Settings, World};

/// The colours of a world's sky, as the look `shadow` has them.
#[derive(Clone, Copy)]
pub struct Sky {
    pub top: Colour,
    pub middle: Colour,
    pub horizon: Colour,
    /// For its scenery.
    pub light: Colour,
}

impl Sky {
    fn of(world: World) -> Self {
        let [top, middle, horizon, light] = match world {
            World::None => [rgb(12, 16, 48), rgb(36, 56, 130), rgb(96, 140, 200), rgb(170, 200, 255)],
            World::Piano => [rgb(10, 16, 50), rgb(58, 50, 112), rgb(226, 128, 76), rgb(255, 214, 160)],
            World::Strings => [rgb(26, 8, 42), rgb(104, 30, 84), rgb(224, 98, 92), rgb(255, 180, 160)],
            World::Drums => [rgb(24, 8, 20), rgb(104, 24, 34), rgb(226, 98, 34), rgb(255, 176, 120)],
            World::Band => [rgb(14, 8, 48), rgb(66, 28, 130), rgb(196, 60, 150), rgb(224, 170, 255)],
            World::Water => [rgb(4, 16, 44), rgb(6, 66, 112), rgb(20, 150, 164), rgb(140, 226, 255)],
            World::Song => [rgb(8, 20, 58), rgb(40, 76, 136), rgb(226, 140, 130), rgb(255, 226, 190)],
            World::Solo => [rgb(4, 20, 32), rgb(10, 74, 80), rgb(130, 170, 110), rgb(200, 255, 220)],
        };
        Self { top, middle, horizon, light }
    }
}

pub struct Moment<'a> {
    pub scene: &'a Scene,
    pub settings: &'a Settings,
    pub time_s: f64,
    pub look: Look,
    pub sky: Sky,
    /// From 0 to 1, and slow.
    pub liveliness: f32,
}

impl<'a> Moment<'a> {
    pub fn new(scene: &'a Scene, time_s: f64, look: Look) -> Self {
        let settings = &scene.mapping.settings;
        Self {
            scene,
            settings,
            time_s,
            look,
            sky: Sky::of(settings.music.world),
            liveliness: scene.liveliness.at(time_s),
        }
    }

    /// The angle of something that goes round once in this time. It is as exact after a year as at the start.
    pub fn turn(&self, period_s: f32) -> f32 {
        (TAU * (self.time_s / f64::from(period_s)).fract()) as f32
    }

    /// From 0 to 1 and back, at the pace of a sleeper.
    pub fn breath(&self) -> f32 {
        0.5 - 0.5 * self.turn(6.0).cos()
    }

    /// Numbers from 0 to 1 that are always the same for this `thing` and this `kind` of use.
    pub fn dice<const N: usize>(&self, thing: u32, kind: u32) -> [f32; N] {
        let seed = (u64::from(thing) << 32 | u64::from(kind)) ^ u64::from(self.settings.music.seed) << 12;
        let mut random = fastrand::Rng::with_seed(seed);
        std::array::from_fn(|_| random.f32())
    }

    /// Those that have begun, each with its age in seconds.
    pub fn sounds(&self) -> impl Iterator<Item = (&'a Sound, f32)> + Clone + use<'a> {
        /// A note is shown in the frame that is nearest to its start.
        const HALF_A_FRAME_S: f32 = 0.017;
        let time_s = self.time_s;
        let aged =
            self.scene.sounds.list.iter().map(move |sound| (sound, (time_s - sound.start_s) as f32 + HALF_A_FRAME_S));
        aged.filter(|(_, age_s)| *age_s >= 0.0)
    }

    /// 1 while a sound lasts, and then falling to 0 in `release_s`.
    pub fn held(&self, sound: &Sound, release_s: f32) -> f32 {
        fading((self.time_s - sound.end_s) as f32, release_s)
    }
}

/// From 1 down to exactly 0 at `lasts_s`, quickly at first, as a sound dies away.
pub fn fading(age_s: f32, lasts_s: f32) -> f32 {
    (1.0 - age_s / lasts_s).clamp(0.0, 1.0).powi(2)
}

/// From 0 towards 1, quickly at first.
pub fn rising(age_s: f32, time_constant_s: f32) -> f32 {
    crate::base::units::approach(age_s.max(0.0), time_constant_s)
}

/// How large a sound of this gain is drawn, from 0.25 to 1. Loudness goes about as the root of a gain.
pub fn size_of(level: f32) -> f32 {
    0.25 + 0.75 * level.clamp(0.0, 1.0).sqrt()
}

/// The heart of a light of this colour.
pub fn hot(colour: Colour) -> Colour {
    colour.lerp(Colour::ONE, 0.65)
}

/// The colour of the glow round such a light, which is deeper, or it would look grey.
pub fn deep(colour: Colour) -> Colour {
    colour * colour
}
