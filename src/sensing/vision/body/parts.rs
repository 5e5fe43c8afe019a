//! From one person's landmarks to their movers.

use glam::Vec2;

use super::hands::Hands;
use super::landmarks::Body;
use super::moment::Moment;
use super::part_path::{PartPath, Sighting, Witness};
use super::posture;
use crate::base::body::{BodyPart, PART_SHOULDERS, PICTURE_WIDTHS_A_SHOULDER, Part, point};
use crate::base::mover::{Mover, motion_of_speed};
use crate::sensing::vision::follower::Context;

/// The body model guesses at what is hidden, so a part needs this visibility to appear, and this to stay.
const APPEARING: f32 = 0.9;
const STAYING: f32 = 0.8;
/// It is less sure of everything on shoulders of so few pixels, where the hand model is no help either.
const TINY_PIXELS: f32 = 32.0;
const TINY_ALLOWANCE: f32 = 0.15;
/// A head moves about a third as far as a hand, for the same effort.
const HEAD_GAIN: f32 = 3.0;
/// The patch that gives a mover's luminance: 20 pixels of 640x480.
const LUMA_PATCH: f32 = 20.0 / 480.0;

/// What is known of a person in one frame.
pub struct Figure<'a> {
    pub person: u32,
    pub body: Option<&'a Body>,
    pub hands: &'a Hands,
    /// The width that their shoulders have from the front, steadied.
    pub size: f32,
}

#[derive(Default)]
struct PartState {
    /// Given when it is first seen, and kept for as long as its person is known.
    id: Option<u32>,
    path: Option<PartPath>,
}

/// Every part that a person can play with.
#[derive(Default)]
pub struct Parts([PartState; Part::NAMED.len()]);

impl Parts {
    pub fn lose_sight(&mut self) {
        for state in &mut self.0 {
            state.path = None;
        }
    }

    /// Whether a part is moving that only the body model can place.
    pub fn moves_by_the_body_model(&self) -> bool {
        let mut paths = self.0.iter().filter_map(|state| state.path.as_ref());
        paths.any(|path| path.speed > 0.0 && path.witness() == Witness::BodyModel)
    }

    /// Those of the chosen parts that are seen, moving or not.
    pub fn movers(&mut self, figure: &Figure, moment: &Moment, context: &mut Context) -> Vec<Mover> {
        let mut movers = Vec::new();
        let allowance = if figure.size < TINY_PIXELS * moment.picture.pixel() { TINY_ALLOWANCE } else { 0.0 };
        for (state, (_, part)) in self.0.iter_mut().zip(Part::NAMED) {
            let least_visibility = if state.path.is_some() { STAYING } else { APPEARING } - allowance;
            let sighting = sight(part, figure, least_visibility)
                .filter(|sighting| context.settings.parts.contains(&part) && moment.picture.contains(sighting.place));
            let Some(sighting) = sighting else {
                state.path = None;
                continue;
            };
            let path = match &mut state.path {
                Some(path) => {
                    path.advance(sighting, moment, context.strictness() / gain(part));
                    path
                }
                None => state.path.insert(PartPath::new(sighting)),
            };
            if context.watches(path.place.x / moment.picture.aspect, path.place.y) {
                let id = *state.id.get_or_insert_with(|| context.new_id());
                movers.push(mover(id, part, path, sighting.size, figure, moment));
            }
        }
        movers
    }
}

fn gain(part: Part) -> f32 {
    if part == Part::Head { HEAD_GAIN } else { 1.0 }
}

fn hand_side(part: Part) -> Option<usize> {
    Part::HANDS.iter().position(|&hand| hand == part)
}

fn sight(part: Part, figure: &Figure, least_visibility: f32) -> Option<Sighting> {
    if let Some(hand) = hand_side(part).and_then(|side| figure.hands.get(side)) {
        return Some(Sighting {
            place: hand.palm(),
            size: figure.size.max(0.8 * hand.size()),
            witness: Witness::HandModel,
        });
    }
    let body = figure.body?;
    let at = |point: usize| (body.points[point], body.visibilities[point]);
    let palm = |side: usize| (body.palm(side), body.wrist_visibility(side));
    let foot = |side: usize| (body.middle_of([point::ANKLES[side], point::TOES[side]]), at(point::ANKLES[side]).1);
    let (place, visibility) = match part {
        Part::LeftHand => palm(0),
        Part::RightHand => palm(1),
        Part::Head => at(point::NOSE),
        Part::LeftElbow => at(point::ELBOWS[0]),
        Part::RightElbow => at(point::ELBOWS[1]),
        Part::LeftKnee => at(point::KNEES[0]),
        Part::RightKnee => at(point::KNEES[1]),
        Part::LeftFoot => foot(0),
        Part::RightFoot => foot(1),
    };
    (visibility >= least_visibility).then_some(Sighting { place, size: figure.size, witness: Witness::BodyModel })
}

fn mover(id: u32, part: Part, path: &PartPath, size: f32, figure: &Figure, moment: &Moment) -> Mover {
    let picture = moment.picture;
    let arm = hand_side(part).map(|side| (side, figure.hands.get(side).map(|hand| hand.points[0])));
    let posture = figure.body.map(|body| posture::measure(body, picture, arm)).unwrap_or_default();
    let luma_patch = (LUMA_PATCH * picture.aspect.min(1.0)).min(PART_SHOULDERS * size / 2.0);
    let quarters = [Vec2::ONE, Vec2::NEG_ONE, Vec2::new(1.0, -1.0), Vec2::new(-1.0, 1.0)];
    let luma =
        quarters.map(|quarter| picture.level_for(luma_patch / 2.0).luma(path.place + quarter * luma_patch / 4.0));
    Mover {
        id,
        x: path.place.x / picture.aspect,
        y: path.place.y,
        w: PART_SHOULDERS * size / picture.aspect,
        h: PART_SHOULDERS * size,
        motion: motion_of_speed(gain(part) * path.speed * PICTURE_WIDTHS_A_SHOULDER),
        luma: luma.iter().sum::<f32>() / (4.0 * 255.0),
        body: Some(BodyPart { part, person: figure.person, posture }),
    }
}
