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

/// The body model guesses at what is hidden. A part appears at once if it is this visible...
const PLAINLY_VISIBLE: f32 = 0.9;
/// ...or when it has been this visible for this long, and then stays down to this.
const FAIRLY_VISIBLE: f32 = 0.8;
const FAIRLY_FOR_S: f32 = 0.2;
const STILL_VISIBLE: f32 = 0.75;
/// When one part is all that plays, losing it costs more than a doubtful frame does, so less is asked of it, and
/// its pixels may bridge a doubt. In lively playing they would too often stay on a sleeve.
const ONE_PART_ALLOWANCE: f32 = 0.22;
/// A head moves about a third as far as a hand, for the same effort.
const HEAD_GAIN: f32 = 3.0;
/// A hand nearer the lens than its body is measured by its own size, less this margin for large hands.
const HAND_SIZE_SHARE: f32 = 0.8;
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
    fairly_visible_s: f32,
}

impl PartState {
    /// `seen` has the part's visibility.
    fn advance(&mut self, seen: Option<(Sighting, f32)>, moment: &Moment, strictness: f32, may_coast: bool) {
        let seen = seen.filter(|(sighting, _)| moment.picture.contains(sighting.place));
        let as_visible_as =
            |least: f32| seen.filter(|&(_, visibility)| visibility >= least).map(|(sighting, _)| sighting);
        let is_fair = as_visible_as(FAIRLY_VISIBLE).is_some();
        self.fairly_visible_s = if is_fair { self.fairly_visible_s + moment.elapsed_s } else { 0.0 };
        self.path = match self.path.take() {
            Some(path) => path.advance(as_visible_as(STILL_VISIBLE), moment, strictness, may_coast),
            None if self.fairly_visible_s > FAIRLY_FOR_S => as_visible_as(FAIRLY_VISIBLE).map(PartPath::new),
            None => as_visible_as(PLAINLY_VISIBLE).map(PartPath::new),
        };
    }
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

    /// The speed of the fastest part that only the body model can place, in sizes a second.
    pub fn fastest_by_the_body_model(&self) -> f32 {
        let paths = self.0.iter().filter_map(|state| state.path.as_ref());
        paths.filter(|path| path.witness() == Witness::BodyModel).map(|path| path.speed).fold(0.0, f32::max)
    }

    /// Begins the path of each chosen part that is plainly there and has none.
    pub fn note_new(&mut self, figure: &Figure, moment: &Moment, context: &Context) {
        for (state, (_, part)) in self.0.iter_mut().zip(Part::NAMED) {
            if let Some((sighting, PLAINLY_VISIBLE..)) = sight(part, figure)
                && state.path.is_none()
                && context.settings.parts.contains(&part)
                && moment.picture.contains(sighting.place)
            {
                state.path = Some(PartPath::new(sighting));
            }
        }
    }

    /// Those of the chosen parts that are seen, moving or not.
    pub fn movers(&mut self, figure: &Figure, moment: &Moment, context: &mut Context) -> Vec<Mover> {
        let mut movers = Vec::new();
        let is_the_only_part = context.settings.one_part || context.settings.parts.len() == 1;
        let allowance = if is_the_only_part { ONE_PART_ALLOWANCE } else { 0.0 };
        for (state, (_, part)) in self.0.iter_mut().zip(Part::NAMED) {
            if !context.settings.parts.contains(&part)
                || (figure.body.is_none() && figure.hands.iter().next().is_none())
            {
                state.path = None;
                continue;
            }
            let seen = sight(part, figure).map(|(sighting, visibility)| (sighting, visibility + allowance));
            state.advance(seen, moment, context.strictness() / gain(part), is_the_only_part);
            let Some(path) = &state.path else { continue };
            if context.watches(path.place.x / moment.picture.aspect, path.place.y) {
                let id = *state.id.get_or_insert_with(|| context.new_id());
                movers.push(mover(id, part, path, figure, moment));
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

/// With its visibility.
fn sight(part: Part, figure: &Figure) -> Option<(Sighting, f32)> {
    if let Some(hand) = hand_side(part).and_then(|side| figure.hands.get(side)) {
        let size = figure.size.max(HAND_SIZE_SHARE * hand.size());
        return Some((Sighting { place: hand.palm(), size, witness: Witness::HandModel }, 1.0));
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
    Some((Sighting { place, size: figure.size, witness: Witness::BodyModel }, visibility))
}

fn mover(id: u32, part: Part, path: &PartPath, figure: &Figure, moment: &Moment) -> Mover {
    let picture = moment.picture;
    let size = path.size();
    let arm = hand_side(part).map(|side| (side, figure.hands.get(side).map(|hand| hand.points[0])));
    let posture = figure.body.map(|body| posture::measure(body, picture, arm)).unwrap_or_default();
    let luma_patch = (LUMA_PATCH * picture.aspect.min(1.0)).min(PART_SHOULDERS * size / 2.0);
    let quarters = [Vec2::ONE, Vec2::NEG_ONE, Vec2::new(1.0, -1.0), Vec2::new(-1.0, 1.0)];
    let luma =
        quarters.map(|quarter| picture.level_for(luma_patch / 2.0).luma(path.place + quarter * luma_patch / 4.0));
    let place = moment.steadier.at_rest(path.place);
    Mover {
        id,
        x: place.x / picture.aspect,
        y: place.y,
        w: PART_SHOULDERS * size / picture.aspect,
        h: PART_SHOULDERS * size,
        motion: motion_of_speed(gain(part) * path.speed * PICTURE_WIDTHS_A_SHOULDER),
        luma: luma.iter().sum::<f32>() / (4.0 * 255.0),
        body: Some(BodyPart { part, person: figure.person, posture }),
    }
}
