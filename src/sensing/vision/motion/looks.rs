//! What a blob looks like beside the room that it hides: new colours, a shadow, a patch of light or a ghost.

use glam::{IVec2, Vec3, Vec3Swizzles};

use super::blobs::{Blob, MovingCell};
use super::flow::FramePair;
use crate::base::units::{approach, lerp};
use crate::sensing::vision::grid::Bounds;

/// A blob is judged by no more cells than this.
const MAX_SAMPLES: usize = 48;
/// Leaves and a swaying body show colours that the room has within this many cells.
const SWAY_CELLS: i32 = 2;
/// In levels: a contrast that noise could have made says nothing of what made it.
const FAINT_LEVELS: f32 = 4.0;
/// A blob with more novelty than this has colours of its own.
const NOVEL_SHARE: f32 = 0.33;
/// A cell is a ghost if its colour is this much nearer to what lies around the blob than the room's colour is.
const GHOST_NEARER: f32 = 0.5;
/// A shadow leaves between these shares of the light...
const DEEPEST_SHADE: f32 = 0.45;
const LIGHTEST_SHADE: f32 = 1.05;
/// ...and keeps the floor's hue, within these levels and this share of the darkening (Horprasert, Harwood and Davis,
/// 1999).
const HUE_LEVELS: f32 = 2.0;
const HUE_SHARE: f32 = 0.1;
/// In a grey picture shade counts only this much, since every dark thing passes the test of hue.
const HUELESS_SHARE: f32 = 0.58;
/// Contrast that is not novel counts this much towards shade or against it, so that the feet in a shadow count little.
const FAMILIAR_SHARE: f32 = 0.25;
/// Below this much shade, transparency is not worth measuring.
const LEAST_SHADE: f32 = 0.2;
/// Well within a shadow, no more than this share of the light is left.
const CORE_LIGHT: f32 = 0.9;
/// Texture says nothing of transparency until it exceeds this, in levels squared: for each cell, and in all.
const PLAIN_FLOOR: f32 = 1.0;
const LEAST_TEXTURE: f32 = 100.0;
/// If this share of the floor's texture shows through, it counts as all of it.
const CLEAR_SHARE: f32 = 0.6;
/// Texture that the floor has not counts this much against transparency. Needed for `clouds`, whose grey walkers would
/// be taken for each other's shadows.
const OWN_TEXTURE_WEIGHT: f32 = 0.1;
/// As a soft edge moves, its detail changes by less than this share of its relative brightness. A sharp edge gives 0.4.
const SOFT_CHANGE_RATIO: f32 = 0.28;
/// The mean squared frequency of a soft edge's detail is below this, in radians a cell. A sharp edge gives 1.1 or more.
const SOFT_FREQUENCY_SQUARED: f32 = 0.9;
/// Two things whose colours differ by this many levels are half alike.
const HALF_ALIKE_LEVELS: f32 = 30.0;
/// Chroma counts this many times in that difference, since it varies less than luma between things and with the light.
const CHROMA_WEIGHT: f32 = 2.5;
/// Time constants of a track's looks. A shadow is known at once and cleared slowly, as softness is, and colours are to
/// be known again much later.
const NOVELTY_S: f32 = 0.2;
const SHADE_RISES_S: f32 = 0.07;
const SHADE_FALLS_S: f32 = 0.5;
const COLOURS_S: f32 = 1.0;

/// A blob, and what it looks like.
pub struct Detection {
    pub blob: Blob,
    pub looks: Looks,
}

impl Detection {
    pub fn new(blob: Blob, frames: &FramePair) -> Self {
        Self { looks: Looks::of(&blob, frames), blob }
    }
}

/// The colours of a blob, and how they stand to the room's. The shares are of its contrast with the room.
#[derive(Clone, Copy, Default)]
pub struct Looks {
    /// The share that no colour of the room nearby accounts for (Elgammal, Harwood and Davis, 2000).
    pub novelty: f32,
    /// The share that is the room in less light.
    pub shade: f32,
    /// The share that is a ghost: the place where something stood when the room was learnt.
    pub ghost: f32,
    /// The share of recent frames in which its edges were blurred.
    pub softness: f32,
    /// Y', Cb and Cr of its upper and its lower half.
    pub halves: [Vec3; 2],
}

impl Looks {
    fn of(blob: &Blob, frames: &FramePair) -> Self {
        let mut sums = Self::default();
        let mut all = f32::EPSILON;
        let mut lit_or_shaded = f32::EPSILON;
        let mut in_half = [f32::EPSILON; 2];
        for cell in samples(blob) {
            let at = cell.index(frames.grid);
            let seen = colour(frames.colours, at);
            let room = colour(frames.room_colours, at);
            let contrast = frames.contrast[at];
            let novel = beyond_the_room(seen, cell, frames);
            all += contrast + FAINT_LEVELS;
            sums.novelty += novel;
            if is_ghost(seen, room, cell, blob.bounds, frames) {
                sums.ghost += contrast;
                continue;
            }
            let half = usize::from(cell.centre().y > blob.bounds.centre().y);
            sums.halves[half] += seen * contrast;
            in_half[half] += contrast;
            let weight = lerp(novel, contrast, FAMILIAR_SHARE);
            lit_or_shaded += weight + FAMILIAR_SHARE * FAINT_LEVELS;
            if is_in_shade(seen, room) {
                sums.shade += weight;
            }
        }
        let overall = (sums.halves[0] + sums.halves[1]) / (in_half[0] + in_half[1]);
        let shade = sums.shade / lit_or_shaded * if frames.now.channels == 1 { HUELESS_SHARE } else { 1.0 };
        Self {
            // While the light changes, the room has colours that it never had.
            novelty: (1.0 - frames.unsteady).powi(2) * sums.novelty / all,
            shade: if shade > LEAST_SHADE { shade * transparency(blob, frames) } else { shade },
            ghost: sums.ghost / all,
            softness: f32::from(is_soft(samples(blob), frames)),
            // A half that shows next to nothing has the other's colour.
            halves: [0, 1].map(|half| (sums.halves[half] + overall * FAINT_LEVELS) / (in_half[half] + FAINT_LEVELS)),
        }
    }

    /// It shows colours that the room has not, as neither leaves nor a swaying body do.
    pub fn is_novel(self) -> bool {
        self.novelty > NOVEL_SHARE
    }

    /// Smooths towards `seen`, by `least_gain` or more. Colours are learnt only by the `completeness` of the sighting.
    pub fn learn(&mut self, seen: Self, elapsed_s: f32, least_gain: f32, completeness: f32) {
        let within = |time_constant_s: f32| approach(elapsed_s, time_constant_s).max(least_gain);
        let shade_s = if seen.shade > self.shade { SHADE_RISES_S } else { SHADE_FALLS_S };
        *self = Self {
            novelty: lerp(self.novelty, seen.novelty, within(NOVELTY_S)),
            shade: lerp(self.shade, seen.shade, within(shade_s)),
            ghost: seen.ghost,
            softness: lerp(self.softness, seen.softness, within(SHADE_FALLS_S)),
            halves: [0, 1].map(|half| self.halves[half].lerp(seen.halves[half], completeness * within(COLOURS_S))),
        };
    }

    /// From 0 to 1.
    pub fn likeness(self, other: Self) -> f32 {
        let weights = Vec3::new(1.0, CHROMA_WEIGHT, CHROMA_WEIGHT) / HALF_ALIKE_LEVELS;
        let apart = |half: usize| ((self.halves[half] - other.halves[half]) * weights).length_squared();
        1.0 / (1.0 + 0.5 * (apart(0) + apart(1)))
    }
}

fn samples(blob: &Blob) -> impl Iterator<Item = &MovingCell> {
    blob.cells.iter().step_by(blob.cells.len().div_ceil(MAX_SAMPLES).max(1))
}

fn colour(planes: &[Vec<f32>; 3], at: usize) -> Vec3 {
    Vec3::new(planes[0][at], planes[1][at], planes[2][at])
}

/// In levels: how far the colour lies outside the range that the room has around the cell.
fn beyond_the_room(seen: Vec3, cell: &MovingCell, frames: &FramePair) -> f32 {
    let mut least = Vec3::MAX;
    let mut most = Vec3::MIN;
    for y in [-SWAY_CELLS, 0, SWAY_CELLS] {
        for x in [-SWAY_CELLS, 0, SWAY_CELLS] {
            let room = colour(frames.room_colours, frames.beside(cell, [x, y].into()));
            least = least.min(room);
            most = most.max(room);
        }
    }
    (seen - seen.max(least).min(most)).abs().element_sum()
}

/// Whether the cells are those of blurred edges. Each of the two tests alone is fooled: the first by light that changes
/// over a sharp thing, and the second by a blurred picture.
fn is_soft<'a>(cells: impl Iterator<Item = &'a MovingCell>, frames: &FramePair) -> bool {
    let mut detail_change = 0.0;
    let mut level_change = 0.0;
    let mut power = 0.0;
    let mut curvature = 0.0;
    for cell in cells {
        let at = cell.index(frames.grid);
        detail_change += (colour(&frames.now.planes, at) - colour(&frames.before.planes, at)).length_squared();
        level_change += (frames.brightening(cell) * frames.now.per_level[at]).powi(2);
        let new_detail = |at: usize| frames.now.planes[0][at] - frames.room_detail[at];
        let around = [IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y].map(|side| new_detail(frames.beside(cell, side)));
        power += new_detail(at).powi(2);
        curvature += new_detail(at) * (4.0 * new_detail(at) - around.iter().sum::<f32>());
    }
    detail_change < SOFT_CHANGE_RATIO.powi(2) * level_change && curvature < SOFT_FREQUENCY_SQUARED * power
}

/// Where something stood, the frame looks like what lies around the blob, and the remembered room does not.
fn is_ghost(seen: Vec3, room: Vec3, cell: &MovingCell, blob: Bounds, frames: &FramePair) -> bool {
    let min = blob.min - SWAY_CELLS as f32;
    let max = blob.max + SWAY_CELLS as f32;
    let centre = cell.centre();
    let around = [centre.with_x(min.x), centre.with_x(max.x), centre.with_y(min.y), centre.with_y(max.y)]
        .map(|place| colour(frames.colours, frames.grid.index(place)));
    let from_around =
        |own: Vec3| around.iter().map(|&other| (own - other).abs().element_sum()).fold(f32::MAX, f32::min);
    from_around(seen) < GHOST_NEARER * from_around(room)
}

fn is_in_shade(seen: Vec3, room: Vec3) -> bool {
    let light = seen.x / room.x.max(1.0);
    let off_hue = (seen.yz() - room.yz() * light).length();
    (DEEPEST_SHADE..LIGHTEST_SHADE).contains(&light) && off_hue < HUE_LEVELS + HUE_SHARE * (room.x - seen.x).abs()
}

/// From 0 to 1: how much of the room's texture shows through its dark middle, which tells a shadow from a grey thing.
/// It is 1 where there is no texture to go by.
fn transparency(blob: &Blob, frames: &FramePair) -> f32 {
    let [seen, room] = [&frames.colours[0], &frames.room_colours[0]];
    let Bounds { min, max } = blob.bounds;
    // The middle step less the mean of those beside it, which is 0 on the even slope of a penumbra.
    let roughness = |[a, b, c, d]: &[f32; 4]| (c - b) - 0.5 * ((b - a) + (d - c));
    let mut shown = LEAST_TEXTURE;
    let mut hidden = LEAST_TEXTURE;
    for y in min.y as usize..max.y as usize {
        let row = y * frames.grid.width + min.x as usize..y * frames.grid.width + max.x as usize;
        for (seen, room) in seen[row.clone()].array_windows::<4>().zip(room[row].array_windows::<4>()) {
            if seen.iter().zip(room).all(|(&seen, &room)| (0.0..CORE_LIGHT * room).contains(&seen)) {
                let light = (seen[1] + seen[2]) / (room[1] + room[2]);
                let texture = (room[2] - room[1]) * light;
                let own_texture = roughness(seen) - roughness(room) * light;
                shown += texture * (seen[2] - seen[1]) + PLAIN_FLOOR;
                hidden += texture * texture + OWN_TEXTURE_WEIGHT * own_texture * own_texture + PLAIN_FLOOR;
            }
        }
    }
    (shown / (CLEAR_SHARE * hidden)).clamp(0.0, 1.0)
}
