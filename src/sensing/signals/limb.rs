//! An arm or a leg in space: two bones, from a root whose distance is known.
//!
//! The picture gives the direction from the root to the end. Three things are left: the bend, that line's tilt towards
//! the camera, and the swivel of the joint about it. Each such pose is weighed by how well it explains the picture, and by
//! how likely it is. A limb that lies across the picture keeps its flat angles, since only they explain its length.

use std::f32::consts::TAU;

use glam::{Mat3, Vec2, Vec3, Vec3Swizzles};

/// The bends and the tilts that are tried, in degrees: the first, the step, and how many.
const BENDS: (f32, f32, usize) = (3.5, 7.0, 22);
const TILTS: (f32, f32, usize) = (-84.0, 6.0, 29);
const SWIVELS: usize = 16;
/// A pose whose length is further out than this many standard deviations is not tried.
const FURTHEST_DEVIATIONS: f32 = 3.5;
/// A point that the model cannot see at all has this many times its noise again.
const UNSEEN_NOISE: f32 = 3.5;
/// A limb counts as straight up to about this bend.
const STRAIGHT_DEG: f32 = 11.0;
/// Below this bend the joint has no clear direction.
const POINTED_DEG: f32 = 30.0;

/// What is known of a kind of limb. Noises and deviations are standard deviations.
pub struct LimbKind {
    /// An adult's bones.
    pub bones_m: [f32; 2],
    /// The noise of the length from root to end, and of the joint's place along that line and square to it.
    pub length_noise_m: f32,
    pub joint_noise_m: Vec2,
    /// The sine of the first bone's tilt is about this share of the model's guess, within this deviation.
    pub tilt_share: f32,
    pub tilt_deviation: f32,
    /// The model's guess of the bend is too timid: the bend is about so many times that, less this, within this.
    pub bend_gain: f32,
    pub bend_offset_deg: f32,
    pub bend_deviation_deg: f32,
    /// A straight limb is this many times as likely again.
    pub straight_odds: f32,
}

/// One limb as it is seen. Directions are in the room's space.
pub struct Sighting {
    /// To the root, the joint and the end.
    pub rays: [Vec3; 3],
    pub root_distance_m: f32,
    /// Of the joint and the end, from 0 to 1.
    pub visibilities: [f32; 2],
    /// The two bones as the model guesses them.
    pub model_bones: [Vec3; 2],
    /// The person's size, as a share of an adult's.
    pub scale: f32,
}

/// A pose that is being weighed. Its directions are unit vectors, in the space of the `body` that [`fit`] is given.
pub struct Trial {
    pub first_bone: Vec3,
    /// The way that the joint points. It shrinks to nothing in a straight limb.
    pub joint: Vec3,
}

/// The mean of all the poses, by their weights.
pub struct LimbFit {
    /// A unit vector in the room's space.
    pub first_bone: Vec3,
    /// The sine of its tilt towards the camera.
    pub tilt: f32,
    /// The standard deviation of its angle from the third axis of `body`.
    pub elevation_deviation_deg: f32,
    pub bend_deg: f32,
    pub bend_deviation_deg: f32,
}

/// Weighted sums over the poses.
#[derive(Default)]
struct Sums {
    weight: f32,
    first_bone: Vec3,
    /// Each with its square.
    rise: Vec2,
    bend_deg: Vec2,
}

fn steps((first, step, count): (f32, f32, usize)) -> impl Iterator<Item = f32> {
    (0..count).map(move |at| first + step * at as f32)
}

fn deviation(moments: Vec2) -> f32 {
    (moments.y - moments.x * moments.x).max(0.0).sqrt()
}

/// `body` has the person's outwards, forward and up as its columns. `odds` says how likely the anatomy makes a pose.
/// There is no fit if no pose explains the picture.
pub fn fit(kind: &LimbKind, seen: &Sighting, body: Mat3, odds: impl Fn(&Trial) -> f32) -> Option<LimbFit> {
    let [root, joint, end] = seen.rays;
    // The limb's own space: along its line in the picture, square to that, and towards the camera.
    let towards = -(root + end).normalize();
    let along = (end - root).try_normalize().unwrap_or_else(|| towards.any_orthonormal_vector());
    let to_room = Mat3::from_cols(along, towards.cross(along), towards);
    let to_body = body.transpose() * to_room;
    let span = root.distance(end);
    let seen_joint = (to_room.transpose() * (joint - root)).xy();

    let [first_m, second_m] = kind.bones_m.map(|bone_m| bone_m * seen.scale);
    let [joint_noise, end_noise] = seen.visibilities.map(|visibility| 1.0 + UNSEEN_NOISE * (1.0 - visibility));
    let (joint_noise_m, length_noise_m) = (joint_noise * kind.joint_noise_m, end_noise * kind.length_noise_m);
    let likely_tilt = kind.tilt_share * seen.model_bones[0].normalize_or_zero().dot(towards);
    let model_bend_deg = seen.model_bones[0].angle_between(seen.model_bones[1]).to_degrees();
    let likely_bend_deg = (kind.bend_gain * model_bend_deg - kind.bend_offset_deg).max(0.0);
    let swivels: [Vec2; SWIVELS] = std::array::from_fn(|at| Vec2::from_angle(TAU * at as f32 / SWIVELS as f32));

    let mut sums = Sums::default();
    for bend_deg in steps(BENDS) {
        let length_m =
            (first_m.powi(2) + second_m.powi(2) + 2.0 * first_m * second_m * bend_deg.to_radians().cos()).sqrt();
        let joint_along_m = (first_m.powi(2) - second_m.powi(2) + length_m.powi(2)) / (2.0 * length_m);
        let joint_off_m = (first_m.powi(2) - joint_along_m.powi(2)).max(0.0).sqrt();
        let bend_cost = ((bend_deg - likely_bend_deg) / kind.bend_deviation_deg).powi(2);
        let bend_odds = 1.0 + kind.straight_odds * (-(bend_deg / STRAIGHT_DEG).powi(2) / 2.0).exp();
        let pointedness = (bend_deg / POINTED_DEG).min(1.0);
        for tilt_deg in steps(TILTS) {
            let (sine, cosine) = tilt_deg.to_radians().sin_cos();
            let mut length_error =
                (span * (seen.root_distance_m - length_m * sine / 2.0) - length_m * cosine) / length_noise_m;
            // A limb that looks too long for its bones is straight, and lies across the picture.
            if bend_deg == BENDS.0 && tilt_deg == 0.0 {
                length_error = length_error.min(FURTHEST_DEVIATIONS - 0.5);
            }
            if length_error.abs() > FURTHEST_DEVIATIONS {
                continue;
            }
            for swivel in swivels {
                let off = Vec3::new(-swivel.y * sine, swivel.x, swivel.y * cosine);
                let joint_m = joint_along_m * Vec3::new(cosine, 0.0, sine) + joint_off_m * off;
                let seen_m = seen_joint * (seen.root_distance_m - joint_m.z) + Vec2::X * (joint_m.z * span / 2.0);
                let joint_error = ((seen_m - joint_m.xy()) / joint_noise_m).length_squared();
                let first_bone = joint_m / first_m;
                let cost =
                    bend_cost + length_error.powi(2) + ((first_bone.z - likely_tilt) / kind.tilt_deviation).powi(2);
                let trial = Trial { first_bone: to_body * first_bone, joint: pointedness * (to_body * off) };
                // Student's t, since the model sometimes has a joint quite wrong.
                let weight = bend_odds * odds(&trial) * (-cost / 2.0).exp() / (1.0 + joint_error / 5.0).powi(3);
                sums.weight += weight;
                sums.first_bone += weight * first_bone;
                sums.rise += weight * Vec2::new(trial.first_bone.z, trial.first_bone.z.powi(2));
                sums.bend_deg += weight * Vec2::new(bend_deg, bend_deg.powi(2));
            }
        }
    }
    let first_bone = (sums.first_bone / sums.weight).try_normalize()?;
    /// Near the poles of the axis, a spread of the cosine says little of the angle's.
    const LEAST_SINE: f32 = 0.25;
    let sine = (to_body * first_bone).xy().length().max(LEAST_SINE);
    Some(LimbFit {
        first_bone: to_room * first_bone,
        tilt: first_bone.z,
        elevation_deviation_deg: (deviation(sums.rise / sums.weight) / sine).to_degrees(),
        bend_deg: sums.bend_deg.x / sums.weight,
        bend_deviation_deg: deviation(sums.bend_deg / sums.weight),
    })
}
