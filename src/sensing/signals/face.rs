//! The eyes, the mouth and the brows, and the head's angles. Lengths are in the distance between the eyes' outer corners.

use glam::Vec3;

use super::history::History;
use super::lens::{Lens, UP};
use super::trunk::Trunk;
use crate::base::signal::{Hindrance, Measure, Reading, Readings, Side};
use crate::base::units::{approach, ramp};
use crate::sensing::landmarks::Face;

/// Of the left eye and the right: the outer corner, two points of the upper lid, the inner corner, and two of the lower.
const EYES: [[usize; 6]; 2] = [[263, 387, 385, 362, 380, 373], [33, 160, 158, 133, 153, 144]];
const INNER_LIPS: [usize; 2] = [13, 14];
const BROWS: [usize; 8] = [105, 334, 66, 296, 52, 282, 63, 293];
const FOREHEAD: [usize; 4] = [10, 109, 338, 151];
const UNDER_THE_NOSE: [usize; 3] = [2, 98, 327];
/// The jaw moves none of these: the bridge of the nose, and the sides of the head on the left and on the right.
const BRIDGE: [usize; 3] = [168, 6, 197];
const TEMPLES: [[usize; 2]; 2] = [[454, 356], [234, 127]];

/// Eyes are open for most of the time, so this share of their history is below an open one's aspect.
const OPEN_EYE_SHARE: f32 = 0.75;
/// No open eye is narrower than this aspect, however long it has been shut.
const LEAST_OPEN_ASPECT: f32 = 0.2;
/// An eye's aspect as a share of its open one, when it begins to shut and when it is shut. The model never quite shuts it.
const SHUTTING: [f32; 2] = [0.97, 0.6];
/// The gap between the lips, at rest and wide open.
const LIPS_GAP: [f32; 2] = [0.025, 0.38];
/// Brows rest for most of the time. Raised ones are this much higher, and a degree of nod raises them by this.
const RESTING_BROWS_SHARE: f32 = 0.3;
const RAISED_BROWS: f32 = 0.062;
const BROWS_A_DEGREE: f32 = 0.0017;
/// The model flattens a face's depth. The nod is this many times its own, from a line that falls by this many degrees.
const NOD_GAIN: f32 = 1.5;
const NOD_OFFSET_DEG: f32 = 3.7;
/// The body model turns the trunk a little with the head, so its direction is smoothed over this long.
const TRUNK_SMOOTHING_S: f32 = 3.0;

/// The least pixels between the eyes' corners for the eyes and the mouth, and for the brows.
const LEAST_PIXELS: f32 = 20.0;
const LEAST_PIXELS_FOR_BROWS: f32 = 45.0;
/// The most degrees that a face may be turned from the camera for its features, and for its angles.
const MOST_TURN_DEG: f32 = 30.0;
const MOST_TURN_FOR_ANGLES_DEG: f32 = 55.0;

/// Learns how one person's face rests.
#[derive(Default)]
pub struct FaceMeter {
    open_eyes: [History; 2],
    resting_brows: History,
    /// The level direction in which the trunk faces, and when it was last smoothed.
    facing: Option<(Vec3, f64)>,
}

impl FaceMeter {
    pub fn read(&mut self, face: &Face, trunk: Option<&Trunk>, lens: &Lens, time_s: f64, readings: &mut Readings) {
        let mean = |points: &[usize]| points.iter().map(|&at| face.points[at]).sum::<Vec3>() / points.len() as f32;
        let distance = |from: usize, to: usize| face.points[from].distance(face.points[to]);
        let width = distance(Face::EYE_CORNERS[0], Face::EYE_CORNERS[1]);
        let left = (mean(&TEMPLES[0]) - mean(&TEMPLES[1])).normalize_or(Vec3::X);
        let down = (mean(&UNDER_THE_NOSE) - mean(&FOREHEAD)).reject_from(left).normalize_or(Vec3::Y);
        let gaze = (mean(&BRIDGE) - mean(TEMPLES.as_flattened())).reject_from(left).normalize_or(Vec3::NEG_Z);
        let nod_to_camera_deg = NOD_GAIN * (gaze.y.asin().to_degrees() + NOD_OFFSET_DEG);
        let turn_deg = left.z.asin().to_degrees().abs();
        let reading = |value: f32, least_pixels: f32, most_turn_deg: f32| {
            if width * lens.height_px < least_pixels {
                Reading::Guessed(value, Hindrance::TooFar)
            } else if turn_deg > most_turn_deg {
                Reading::Guessed(value, Hindrance::NeedsFrontView)
            } else {
                Reading::Known(value)
            }
        };

        // The eye aspect ratio of Soukupová and Čech (2016).
        for side in Side::BOTH {
            let [outer, upper, next_upper, inner, next_lower, lower] = EYES[side as usize];
            let aspect = distance(upper, lower).midpoint(distance(next_upper, next_lower)) / distance(outer, inner);
            let open = self.open_eyes[side as usize].usual(aspect, OPEN_EYE_SHARE, time_s).max(LEAST_OPEN_ASPECT);
            // An eye that is turned away looks shut, and a guess would play a note.
            let blink = if turn_deg > MOST_TURN_DEG {
                Reading::Unknown(Hindrance::NeedsFrontView)
            } else {
                reading(ramp(aspect / open, SHUTTING), LEAST_PIXELS, MOST_TURN_DEG)
            };
            readings.set(Measure::Blink.on(side), blink);
        }
        let gap = distance(INNER_LIPS[0], INNER_LIPS[1]) / width;
        readings.set(Measure::Mouth, reading(ramp(gap, LIPS_GAP), LEAST_PIXELS, MOST_TURN_DEG));
        let brows =
            (mean(&EYES.map(|eye| eye[3])) - mean(&BROWS)).dot(down) / width - BROWS_A_DEGREE * nod_to_camera_deg;
        let resting = self.resting_brows.usual(brows, RESTING_BROWS_SHARE, time_s);
        let raised = ramp(brows - resting, [0.0, RAISED_BROWS]);
        readings.set(Measure::Brows, reading(raised, LEAST_PIXELS_FOR_BROWS, MOST_TURN_DEG));

        let ray = lens.ray(face.nose());
        let facing = self.facing(trunk, ray, time_s);
        let head_facing = lens.in_room(ray, left).cross(UP);
        let head_turn_deg = head_facing.cross(facing).dot(UP).atan2(head_facing.dot(facing)).to_degrees();
        readings.set(Measure::HeadTurn, reading(head_turn_deg, LEAST_PIXELS, MOST_TURN_FOR_ANGLES_DEG));
        // A head that looks at a camera below it has nodded.
        let camera_below_deg = (-ray.y * head_facing.normalize_or_zero().dot(-ray)).asin().to_degrees();
        let lean_deg = readings[Measure::LeanForward].known().unwrap_or(0.0);
        let nod_deg = nod_to_camera_deg + camera_below_deg - lean_deg;
        readings.set(Measure::HeadNod, reading(nod_deg, LEAST_PIXELS, MOST_TURN_FOR_ANGLES_DEG));
    }

    /// With no trunk in sight, it is taken to face the camera.
    fn facing(&mut self, trunk: Option<&Trunk>, ray: Vec3, time_s: f64) -> Vec3 {
        let now = trunk.map_or(-ray, |trunk| trunk.left.cross(UP)).with_y(0.0).normalize_or_zero();
        let (facing, smoothed_s) = self.facing.get_or_insert((now, time_s));
        *facing = facing.lerp(now, approach((time_s - *smoothed_s) as f32, TRUNK_SMOOTHING_S));
        *smoothed_s = time_s;
        *facing
    }
}
