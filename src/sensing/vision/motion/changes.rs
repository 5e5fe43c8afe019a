//! Which cells show an edge that is moving now.
//!
//! Each cell is compared with what it was when it last changed, not with the last frame. Fast
//! movement crosses the threshold at once, and slow movement adds up until it does. A background
//! then tells where the mover is from where it was, so that nothing trails behind it.

use multiversion::multiversion;

use super::conditions::Conditions;
use super::restless::UnrestMap;
use crate::base::units::approach;
use crate::sensing::vision::detail::BandpassedFrame;
use crate::sensing::vision::grid::TINY;

/// The threshold combines the detail of an edge of about 9 % contrast, this many times the sensor's
/// noise, and a floor for the rounding of dark pixels.
const LEAST_DETAIL: f32 = 0.011;
const NOISE_SIGMAS: f32 = 4.3;
const LEAST_LEVELS: f32 = 0.5;
/// In steady light, a strong edge may waver by this share of itself.
const TOLERANCE: f32 = 0.06;
/// In a restless place, such as leaves, a change must have this many times the power that is usual there.
const RESTLESS_WEIGHT: f32 = 5.0;
/// Unrest is learnt within seconds and forgotten slowly, so that leaves stay silent between gusts.
const RESTLESS_LEARNT_S: f32 = 3.0;
const RESTLESS_FORGOTTEN_S: f32 = 20.0;
/// A cell counts as moving for this long after it changed.
const MOVING_FOR_S: f32 = 0.22;
/// A cell that has not changed for this long is part of the room...
const ROOM_AFTER_S: f32 = 0.35;
/// ...or for this long, if it is within a mover, whose plain middle does not change as it goes. Needed for PETS.
const ROOM_UNDER_MOVER_AFTER_S: f32 = 2.5;
/// The time constant with which the background follows such a cell. It is short, so that no ghost lingers.
const ABSORB_S: f32 = 0.1;
/// The time constant with which a cell's reference follows changes below the threshold, so that drift does not add up.
const CREEP_S: f32 = 1.0;
/// The time constant with which the background follows all other cells, so that one that never rests has its mean
/// there.
const BLEND_S: f32 = 12.0;
/// A cell's energy fades over about this long, which bridges a few frames without a change.
const ENERGY_S: f32 = 0.1;
/// The energy of an edge that moves by about a cell in a frame.
const BRISK_ENERGY: f32 = 0.4;
/// Added to a cell's detail, in squared thresholds, where its change is divided by that: faint detail has little
/// energy.
const FAINT_DETAIL: f32 = 40.0;
/// The share of its own unrest that raises a cell's threshold when its neighbourhood is calm, as around a trembling
/// hand.
const LONE_RESTLESS_SHARE: f32 = 0.03;
/// Strictness scales `NOISE_SIGMAS` by only this power, because false changes multiply as the threshold nears the
/// noise.
const NOISE_STRICTNESS_POWER: f32 = 0.2;
/// In wholly unsteady light an edge may waver by this share more, since gain does not cancel exactly. Needed
/// for an empty room in which a lamp is switched on.
const UNSTEADY_TOLERANCE: f32 = 0.5;
/// A brisk change has already used up this share of `MOVING_FOR_S`, so that a fast mover leaves a short trail.
/// Needed for hands at 6 frames a second.
const BRISK_HEAD_START: f32 = 0.8;
/// A cell with less than this share of the background's squared detail is a ghost: it has only lost an edge.
const GHOST_SHARE: f32 = 0.3;
/// One change counts towards unrest as at most this many times the cell's threshold, so that a passer-by does not make
/// a place deaf. Needed for traffic.
const MOST_UNREST_THRESHOLDS: f32 = 4.0;

pub mod state {
    pub const QUIET: u8 = 0;
    /// It shows an edge that the room does not have, and changed in this very frame. The state in
    /// between is the same for a cell that changed lately.
    pub const FRESH: u8 = 2;
}

/// What is remembered of each cell, to tell whether it moves.
pub struct Changes {
    pub states: Vec<u8>,
    /// 0 to 1: how much of its detail the cell has lately changed from one frame to the next.
    pub energy: Vec<f32>,
    /// The square of how far the cell's detail is from the room's, in thresholds.
    pub salience: Vec<f32>,
    /// Each cell's detail when it last changed, and that of the empty room.
    pub settled: [Vec<f32>; 3],
    pub room: [Vec<f32>; 3],
    still_s: Vec<f32>,
    /// The square of the change in detail that the camera's shake may have made.
    pub doubt: Vec<f32>,
    /// 1 within a mover.
    pub occupied: Vec<u8>,
    /// The share of the way that the room moved towards this frame.
    pub absorbed: Vec<f32>,
    pub restless: UnrestMap,
}

/// The thresholds and gains of one pass over the cells.
#[derive(Clone, Copy)]
struct Rules {
    elapsed_s: f32,
    contrast_squared: f32,
    noise_squared: [f32; 2],
    /// The share of its own detail by which a cell may change unnoticed, squared.
    tolerance_squared: f32,
    creep: f32,
    blend: f32,
    absorb: f32,
    energy_kept: f32,
    learn: f32,
    forget: f32,
    restless_weight: f32,
}

impl Changes {
    pub fn new(first: &BandpassedFrame) -> Self {
        let filled = |value: f32| vec![value; first.luma.len()];
        Self {
            states: vec![0; first.luma.len()],
            energy: filled(0.0),
            salience: filled(0.0),
            settled: first.planes.clone(),
            room: first.planes.clone(),
            still_s: filled(ROOM_AFTER_S),
            doubt: filled(0.0),
            occupied: vec![0; first.luma.len()],
            absorbed: filled(0.0),
            restless: UnrestMap::new(first.luma.len()),
        }
    }

    /// `strictness` is 1 at the default sensitivity.
    pub fn update(&mut self, now: &BandpassedFrame, conditions: &Conditions, strictness: f32, elapsed_s: f32) {
        let sigmas = NOISE_SIGMAS * strictness.powf(NOISE_STRICTNESS_POWER);
        let [luma, cb, cr] = conditions.noise_levels;
        let unsteady = conditions.unsteady;
        let rules = Rules {
            elapsed_s,
            contrast_squared: (LEAST_DETAIL * strictness).powi(2),
            noise_squared: [luma, cb.max(cr)]
                .map(|noise| (sigmas * noise).powi(2) + (LEAST_LEVELS * strictness).powi(2)),
            tolerance_squared: (TOLERANCE + UNSTEADY_TOLERANCE * unsteady).powi(2),
            creep: approach(elapsed_s, CREEP_S),
            blend: approach(elapsed_s, BLEND_S),
            absorb: approach(elapsed_s, ABSORB_S),
            energy_kept: 1.0 - approach(elapsed_s, ENERGY_S),
            learn: approach(elapsed_s, RESTLESS_LEARNT_S),
            forget: approach(elapsed_s, RESTLESS_FORGOTTEN_S),
            restless_weight: RESTLESS_WEIGHT * strictness,
        };
        if now.channels == 1 { pass::<1>(self, now, &rules) } else { pass::<3>(self, now, &rules) }
    }
}

/// The compiler vectorises a loop over this many buffers only if it can see that they are distinct,
/// which it does for separate arguments.
fn pass<const CHANNELS: usize>(changes: &mut Changes, now: &BandpassedFrame, rules: &Rules) {
    let Changes {
        states,
        energy,
        salience,
        settled: [s0, s1, s2],
        room: [r0, r1, r2],
        still_s,
        doubt,
        occupied,
        absorbed,
        restless,
    } = changes;
    let inputs = PassInputs { now, doubt, occupied, travelled: &restless.travelled, spread: &restless.spread };
    judge_cells::<CHANNELS>(
        &inputs,
        *rules,
        s0,
        s1,
        s2,
        r0,
        r1,
        r2,
        states,
        energy,
        salience,
        still_s,
        absorbed,
        &mut restless.level,
    );
}

/// What the pass only reads.
struct PassInputs<'a> {
    now: &'a BandpassedFrame,
    doubt: &'a [f32],
    occupied: &'a [u8],
    travelled: &'a [u8],
    spread: &'a [f32],
}

/// Written without branches, so that it vectorises.
#[multiversion(targets("x86_64+avx2"))]
#[allow(clippy::too_many_arguments)]
fn judge_cells<const CHANNELS: usize>(
    inputs: &PassInputs,
    rules: Rules,
    settled_y: &mut [f32],
    settled_cb: &mut [f32],
    settled_cr: &mut [f32],
    room_y: &mut [f32],
    room_cb: &mut [f32],
    room_cr: &mut [f32],
    states: &mut [u8],
    energy: &mut [f32],
    salience: &mut [f32],
    still_s: &mut [f32],
    absorbed: &mut [f32],
    restless: &mut [f32],
) {
    let count = states.len();
    let pick = |when: bool, then: f32, otherwise: f32| if when { then } else { otherwise };
    let larger = |a: f32, b: f32| pick(a > b, a, b);
    let smaller = |a: f32, b: f32| pick(a < b, a, b);
    // Cut to one length, they need no bounds checks.
    let y = &inputs.now.planes[0][..count];
    let cb = &inputs.now.planes[1][..count];
    let cr = &inputs.now.planes[2][..count];
    let settled_y = &mut settled_y[..count];
    let settled_cb = &mut settled_cb[..count];
    let settled_cr = &mut settled_cr[..count];
    let room_y = &mut room_y[..count];
    let room_cb = &mut room_cb[..count];
    let room_cr = &mut room_cr[..count];
    let per_level = &inputs.now.per_level[..count];
    let doubt = &inputs.doubt[..count];
    let occupied = &inputs.occupied[..count];
    let travelled = &inputs.travelled[..count];
    let spread = &inputs.spread[..count];
    let energy = &mut energy[..count];
    let salience = &mut salience[..count];
    let still_s = &mut still_s[..count];
    let absorbed = &mut absorbed[..count];
    let restless = &mut restless[..count];
    for at in 0..count {
        let value = [y[at], cb[at], cr[at]];
        let last = [settled_y[at], settled_cb[at], settled_cr[at]];
        let empty = [room_y[at], room_cb[at], room_cr[at]];
        let weight = |noise_squared: f32| {
            1.0 / (rules.contrast_squared + doubt[at] + noise_squared * per_level[at] * per_level[at])
        };
        let weights = [weight(rules.noise_squared[0]), weight(rules.noise_squared[1])];
        // The square of a distance, in thresholds.
        let apart = |a: [f32; 3], b: [f32; 3]| {
            let square = |channel: usize| (a[channel] - b[channel]) * (a[channel] - b[channel]);
            if CHANNELS == 1 {
                weights[0] * square(0)
            } else {
                weights[0] * square(0) + weights[1] * (square(1) + square(2))
            }
        };
        let detail = apart(value, [0.0; 3]);
        let was = apart(last, [0.0; 3]);
        let in_room = apart(empty, [0.0; 3]);
        let change = apart(value, last);
        let novelty = apart(value, empty);

        let threshold = 1.0 + rules.restless_weight * restless[at] * (LONE_RESTLESS_SHARE + spread[at]);
        let differs = change > 1.0 + rules.tolerance_squared * larger(detail, was);
        let changed = differs & (change > threshold);
        energy[at] = larger(
            energy[at] * rules.energy_kept,
            pick(changed, (change / (detail + was + FAINT_DETAIL)).sqrt(), 0.0) + TINY,
        );
        // A slow mover changes a cell only now and then. After a brisk change, stillness means that it has passed.
        let still = pick(
            changed,
            BRISK_HEAD_START * MOVING_FOR_S * smaller(energy[at] / BRISK_ENERGY, 1.0),
            still_s[at] + rules.elapsed_s,
        );
        still_s[at] = still;
        // An edge that only the room has is a ghost: the place where something stood.
        let foreground = (novelty > threshold + rules.tolerance_squared * detail)
            & (detail > 1.0)
            & (detail > GHOST_SHARE * in_room);
        states[at] = u8::from(foreground & (still < MOVING_FOR_S)) + u8::from(foreground & changed);
        salience[at] = novelty;

        let unrest = pick(differs, smaller(change, MOST_UNREST_THRESHOLDS * threshold), TINY);
        restless[at] += (unrest - restless[at])
            * pick(unrest > restless[at], pick(travelled[at] != 0, 0.0, rules.learn), rules.forget);
        let settle = pick(differs, 1.0, rules.creep);
        let is_room = still > pick(occupied[at] != 0, ROOM_UNDER_MOVER_AFTER_S, ROOM_AFTER_S);
        let absorb = pick(is_room, rules.absorb, rules.blend);
        absorbed[at] = absorb;
        let follow = |from: [f32; 3], channel: usize, share: f32| {
            from[channel] + share * (value[channel] + TINY - from[channel])
        };
        settled_y[at] = follow(last, 0, settle);
        room_y[at] = follow(empty, 0, absorb);
        if CHANNELS == 3 {
            settled_cb[at] = follow(last, 1, settle);
            room_cb[at] = follow(empty, 1, absorb);
            settled_cr[at] = follow(last, 2, settle);
            room_cr[at] = follow(empty, 2, absorb);
        }
    }
}
