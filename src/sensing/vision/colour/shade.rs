//! How much one colour is like another, in any light.

use glam::Vec2;
use multiversion::multiversion;

/// A colour with less saturation than this has no hue to go by, and is matched by its lightness.
const NEUTRAL_SATURATION: f32 = 0.15;
/// Chroma below this many levels is the sensor's noise.
pub const LEAST_CHROMA_LEVELS: f32 = 3.0;
/// BT.601, to three places.
const RED_PER_CR: f32 = 1.402;
const GREEN_PER_CB: f32 = 0.344;
const GREEN_PER_CR: f32 = 0.714;
const BLUE_PER_CB: f32 = 1.772;
/// Keeps pure grey from dividing by zero.
const GREY_CHROMA_LEVELS: f32 = 1e-3;
/// Likeness is 1 up to half of each limit below, and falls to 0 at the limit. A neutral colour may be
/// this much lighter or darker, as in shade, and have this much of a tint.
const NEUTRAL_LUMA_LEVELS: f32 = 60.0;
const NEUTRAL_CHROMA_LEVELS: f32 = 20.0;
/// The distance between two unit hues, which is about their angle in radians.
const HUE_LIMIT: f32 = 0.6;
/// The share of its saturation that a colour may lose. It is tight, to keep skin out.
const PALER_SHARE: f32 = 0.42;
/// The saturation that a colour may gain. That is looser, since a deeper colour is seldom something else.
const DEEPER_SATURATION: f32 = 0.55;

/// What does not change when the light is dimmed, and the lightness.
#[derive(Clone, Copy)]
pub struct Shade {
    /// A unit vector in the plane of Cb and Cr.
    hue: Vec2,
    pub chroma: f32,
    saturation: f32,
    luma: f32,
}

impl Shade {
    #[inline(always)]
    pub fn of([luma, cb, cr]: [f32; 3]) -> Self {
        let [r, g, b] = [luma + RED_PER_CR * cr, luma - GREEN_PER_CB * cb - GREEN_PER_CR * cr, luma + BLUE_PER_CB * cb];
        let most = r.max(g).max(b).max(1.0);
        let least = r.min(g).min(b).max(0.0);
        let chroma = (cb * cb + cr * cr).sqrt();
        Self {
            hue: Vec2::new(cb, cr) * (1.0 / chroma.max(GREY_CHROMA_LEVELS)),
            chroma,
            saturation: 1.0 - least / most,
            luma,
        }
    }

    /// From 0 to 1.
    #[inline(always)]
    fn likeness(self, wanted: Self, strictness: f32) -> f32 {
        let within = |error: f32, limit: f32| (2.0 - 2.0 * error * strictness / limit).clamp(0.0, 1.0);
        let paler = (wanted.saturation - self.saturation) / wanted.saturation.max(NEUTRAL_SATURATION);
        if wanted.saturation < NEUTRAL_SATURATION {
            return within((self.luma - wanted.luma).abs(), NEUTRAL_LUMA_LEVELS)
                * within(self.chroma, NEUTRAL_CHROMA_LEVELS);
        }
        // Skin has the hue of a red glove, and only its saturation tells them apart.
        let hue = within((self.hue - wanted.hue).length(), HUE_LIMIT);
        hue * within(paler, PALER_SHARE)
            * within(self.saturation - wanted.saturation, DEEPER_SATURATION)
            * (self.chroma / LEAST_CHROMA_LEVELS - 1.0).clamp(0.0, 1.0)
    }
}

/// The likeness of each cell of the planes Y', Cb and Cr. It is 0 for a cell that is not `watched`.
#[multiversion(targets("x86_64+avx2"))]
pub fn measure_likeness(planes: &[Vec<f32>; 3], watched: &[u8], wanted: Shade, strictness: f32, out: &mut [f32]) {
    // Slices of one length need no checks in the loop, which then vectorises.
    let [luma, cb, cr] = planes.each_ref().map(|plane| &plane[..out.len()]);
    let watched = &watched[..out.len()];
    for at in 0..out.len() {
        out[at] = Shade::of([luma[at], cb[at], cr[at]]).likeness(wanted, strictness) * f32::from(watched[at]);
    }
}
