//! From which side a path in space is seen, so that up is up and most of its movement lies in the picture.

use super::choice::without_subject;
use super::facts::{Facts, Up};
use super::spread::{Place, Spread};

/// Markers and joints above and below a person's waist: words within their names, and Plug-in Gait's endings.
const UPPER_BODY: [&[&str]; 2] = [&["head", "neck", "nose", "shoulder", "c7", "clav"], &["fhd", "bhd", "sho"]];
const LOWER_BODY: [&[&str]; 2] =
    [&["hip", "pelvis", "knee", "ankle", "foot", "heel", "toe"], &["asi", "psi", "kne", "ank", "hee"]];
/// A body with these does not stand upright.
const OF_ANIMALS: [&[&str]; 2] = [&["tail", "paw", "snout", "hind", "wing"], &[]];
/// A body is upright along an axis if it is this many times as long along it as along either other.
const UPRIGHT_RATIO: f64 = 2.0;
/// A plain table's picture is its x and y, unless it goes this many times as far along z as along either.
const MAINLY_Z_RATIO: f64 = 4.0;
const AXIS_NAMES: [char; 3] = ['x', 'y', 'z'];

/// The file's axes as they lie in the picture.
#[derive(Clone, Copy)]
pub struct View {
    /// Across, vertical, and in depth.
    pub axes: [usize; 3],
    /// The vertical one rises towards the top.
    pub is_upwards: bool,
    pub has_depth: bool,
}

impl View {
    pub fn flat(is_upwards: bool) -> Self {
        Self { axes: [0, 1, 2], is_upwards, has_depth: false }
    }

    /// For the `chosen` one of `points`, which has three axes. `is_y_upwards` stands if nothing else tells which way is up.
    pub fn in_space(facts: &Facts, points: &[Spread], chosen: &Spread, is_y_upwards: bool) -> Self {
        // No program has x or -z upwards. A body along those is lying down, or leans towards a camera.
        let is_credible = |up: &Up| !facts.is_up_certain && (up.axis == 1 || *up == Up::Z);
        let of_body = stature(points).map(|(up, _)| up).filter(is_credible);
        let up = of_body.or(facts.up).unwrap_or(Up { axis: 1, is_positive: is_y_upwards });
        let [first, second] = [[1, 2], [0, 2], [0, 1]][up.axis];
        let size = chosen.size();
        let is_plain = facts.up.is_none() && up.axis == 1;
        let to_beat = if is_plain { MAINLY_Z_RATIO * size[0].max(size[1]) } else { size[first] };
        let axes = if size[second] > to_beat { [second, up.axis, first] } else { [first, up.axis, second] };
        if is_plain && !chosen.moves_in_z() {
            return Self::flat(up.is_positive);
        }
        Self { axes, is_upwards: up.is_positive, has_depth: true }
    }

    pub fn turned(self, place: Place) -> [f64; 3] {
        self.axes.map(|axis| place[axis])
    }

    /// As a clause of the notice.
    pub fn told(self) -> String {
        let [across, vertical, depth] = self.axes.map(|axis| AXIS_NAMES[axis]);
        let way = if self.is_upwards { "upwards" } else { "downwards" };
        if self.has_depth {
            format!("with {vertical} {way}, {across} across and {depth} as depth, which is measured and not heard")
        } else {
            format!("with {vertical} {way}")
        }
    }
}

/// The direction and the distance from a person's lower body to their upper body, if the points show one who is upright.
pub fn stature(points: &[Spread]) -> Option<(Up, f64)> {
    let centre = |[words, endings]: [&[&str]; 2]| {
        let is_one = |point: &&Spread| {
            let name = without_subject(&point.name).to_lowercase();
            words.iter().any(|word| name.contains(word)) || endings.iter().any(|ending| name.ends_with(ending))
        };
        let means: Vec<Place> = points.iter().filter(|point| point.has_z()).filter(is_one).map(Spread::mean).collect();
        let along = |axis: usize| means.iter().map(|mean| mean[axis]).sum::<f64>() / means.len() as f64;
        (!means.is_empty()).then(|| [0, 1, 2].map(along))
    };
    let [upper, lower] = [centre(UPPER_BODY)?, centre(LOWER_BODY)?];
    let rise = [0, 1, 2].map(|axis| upper[axis] - lower[axis]);
    let stands_out =
        |&axis: &usize| (0..3).all(|other| other == axis || rise[axis].abs() > UPRIGHT_RATIO * rise[other].abs());
    let axis = (0..3).find(stands_out).filter(|_| centre(OF_ANIMALS).is_none())?;
    Some((Up { axis, is_positive: rise[axis] > 0.0 }, rise[axis].abs()))
}
