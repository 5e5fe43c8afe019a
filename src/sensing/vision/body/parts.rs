//! From one person's landmarks to their movers.

use glam::Vec2;

use super::hands::{Hands, LEAST_SHOULDER_PIXELS, is_hidden_behind};
use super::moment::Moment;
use super::neighbours::Neighbours;
use super::part_path::{PartPath, Sighting, Witness};
use crate::base::body::{BodyPart, PART_SHOULDERS, PICTURE_WIDTHS_A_SHOULDER, Part, Posture, point};
use crate::base::mover::{Mover, motion_of_speed};
use crate::base::units::{approach, lerp, rounded};
use crate::sensing::landmarks::{Body, Palm};
use crate::sensing::vision::follower::Context;

/// The body model guesses at what is hidden. A part appears at once if it is this visible...
const PLAINLY_VISIBLE: f32 = 0.9;
/// ...or when it has been this visible for this long, and then stays down to this.
const FAIRLY_VISIBLE: f32 = 0.8;
const FAIRLY_FOR_S: f32 = 0.2;
const STILL_VISIBLE: f32 = 0.75;
/// When one part is all that plays, losing it costs more than a doubtful frame does. So this is added to its visibility,
/// and its pixels may be followed alone for a moment. With several fast parts, the pixels too often stay on a sleeve.
const ONE_PART_ALLOWANCE: f32 = 0.22;
/// The model is unsure of a hand that is fast, dim or gloved. From this visibility its pixels are watched, and if they
/// move it is a hand, until they have been still for this long.
const FAINTLY_VISIBLE: f32 = 0.3;
const MOVED_WITHIN_S: f32 = 0.35;
/// Where the model is mostly sure of a hand, an unsure one is hidden, and its pixels are the trunk's, unless it is fast
/// enough to blur: this many shoulder widths a second. Only then does it earn extra runs of the body model.
const BLURRING_SPEED: f32 = 2.5;
/// The model is mostly sure when it has had a hand for this share of about this long.
const MOSTLY_SURE: f32 = 0.3;
const SURENESS_S: f32 = 1.0;
/// An unsure hand's landmarks jitter by enough to pass for drum strokes, so its place is smoothed over this long.
const UNSURE_SMOOTHING_S: f32 = 0.045;
/// The body model may take a passer-by's arm. So beside one, it is believed only within this many shoulder widths of
/// where the part was last seen, and this many more for each second since.
const PASSED_REACH: f32 = 0.45;
const PASSED_REACH_A_SECOND: f32 = 2.0;
/// These parts are followed whether or not they are heard, to tell a person from a picture of one.
const SIGNS_OF_LIFE: [Part; 3] = [Part::LeftHand, Part::RightHand, Part::Head];
/// A head moves about a third as far as a hand, for the same effort.
const HEAD_GAIN: f32 = 3.0;
/// A hand nearer the lens than its body is measured by its own size, less this margin for large hands.
const HAND_SIZE_SHARE: f32 = 0.8;
/// A track holds a body's size to this many decimals.
const SIZE_DECIMALS: i32 = 5;
/// The patch that gives a mover's luminance: 20 pixels of 640x480.
const LUMA_PATCH: f32 = 20.0 / 480.0;

/// What is known of a person in one frame.
pub struct Figure<'a> {
    pub body: Option<&'a Body>,
    pub hands: &'a Hands,
    pub neighbours: &'a Neighbours,
    /// The width that their shoulders have from the front, steadied.
    pub size: f32,
}

/// The id of each part of one person. It is given when the part is first heard, and kept for as long as they are known.
#[derive(Default)]
pub struct MoverIds([Option<u32>; Part::NAMED.len()]);

/// What is asked of a part before it counts as seen.
#[derive(Clone, Copy)]
struct Asked {
    /// The least visibility at which its pixels are watched.
    faintest: f32,
    /// In sizes a second. Above this, their movement makes up for the model's doubt.
    vouching_speed: f32,
}

#[derive(Default)]
struct PartState {
    path: Option<PartPath>,
    /// The path's place, smoothed while the model is unsure.
    place: Vec2,
    /// The model is sure enough of it, or its pixels have lately moved.
    is_seen: bool,
    is_sure: bool,
    fairly_visible_s: f32,
    /// For how much longer its last movement vouches for it.
    vouched_s: f32,
}

impl PartState {
    /// `seen` has the part's visibility.
    fn advance(
        &mut self,
        seen: Option<(Sighting, f32)>,
        asked: Asked,
        moment: &Moment,
        strictness: f32,
        may_coast: bool,
    ) {
        // A part that was sure bridges a doubt by its pixels, where it may.
        let faintest = if may_coast && self.is_sure { STILL_VISIBLE } else { asked.faintest };
        let seen =
            seen.filter(|&(sighting, visibility)| visibility >= faintest && moment.picture.contains(sighting.place));
        let sighting = seen.map(|(sighting, _)| sighting);
        let visibility = seen.map_or(0.0, |(_, visibility)| visibility);
        self.path = match self.path.take() {
            Some(path) => path.advance(sighting, moment, strictness, may_coast && self.is_seen),
            None => sighting.map(PartPath::new),
        };
        let Some(path) = &self.path else {
            *self = Self::default();
            return;
        };
        self.fairly_visible_s =
            if visibility >= FAIRLY_VISIBLE { self.fairly_visible_s + moment.elapsed_s } else { 0.0 };
        self.is_sure = visibility >= PLAINLY_VISIBLE
            || self.fairly_visible_s > FAIRLY_FOR_S
            || (self.is_sure && (visibility >= STILL_VISIBLE || path.is_coasting()));
        self.vouched_s =
            if path.speed > asked.vouching_speed { MOVED_WITHIN_S } else { self.vouched_s - moment.elapsed_s };
        let is_smoothed = self.is_seen && !self.is_sure;
        let share = if is_smoothed { approach(moment.elapsed_s, UNSURE_SMOOTHING_S) } else { 1.0 };
        self.place = self.place.lerp(path.place, share);
        self.is_seen = self.is_sure || (asked.faintest < STILL_VISIBLE && self.vouched_s > 0.0);
    }

    fn seen_path(&self) -> Option<&PartPath> {
        self.path.as_ref().filter(|_| self.is_seen)
    }
}

/// Every part that a person can play with.
#[derive(Default)]
pub struct Parts {
    states: [PartState; Part::NAMED.len()],
    /// Where each was last seen, and the time.
    last_seen: [Option<(Vec2, f64)>; Part::NAMED.len()],
    /// The share of the last while in which the model was sure of either hand.
    sureness: f32,
}

impl Parts {
    /// The speed of the fastest part, in sizes a second.
    pub fn fastest(&self) -> f32 {
        self.states.iter().filter_map(PartState::seen_path).map(|path| path.speed).fold(0.0, f32::max)
    }

    /// The same, of those of these parts that only the body model can place.
    pub fn fastest_by_the_body_model(&self, parts: &[Part]) -> f32 {
        let is_worth_a_run =
            |state: &&PartState| state.is_sure || state.path.as_ref().is_some_and(|path| path.speed > BLURRING_SPEED);
        let states = parts.iter().map(|&part| &self.states[part as usize]);
        let paths = states.filter(is_worth_a_run).filter_map(PartState::seen_path);
        paths.filter(|path| path.witness() == Witness::BodyModel).map(|path| path.speed).fold(0.0, f32::max)
    }

    /// Where the models have a part, with its visibility, unless that may be a passer-by's.
    fn believed(&self, part: Part, figure: &Figure, moment: &Moment) -> Option<(Sighting, f32)> {
        let (sighting, visibility) = sight(part, figure)?;
        let is_too_far = |(place, seen_s): (Vec2, f64)| {
            let reach = PASSED_REACH + PASSED_REACH_A_SECOND * (moment.time_s - seen_s).abs() as f32;
            sighting.place.distance(place) > reach * sighting.size
        };
        let is_doubtful = sighting.witness == Witness::BodyModel
            && self.last_seen[part as usize].is_some_and(is_too_far)
            && figure.body.is_some_and(|body| figure.neighbours.somebody_passes(&body.stand()));
        (!is_doubtful).then_some((sighting, visibility))
    }

    /// Begins the path of each chosen part that is plainly there and has none.
    pub fn note_new(&mut self, figure: &Figure, moment: &Moment, context: &Context) {
        for &part in &context.settings.parts {
            let seen = self.believed(part, figure, moment);
            let state = &mut self.states[part as usize];
            if let Some((sighting, PLAINLY_VISIBLE..)) = seen
                && state.seen_path().is_none()
                && moment.picture.contains(sighting.place)
            {
                *state = PartState { path: Some(PartPath::new(sighting)), is_sure: true, ..PartState::default() };
            }
        }
    }

    pub fn advance(&mut self, figure: &Figure, moment: &Moment, context: &Context) {
        let is_the_only_part = context.settings.one_part || context.settings.parts.len() == 1;
        let allowance = if is_the_only_part { ONE_PART_ALLOWANCE } else { 0.0 };
        let is_sure = Part::HANDS.iter().any(|&hand| self.states[hand as usize].is_sure);
        self.sureness = lerp(self.sureness, f32::from(is_sure), approach(moment.elapsed_s, SURENESS_S));
        let vouching_speed = if self.sureness > MOSTLY_SURE { BLURRING_SPEED } else { 0.0 };
        for (_, part) in Part::NAMED {
            let state = &self.states[part as usize];
            let is_covered = |path: &PartPath| is_behind_somebody(path.place, figure) && !has_fingers(part, figure);
            let is_followed = context.settings.parts.contains(&part) || SIGNS_OF_LIFE.contains(&part);
            if !is_followed || state.path.as_ref().is_some_and(is_covered) {
                self.states[part as usize] = PartState::default();
                continue;
            }
            let seen =
                self.believed(part, figure, moment).map(|(sighting, visibility)| (sighting, visibility + allowance));
            let state = &mut self.states[part as usize];
            let has_pixels = figure.size >= LEAST_SHOULDER_PIXELS * moment.picture.pixel();
            let faintest =
                if hand_side(part).is_some() && has_pixels { FAINTLY_VISIBLE + allowance } else { STILL_VISIBLE };
            let is_passed = state.path.as_ref().is_some_and(|path| figure.neighbours.somebody_passes_at(path.place));
            state.advance(
                seen,
                Asked { faintest, vouching_speed },
                moment,
                context.strictness() / gain(part),
                is_the_only_part || is_passed,
            );
            if state.is_seen {
                self.last_seen[part as usize] = Some((state.place, moment.time_s));
            }
        }
    }

    /// The hands that are seen, whether or not they are heard.
    pub fn palms(&self, moment: &Moment) -> [Option<Palm>; 2] {
        Part::HANDS.map(|hand| {
            let state = &self.states[hand as usize];
            let path = state.seen_path()?;
            let place = moment.steadier.at_rest(state.place);
            Some(Palm { place, motion: motion(hand, path), is_coasting: path.is_coasting() })
        })
    }

    /// Those of the chosen parts that are seen, moving or not.
    pub fn movers(
        &self,
        figure: &Figure,
        person: u32,
        ids: &mut MoverIds,
        moment: &Moment,
        context: &mut Context,
    ) -> Vec<Mover> {
        let mut movers = Vec::new();
        for (_, part) in Part::NAMED {
            let state = &self.states[part as usize];
            if let Some(path) = state.seen_path()
                && context.settings.parts.contains(&part)
                && context.watches(path.place.x / moment.picture.aspect, path.place.y)
            {
                let id = *ids.0[part as usize].get_or_insert_with(|| context.new_id());
                movers.push(mover(id, person, part, state.place, path, figure, moment));
            }
        }
        movers
    }
}

fn has_fingers(part: Part, figure: &Figure) -> bool {
    hand_side(part).is_some_and(|side| figure.hands.get(side).is_some())
}

fn is_behind_somebody(place: Vec2, figure: &Figure) -> bool {
    figure.body.is_some_and(|body| figure.neighbours.somebody_passes_before(&body.stand(), place))
}

fn gain(part: Part) -> f32 {
    if part == Part::Head { HEAD_GAIN } else { 1.0 }
}

fn motion(part: Part, path: &PartPath) -> f32 {
    motion_of_speed(gain(part) * path.speed * PICTURE_WIDTHS_A_SHOULDER)
}

fn hand_side(part: Part) -> Option<usize> {
    part.hand_side().map(|side| side as usize)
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
    let is_hidden =
        is_behind_somebody(place, figure) || hand_side(part).is_some_and(|side| is_hidden_behind(body, side, place));
    (!is_hidden).then_some((Sighting { place, size: figure.size, witness: Witness::BodyModel }, visibility))
}

fn mover(id: u32, person: u32, part: Part, place: Vec2, path: &PartPath, figure: &Figure, moment: &Moment) -> Mover {
    let picture = moment.picture;
    let size = path.size();
    let body_size = figure.body.map(|_| rounded(figure.size.into(), SIZE_DECIMALS) as f32);
    let posture = Posture { body_size, is_in_space: true, ..Posture::default() };
    let luma_patch = (LUMA_PATCH * picture.aspect.min(1.0)).min(PART_SHOULDERS * size / 2.0);
    let quarters = [Vec2::ONE, Vec2::NEG_ONE, Vec2::new(1.0, -1.0), Vec2::new(-1.0, 1.0)];
    let luma = quarters.map(|quarter| picture.level_for(luma_patch / 2.0).luma(place + quarter * luma_patch / 4.0));
    let place = moment.steadier.at_rest(place);
    Mover {
        id,
        x: place.x / picture.aspect,
        y: place.y,
        w: PART_SHOULDERS * size / picture.aspect,
        h: PART_SHOULDERS * size,
        motion: motion(part, path),
        luma: luma.iter().sum::<f32>() / (4.0 * 255.0),
        body: Some(BodyPart { part, person, posture }),
    }
}
