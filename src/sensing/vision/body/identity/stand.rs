//! Where a person is in the picture, as a line from head to feet.

use glam::Vec2;

/// Two bodies whose heads and chests are within this many shoulder widths are one, followed twice.
const SAME_BODY: f32 = 0.35;
/// Trunks whose middles are nearer than this many shoulder widths overlap.
const OVERLAP: f32 = 1.0;

/// Places are in picture heights. For a hand alone, all are its palm.
#[derive(Clone, Copy, Debug)]
pub struct Stand {
    /// Above the head, where the body model's crop ends.
    pub crown: Vec2,
    pub head: Vec2,
    pub chest: Vec2,
    pub hips: Vec2,
    pub feet: Vec2,
    /// The width that the shoulders would have from the front.
    pub size: f32,
}

impl Stand {
    pub fn of_a_hand(palm: Vec2, size: f32) -> Self {
        Self { crown: palm, head: palm, chest: palm, hips: palm, feet: palm, size }
    }

    /// From the line, in this person's shoulder widths. Their trunk reaches to about a half.
    pub fn distance_to(&self, place: Vec2) -> f32 {
        let to_segment = |from: Vec2, to: Vec2| {
            let along = (place - from).dot(to - from) / from.distance_squared(to).max(f32::EPSILON);
            place.distance(from.lerp(to, along.clamp(0.0, 1.0)))
        };
        let upper = to_segment(self.head, self.chest).min(to_segment(self.chest, self.hips));
        upper.min(to_segment(self.hips, self.feet)) / self.size
    }

    /// Between the nearest parts of two trunks, in the mean of their shoulder widths.
    pub fn gap_to(&self, other: &Self) -> f32 {
        let one_way = |a: &Self, b: &Self| {
            [b.head, b.chest, b.hips].map(|place| a.distance_to(place) * a.size).into_iter().fold(f32::MAX, f32::min)
        };
        one_way(self, other).min(one_way(other, self)) / self.size.midpoint(other.size)
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        self.gap_to(other) < OVERLAP
    }

    pub fn shifted(self, shift: Vec2) -> Self {
        let [crown, head, chest, hips, feet] =
            [self.crown, self.head, self.chest, self.hips, self.feet].map(|at| at + shift);
        Self { crown, head, chest, hips, feet, ..self }
    }

    pub fn is_same_body(&self, other: &Self) -> bool {
        let reach = SAME_BODY * self.size.max(other.size);
        self.chest.distance(other.chest) < reach && self.head.distance(other.head) < reach
    }

    /// The larger size over the smaller.
    pub fn size_ratio(&self, other: &Self) -> f32 {
        (self.size / other.size).max(other.size / self.size)
    }
}
