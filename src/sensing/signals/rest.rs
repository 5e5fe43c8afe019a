//! How large a person's trunk, face and shoulders look, and how they look at rest. A lean towards the camera shows only
//! as a change in those sizes.

use glam::Vec3;

use super::history::History;
use super::lens::Lens;
use crate::base::body::point;
use crate::base::units::approach;
use crate::sensing::landmarks::Body;

/// The body model's points of the face are its first.
const FACE_POINTS: usize = 11;
/// A lean makes the face look larger, so its resting size is below the median.
const RESTING_FACE_SHARE: f32 = 0.3;
/// The model is sure of hips that a table hides, but not of the knees under it: they are less visible than this.
const HIDDEN_KNEES: f32 = 0.88;
const HIDDEN_SMOOTHING_S: f32 = 0.5;
/// The model moves hidden hips along with the chest. So they are held, and follow it over this long while the trunk is
/// within so many degrees of upright, and over this long otherwise.
const UPRIGHT_FOLLOWING_S: f32 = 5.0;
const UPRIGHT_DEG: f32 = 3.0;
const LEANING_FOLLOWING_S: f32 = 60.0;
/// The rest is learnt anew if hidden hips have changed their distance from the head by this share, or their place by this.
const NEW_LENGTH: f32 = 0.2;
const NEW_PLACE: f32 = 0.5;
/// In its first seconds the model may fold the trunk: the head is then nearer to the hips than so many shoulder widths.
const FOLDED: f32 = 1.3;
const SETTLING_S: f32 = 3.0;

/// Rays and sizes of one frame. Sizes are angles in radians.
pub struct Sizes {
    pub chest: Vec3,
    pub ears: Vec3,
    pub hips: Vec3,
    pub shoulders: f32,
    pub face: f32,
    /// The sine of the head's turn from the camera, and the trunk's tilt towards it in radians, as the model guesses them.
    pub head_turn: f32,
    pub model_tilt: f32,
}

impl Sizes {
    pub fn of(body: &Body, lens: &Lens) -> Self {
        let face = || body.points[..FACE_POINTS].iter().map(|&place| lens.ray(place));
        let centre = face().sum::<Vec3>() / FACE_POINTS as f32;
        let [left, right] = point::SHOULDERS.map(|at| lens.ray(body.points[at]));
        let middle = |[left, right]: [usize; 2]| body.metres[left].midpoint(body.metres[right]);
        Self {
            chest: lens.ray_between(body, point::SHOULDERS),
            ears: lens.ray_between(body, point::EARS),
            hips: lens.ray_between(body, point::HIPS),
            shoulders: left.distance(right).max(f32::EPSILON),
            face: (face().map(|ray| ray.distance_squared(centre)).sum::<f32>() / FACE_POINTS as f32)
                .sqrt()
                .max(f32::EPSILON),
            head_turn: (body.metres[point::EARS[0]] - body.metres[point::EARS[1]]).normalize_or_zero().z.abs(),
            model_tilt: (-(middle(point::SHOULDERS) - middle(point::HIPS)).normalize_or_zero().z).asin(),
        }
    }

    /// From the hips to the ears. Unlike the trunk, it does not grow when the shoulders rise.
    pub fn height(&self) -> f32 {
        self.ears.distance(self.hips).max(f32::EPSILON)
    }

    pub fn trunk(&self) -> f32 {
        self.chest.distance(self.hips).max(f32::EPSILON)
    }
}

/// The usual values of a person's sizes. A ratio is a natural logarithm.
pub struct Rest {
    pub face_to_height: f32,
    pub face_to_shoulders: f32,
    pub trunk_to_height: f32,
    pub head_turn: f32,
    pub model_tilt: f32,
}

/// Learns the [`Rest`], and holds hips that are hidden.
#[derive(Default)]
pub struct RestLearner {
    histories: [History; 5],
    /// Since the rest was last learnt anew. It is 0 in that frame.
    pub age_s: f32,
    /// From 0 to 1, smoothed.
    hidden_share: Option<f32>,
    /// The hips' ray, and the head's usual distance from them.
    held: Option<(Vec3, f32)>,
}

impl RestLearner {
    pub fn are_hips_hidden(&self) -> bool {
        self.hidden_share > Some(0.5)
    }

    /// Hidden hips in `sizes` are put where they have rested. `lean_deg` is the last frame's forward lean.
    pub fn learn(
        &mut self,
        body: &Body,
        lens: &Lens,
        sizes: &mut Sizes,
        lean_deg: f32,
        (time_s, elapsed_s): (f64, f32),
    ) -> Rest {
        let has_no_knees =
            point::KNEES.iter().all(|&at| lens.contains(body.points[at]) && body.visibilities[at] < HIDDEN_KNEES);
        let is_hidden = f32::from(has_no_knees || !point::HIPS.iter().all(|&at| lens.sees(body, at)));
        let share = self.hidden_share.get_or_insert(is_hidden);
        *share += approach(elapsed_s, HIDDEN_SMOOTHING_S) * (is_hidden - *share);
        // The model's first looks may be sure of knees that it has made up, so its first doubt counts at once.
        if self.age_s < HIDDEN_SMOOTHING_S {
            *share = share.max(is_hidden);
        }

        let height = sizes.height();
        let has_jumped = |(hips, usual_height): (Vec3, f32)| {
            (height / usual_height).ln().abs() > NEW_LENGTH || hips.distance(sizes.hips) > NEW_PLACE * height
        };
        let is_folded = self.age_s < SETTLING_S && height < FOLDED * sizes.shoulders;
        let is_new = is_folded || self.held.is_none_or(|held| self.are_hips_hidden() && has_jumped(held));
        self.age_s = if is_new { 0.0 } else { self.age_s + elapsed_s };
        if is_new {
            self.histories = Default::default();
        }
        self.held = Some(match self.held.filter(|_| !is_new && self.are_hips_hidden()) {
            Some((hips, usual_height)) => {
                let following_s =
                    if lean_deg < UPRIGHT_DEG { self.age_s.min(UPRIGHT_FOLLOWING_S) } else { LEANING_FOLLOWING_S };
                let share = (elapsed_s / following_s).min(1.0);
                sizes.hips = hips.lerp(sizes.hips, share).normalize();
                (sizes.hips, usual_height + share * (height - usual_height))
            }
            None => (sizes.hips, height),
        });

        let [face_to_height, face_to_shoulders, trunk_to_height, head_turn, model_tilt] = &mut self.histories;
        Rest {
            face_to_height: face_to_height.usual((sizes.face / sizes.height()).ln(), RESTING_FACE_SHARE, time_s),
            face_to_shoulders: face_to_shoulders.usual((sizes.face / sizes.shoulders).ln(), RESTING_FACE_SHARE, time_s),
            trunk_to_height: trunk_to_height.usual((sizes.trunk() / sizes.height()).ln(), 0.5, time_s),
            head_turn: head_turn.usual(sizes.head_turn, 0.5, time_s),
            model_tilt: model_tilt.usual(sizes.model_tilt, 0.5, time_s),
        }
    }
}
