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
    pub dusk: Colour,
    pub horizon: Colour,
    /// A pale one for its scenery, and a strong one for glows in the dark.
    pub light: Colour,
    pub aura: Colour,
}

impl Sky {
    fn of(world: World) -> Self {
        let colours: [u32; 6] = match world {
            World::None => [0x0c1038, 0x24389a, 0x4a78e6, 0x64c8ff, 0xaac8ff, 0x2850ff],
            World::Piano => [0x0a1038, 0x3a2c80, 0xc8507a, 0xff9a46, 0xffd6b4, 0x6446ff],
            World::Strings => [0x1a082e, 0x641a60, 0xd23c6e, 0xff8c64, 0xffb4b4, 0xdc288c],
            World::Drums => [0x18081c, 0x6a1428, 0xdc3c24, 0xff8228, 0xffb48c, 0xf0284b],
            World::Band => [0x0e0834, 0x40188c, 0xa028c8, 0xff64aa, 0xe0aaff, 0x8c28ff],
            World::Water => [0x041030, 0x04407c, 0x0090be, 0x50e6dc, 0x8ce2ff, 0x0082ff],
            World::Song => [0x08143e, 0x224696, 0xa878be, 0xffa882, 0xffe2be, 0x3c64ff],
            World::Solo => [0x041426, 0x064858, 0x14967d, 0x82e696, 0xbeffe6, 0x00b4aa],
        };
        let [top, middle, dusk, horizon, light, aura] = colours.map(u32::to_be_bytes).map(|[_, r, g, b]| rgb(r, g, b));
        Self { top, middle, dusk, horizon, light, aura }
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

    /// See [`Trail::calm`](crate::session::view::scene::Trail::calm).
    pub fn calm_of(&self, mover: Option<u32>) -> f32 {
        self.scene.trails.iter().rfind(|trail| Some(trail.id) == mover).map_or(1.0, |trail| trail.calm.at(self.time_s))
    }

    /// Whether so many play that each is drawn more plainly, which bounds the cost.
    pub fn is_crowded(&self) -> bool {
        self.scene.markers.len() > 4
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
