//! The other people in the picture, as one person's models need to know them: what is theirs is not this person's.

use glam::Vec2;

use super::identity::Stand;

/// In shoulder widths from the line of a body: its trunk, and its trunk with swinging arms and legs.
const TRUNK: f32 = 0.5;
const SILHOUETTE: f32 = 0.8;
/// A passer-by within this many shoulder widths can be in the way of an outstretched arm.
const WITHIN_REACH: f32 = 3.0;
/// To pass in front, somebody must be half a metre nearer. At three metres, their feet are then at least this many
/// shoulder widths lower in the picture, or they look this many times as large.
const FEET_LOWER_IN_FRONT: f32 = 0.4;
const LARGER_IN_FRONT: f32 = 1.15;

/// One other person.
#[derive(Clone, Copy)]
pub struct Neighbour {
    pub stand: Stand,
    /// Those that the body model is sure of.
    pub palms: [Option<Vec2>; 2],
    pub is_walking: bool,
}

/// All the other people.
#[derive(Default)]
pub struct Neighbours(pub Vec<Neighbour>);

impl Neighbours {
    fn passers_by(&self) -> impl Iterator<Item = &Stand> {
        self.0.iter().filter(|other| other.is_walking).map(|other| &other.stand)
    }

    pub fn somebody_passes(&self, own: &Stand) -> bool {
        self.passers_by().any(|other| other.gap_to(own) < WITHIN_REACH)
    }

    pub fn somebody_passes_at(&self, place: Vec2) -> bool {
        self.passers_by().any(|other| other.distance_to(place) < SILHOUETTE)
    }

    /// On a level floor, whoever has their feet lower in the picture is in front.
    pub fn somebody_passes_before(&self, own: &Stand, place: Vec2) -> bool {
        let is_in_front = |other: &Stand| {
            other.feet.y > own.feet.y + FEET_LOWER_IN_FRONT * own.size || other.size > LARGER_IN_FRONT * own.size
        };
        self.passers_by().any(|other| is_in_front(other) && other.distance_to(place) < SILHOUETTE)
    }

    /// From the nearest of their palms, in picture heights.
    pub fn distance_to_a_palm(&self, place: Vec2) -> f32 {
        let palms = self.0.iter().flat_map(|other| other.palms).flatten();
        palms.map(|palm| palm.distance(place)).fold(f32::INFINITY, f32::min)
    }

    pub fn are_near(&self, own: &Stand) -> bool {
        self.0.iter().any(|other| other.stand.gap_to(own) < WITHIN_REACH)
    }

    /// Whether this place shows another person, and would not show one who stands at `own`.
    pub fn show_at(&self, own: &Stand, place: Vec2) -> bool {
        self.0.iter().any(|other| other.stand.distance_to(place) < TRUNK) && own.distance_to(place) > TRUNK
    }
}
