//! The trunk in space.
//!
//! Its direction across the picture is seen. Its tilt towards the camera is not, so each tilt is weighed by how well it
//! explains the sizes of the face, the shoulders and the trunk, and by how likely such a lean is.

use std::collections::VecDeque;

use glam::{Vec2, Vec3};

use super::Estimate;
use super::lens::{Lens, UP};
use super::rest::{Rest, RestLearner, Sizes};
use crate::base::body::point;
use crate::base::signal::{Hindrance, Measure, Reading, Readings, Side};
use crate::base::units::{approach, quantile};
use crate::sensing::landmarks::Body;

/// An adult's trunk from the hips to the shoulders, the most that their shoulders are apart, and the height of the face.
pub const TRUNK_M: f32 = 0.5;
const WIDEST_SHOULDERS_M: f32 = 0.4;
const FACE_HEIGHT_TRUNKS: f32 = 1.35;
/// The tilts towards the camera that are tried, in degrees: the first, the step, and how many.
const TILTS: (f32, f32, usize) = (-50.0, 2.5, 51);

/// The standard deviation of each size's logarithm, from the front.
const FACE_NOISE: f32 = 0.04;
const SHOULDERS_NOISE: f32 = 0.05;
const HEIGHT_NOISE: f32 = 0.017;
/// Side-on, the face and the shoulders are this many times as noisy again.
const SIDE_ON_NOISE: f32 = 6.0;
/// What is added to the face's noise by the change in the sine of the head's turn, and by an arm beside the head.
const HEAD_TURN_NOISE: f32 = 0.3;
const RAISED_ARM_NOISE: f32 = 0.08;
/// The hips keep their distance, but for this share of it for each trunk that they travel, and this much in a second.
const TRAVEL_NOISE: f32 = 0.1;
const DRIFT_NOISE: f32 = 0.012;
/// Their travel is smoothed over this long, and is jitter below this many trunks a second.
const TRAVEL_SMOOTHING_S: f32 = 0.25;
const JITTER_SPEED: f32 = 0.1;
/// The sizes' errors last, so a second of them tells the hips' distance no better than this.
const SECOND_NOISE: f32 = 0.03;

/// The scales of the Student's t priors, in degrees: on the model's change of tilt, and on each way of leaning.
const MODEL_TILT_DEG: f32 = 18.0;
const FORWARD_DEG: f32 = 6.7;
const BACKWARD_DEG: f32 = 4.0;
const SIDEWAYS_DEG: f32 = 2.4;
/// The model has a body that is half turned as turned further, by this many degrees.
const YAW_BIAS_DEG: f32 = 7.0;
const YAW_SMOOTHING_S: f32 = 0.4;
/// The share that the ears have in the trunk's direction. The model sets shoulders a little behind, and ears in front.
const EARS_SHARE: f32 = 0.15;
/// An arm that passes the face upsets the model for a run or two, so the direction is then the median of this long.
const RAISED_ARM_MEDIAN_S: f64 = 0.3;
/// Nobody's trunk is too short for their shoulders by more than this factor, unless the hips are a guess.
const SHORT_TRUNK: f32 = 1.25;
/// A new rest is not trusted for this long.
const NEW_REST_S: f32 = 0.15;
/// The cosine of the yaw below which a body is side-on, so that a sideways lean cannot be seen.
const SIDE_ON: f32 = 0.4;
/// Shoulders that look narrower than this share of their width do not show their slope.
const LEAST_FRONTAL: f32 = 0.6;

/// A trunk in the room's space.
pub struct Trunk {
    /// Unit vectors: from the hips to the chest, to the person's left, and the way that the chest faces.
    pub up: Vec3,
    pub left: Vec3,
    pub forward: Vec3,
    /// In metres, for an adult's size.
    pub hips: Vec3,
    /// The cosine of its turn from the camera, without its sign: 1 from the front and 0 side-on.
    pub frontality: f32,
    pub are_hips_hidden: bool,
    /// Whether the model has settled on this body.
    pub is_settled: bool,
    lean_forward: Estimate,
    lean_side_deg: f32,
}

impl Trunk {
    pub fn chest(&self) -> Vec3 {
        self.hips + TRUNK_M * self.up
    }

    pub fn outwards(&self, side: Side) -> Vec3 {
        if side == Side::Left { self.left } else { -self.left }
    }
}

/// The level directions of a person.
struct Heading {
    left: Vec3,
    forward: Vec3,
    frontality: f32,
}

impl Heading {
    /// Forward and to the right, in degrees.
    fn leans_deg(&self, up: Vec3) -> [f32; 2] {
        [self.forward, -self.left].map(|way| up.dot(way).atan2(up.dot(UP)).to_degrees())
    }
}

/// A mean and its variance.
#[derive(Clone, Copy, Default)]
struct Belief {
    mean: f32,
    variance: f32,
}

impl Belief {
    fn of(mean: f32, deviation: f32) -> Self {
        Self { mean, variance: deviation * deviation }
    }

    /// What they all say together, and the sum of their squared distances from that in deviations.
    fn joined(all: &[Self]) -> (Self, f32) {
        let variance = all.iter().map(|one| one.variance.recip()).sum::<f32>().recip();
        let mean = variance * all.iter().map(|one| one.mean / one.variance).sum::<f32>();
        (Self { mean, variance }, all.iter().map(|one| (one.mean - mean).powi(2) / one.variance).sum())
    }
}

/// Twice the negative logarithm of Student's t with four degrees of freedom. Unlike a square, it forgives a large lean.
fn surprise(deviations: f32) -> f32 {
    5.0 * (deviations * deviations / 4.0).ln_1p()
}

#[derive(Default)]
pub struct TrunkMeter {
    last_s: Option<f64>,
    rest: RestLearner,
    /// The logarithm of the size that the face would have if the trunk were upright, which tells the hips' distance.
    upright_face: Belief,
    steady_hips: Vec3,
    /// The model's line from right to left, as its parts across the picture and towards the camera, smoothed.
    yaw: Vec2,
    directions: VecDeque<(f64, Vec3)>,
    lean_deg: f32,
}

pub fn has_shoulders(body: &Body, lens: &Lens) -> bool {
    point::SHOULDERS.iter().any(|&at| lens.sees(body, at))
}

impl TrunkMeter {
    pub fn fit(&mut self, body: &Body, lens: &Lens, time_s: f64) -> Trunk {
        let elapsed_s = self.last_s.replace(time_s).map_or(f32::MAX, |last_s| (time_s - last_s).max(1e-3) as f32);
        let mut sizes = Sizes::of(body, lens);
        let rest = self.rest.learn(body, lens, &mut sizes, self.lean_deg, (time_s, elapsed_s));
        let ray = (sizes.chest + sizes.hips).normalize();
        let heading = self.heading(body, ray, elapsed_s);
        let raised_arm = raised_arm(body);
        let across = self.direction_across(&sizes, ray, raised_arm > 0.0, time_s);
        self.let_hips_travel(&sizes, elapsed_s);
        let by_trunk_m = TRUNK_M / (self.upright_face.mean - rest.face_to_height + rest.trunk_to_height).exp();
        // Hips that the model has put too high make the trunk look short, and so far away.
        let by_shoulders_m = WIDEST_SHOULDERS_M / sizes.shoulders;
        let distance_m = by_trunk_m.min(by_shoulders_m);

        let noises = noises(&sizes, &rest, &heading, raised_arm);
        let upright_tilt = ray.y.asin();
        let up_at = |tilt: f32| tilt.cos() * across - tilt.sin() * ray;
        let trials: [_; TILTS.2] = std::array::from_fn(|step| {
            let tilt = (TILTS.0 + TILTS.1 * step as f32).to_radians();
            let nearer = (TRUNK_M * (tilt.sin() - upright_tilt.sin()) / distance_m).min(0.5);
            let shortening = tilt.cos() / upright_tilt.cos();
            let upright_faces = [
                sizes.face.ln() + (1.0 - FACE_HEIGHT_TRUNKS * nearer).ln(),
                sizes.shoulders.ln() + rest.face_to_shoulders + (1.0 - nearer).ln(),
                sizes.height().ln() + rest.face_to_height + ((1.0 - nearer / 2.0) / shortening).ln(),
            ];
            let [face, shoulders, height] = [0, 1, 2].map(|at| Belief::of(upright_faces[at], noises[at]));
            let (_, misfit) = Belief::joined(&[face, shoulders, height, self.upright_face]);
            let [forward_deg, sideways_deg] = heading.leans_deg(up_at(tilt));
            let cost = misfit
                + surprise((tilt - upright_tilt - sizes.model_tilt + rest.model_tilt).to_degrees() / MODEL_TILT_DEG)
                + surprise(forward_deg / if forward_deg > 0.0 { FORWARD_DEG } else { BACKWARD_DEG })
                + surprise(sideways_deg / SIDEWAYS_DEG);
            (cost, [tilt, Belief::joined(&[face, shoulders, height]).0.mean, forward_deg, forward_deg * forward_deg])
        });
        let [tilt, upright_face, mean_deg, mean_square] = weighted_mean(&trials);
        let told = Belief { mean: upright_face, variance: SECOND_NOISE.powi(2) / elapsed_s.min(1.0) };
        if upright_face.is_finite() {
            self.upright_face = Belief::joined(&[self.upright_face, told]).0;
        }

        let up = up_at(tilt);
        let [forward_deg, lean_side_deg] = heading.leans_deg(up);
        self.lean_deg = forward_deg;
        let forward = heading.left.cross(up).normalize_or(heading.forward);
        Trunk {
            up,
            left: up.cross(forward),
            forward,
            hips: distance_m * sizes.hips,
            frontality: heading.frontality,
            are_hips_hidden: self.rest.are_hips_hidden() || by_trunk_m > SHORT_TRUNK * by_shoulders_m,
            is_settled: self.rest.age_s >= NEW_REST_S,
            lean_forward: Estimate {
                degrees: forward_deg,
                deviation_deg: (mean_square - mean_deg * mean_deg).max(0.0).sqrt(),
            },
            lean_side_deg,
        }
    }

    fn heading(&mut self, body: &Body, ray: Vec3, elapsed_s: f32) -> Heading {
        let line: Vec3 =
            [point::SHOULDERS, point::HIPS].map(|[left, right]| body.metres[left] - body.metres[right]).iter().sum();
        self.yaw = self.yaw.lerp(Vec2::new(line.x, -line.z).normalize_or_zero(), approach(elapsed_s, YAW_SMOOTHING_S));
        let yaw = self.yaw.to_angle();
        let (sine, cosine) = (yaw - YAW_BIAS_DEG.to_radians() * (2.0 * yaw).sin()).sin_cos();
        let away = ray.with_y(0.0).normalize_or(Vec3::Z);
        let across = Vec3::Y.cross(away);
        Heading {
            left: cosine * across - sine * away,
            forward: -sine * across - cosine * away,
            frontality: cosine.abs(),
        }
    }

    /// The trunk's direction as it is seen, square to the `ray`.
    fn direction_across(&mut self, sizes: &Sizes, ray: Vec3, is_upset: bool, time_s: f64) -> Vec3 {
        let [chest, ears] = [sizes.chest, sizes.ears].map(|end| (end - sizes.hips).normalize_or_zero());
        let now = chest.lerp(ears, EARS_SHARE);
        self.directions.retain(|&(seen_s, _)| time_s - seen_s < RAISED_ARM_MEDIAN_S);
        self.directions.push_back((time_s, now));
        let median =
            |axis: usize| quantile(self.directions.iter().map(|(_, way)| way[axis].into()), 0.5).unwrap_or(0.0) as f32;
        let direction = if is_upset { Vec3::from_array([0, 1, 2].map(median)) } else { now };
        direction.reject_from_normalized(ray).normalize_or(UP)
    }

    /// The further the hips have gone across the picture, the less is known of their distance.
    fn let_hips_travel(&mut self, sizes: &Sizes, elapsed_s: f32) {
        if self.rest.age_s == 0.0 {
            self.upright_face = Belief::of(sizes.face.ln(), SECOND_NOISE);
            self.steady_hips = sizes.hips;
            return;
        }
        let step = approach(elapsed_s, TRAVEL_SMOOTHING_S) * (sizes.hips - self.steady_hips);
        self.steady_hips += step;
        let travel = (step.length() / sizes.trunk() - JITTER_SPEED * elapsed_s).max(0.0);
        let variance = &mut self.upright_face.variance;
        *variance = (variance.sqrt() + TRAVEL_NOISE * travel).powi(2) + DRIFT_NOISE.powi(2) * elapsed_s;
    }
}

/// Of the face, the shoulders and the height.
fn noises(sizes: &Sizes, rest: &Rest, heading: &Heading, raised_arm: f32) -> [f32; 3] {
    let turned = 1.0 + SIDE_ON_NOISE * (1.0 - heading.frontality.powi(2));
    let upset = RAISED_ARM_NOISE * raised_arm + HEAD_TURN_NOISE * (sizes.head_turn - rest.head_turn).abs();
    [FACE_NOISE * turned + upset, SHOULDERS_NOISE * turned, HEIGHT_NOISE]
}

/// From 0, while both elbows are a quarter of the trunk below their shoulders, to 1 when one is as far above.
fn raised_arm(body: &Body) -> f32 {
    let trunk = body.chest().distance(body.middle_of(point::HIPS)).max(f32::EPSILON);
    let rise = |side: usize| (body.points[point::SHOULDERS[side]].y - body.points[point::ELBOWS[side]].y) / trunk;
    (2.0 * rise(0).max(rise(1)) + 0.5).clamp(0.0, 1.0)
}

/// Each trial has a cost, which is twice its negative log likelihood, and its values.
fn weighted_mean<const N: usize>(trials: &[(f32, [f32; N])]) -> [f32; N] {
    let least = trials.iter().map(|&(cost, _)| cost).fold(f32::MAX, f32::min);
    let mut sums = [0.0; N];
    let mut total = 0.0;
    for (cost, values) in trials {
        let weight = ((least - cost) / 2.0).exp();
        total += weight;
        for (sum, value) in sums.iter_mut().zip(values) {
            *sum += weight * value;
        }
    }
    sums.map(|sum| sum / total)
}

/// The leans, and the shoulders' lift.
pub fn read(body: &Body, trunk: &Trunk, lens: &Lens, readings: &mut Readings) {
    let has_hips = point::HIPS.iter().all(|&at| lens.sees(body, at));
    let has_both_shoulders = point::SHOULDERS.iter().all(|&at| lens.sees(body, at));
    let is_frontal = has_both_shoulders && body.shoulder_width() > LEAST_FRONTAL * body.size();
    let [left, right] = point::SHOULDERS.map(|at| body.points[at]);
    if !has_hips || !trunk.is_settled {
        // Without the hips, a step towards the camera looks like a lean.
        let hindrance = if has_hips { Hindrance::OutOfSight } else { Hindrance::TooNear };
        readings.set(Measure::LeanForward, Reading::Guessed(trunk.lean_forward.degrees, hindrance));
        // From the front, the trunk is taken to be square to the shoulders.
        let slope_deg = (right.y - left.y).atan2((left.x - right.x).abs()).to_degrees();
        let lean_side =
            if is_frontal { Reading::Known(slope_deg) } else { Reading::Guessed(trunk.lean_side_deg, hindrance) };
        readings.set(Measure::LeanSide, lean_side);
    } else {
        readings.set(Measure::LeanForward, trunk.lean_forward.reading(Hindrance::NeedsSideView));
        let lean_side = if trunk.frontality > SIDE_ON {
            Reading::Known(trunk.lean_side_deg)
        } else {
            Reading::Guessed(trunk.lean_side_deg, Hindrance::NeedsFrontView)
        };
        readings.set(Measure::LeanSide, lean_side);
    }

    let up = (body.chest() - body.middle_of(point::HIPS)).normalize_or_zero();
    let left_lift_deg = (left - right).normalize_or_zero().dot(up).clamp(-1.0, 1.0).asin().to_degrees();
    for (side, lift_deg) in Side::BOTH.into_iter().zip([left_lift_deg, -left_lift_deg]) {
        let reading = match (has_hips, is_frontal) {
            (true, true) => Reading::Known(lift_deg),
            (true, false) => Reading::Unknown(Hindrance::NeedsFrontView),
            (false, _) => Reading::Unknown(Hindrance::TooNear),
        };
        readings.set(Measure::ShoulderLift.on(side), reading);
    }
}
