//! Of the parts that are followed, keeps the first that is seen and clearly moves. Whose they are is the follower's matter.

use crate::base::body::{BodyPart, Part};
use crate::base::mover::{Mover, Movers};

/// A part has clearly moved when it is this share of its own size, about a hand's length, from where it rested.
const CLEAR_TRAVEL: f32 = 0.3;
/// Until then the liveliest is heard, and another has to be this much livelier to be heard instead.
const TAKEOVER: f32 = 1.5;
/// A part that has been seen to move for this long in all stays the choice, however long it is then hidden.
const PROVEN_S: f64 = 2.0;
/// Before that it may only have passed through the picture, and the choice is open again when it is unseen this long.
const GONE_S: f64 = 0.5;

#[derive(Clone, Copy)]
struct Kept {
    person: u32,
    part: Part,
    seen_s: f64,
    moved_s: f64,
    /// Somebody else has been heard at the same time.
    is_one_of_several: bool,
}

impl Kept {
    fn is(&self, body: BodyPart) -> bool {
        body.person == self.person && body.part == self.part
    }

    /// Takes the next frame. Returns whether the choice still stands.
    fn follow(&mut self, movers: &Movers, is_exercising: bool) -> bool {
        if let Some(mover) = movers.list.iter().find(|mover| mover.body.is_some_and(|body| self.is(body))) {
            if mover.motion > 0.0 {
                self.moved_s += (movers.time_s - self.seen_s).min(GONE_S);
            }
            self.seen_s = movers.time_s;
        }
        let heard = || movers.list.iter().filter_map(|mover| Some(mover.body?.person));
        let has_another = heard().any(|person| person != self.person);
        let is_heard = heard().any(|person| person == self.person);
        self.is_one_of_several |= has_another && is_heard;
        if has_another && !is_heard {
            // The follower has given the voice to somebody else, unless they had one of their own all along.
            return is_exercising && self.is_one_of_several;
        }
        self.moved_s >= PROVEN_S || !is_heard || movers.time_s - self.seen_s < GONE_S
    }
}

/// Where several people are heard, leaves out the parts and signals of all but the chosen one.
pub fn keep_to_the_chosen(movers: &mut Movers) {
    let Some(company) = movers.company.as_ref().filter(|company| company.has_a_choice()) else { return };
    let is_anothers =
        |person: Option<u32>| company.people.iter().any(|other| other.person == person && !other.is_chosen);
    movers.list.retain(|mover| !mover.body.is_some_and(|body| is_anothers(Some(body.person))));
    movers.signals.retain(|readings| readings.person.is_none() || !is_anothers(readings.person));
}

/// The one part that plays when `tracking.one_part` is on. The other arm does not take over from it.
#[derive(Default)]
pub struct PartChoice {
    kept: Option<Kept>,
    /// Until one is kept: each part as it last rested, and the one that is heard.
    rests: Vec<Mover>,
    heard_id: Option<u32>,
}

impl PartChoice {
    pub fn apply(&mut self, movers: &mut Movers, is_exercising: bool) {
        if self.kept.as_mut().is_some_and(|kept| !kept.follow(movers, is_exercising)) {
            *self = Self::default();
        }
        if self.kept.is_none() {
            self.choose(movers);
        }
        if let Some(kept) = self.kept {
            movers.list.retain(|mover| mover.body.is_none_or(|body| kept.is(body)));
        }
    }

    fn choose(&mut self, movers: &mut Movers) {
        let parts = || movers.list.iter().filter(|mover| mover.body.is_some());
        let rest_of = |mover: &Mover| match self.rests.iter().find(|rest| rest.id == mover.id) {
            Some(rest) if mover.motion > 0.0 => *rest,
            _ => *mover,
        };
        self.rests = parts().map(rest_of).collect();
        let travel =
            |mover: &Mover, rest: &Mover| ((mover.x - rest.x) * movers.aspect).hypot(mover.y - rest.y) / mover.h;
        let travels = parts().zip(&self.rests).map(|(mover, rest)| (mover, travel(mover, rest)));
        if let Some((mover, _)) =
            travels.filter(|(_, travel)| *travel > CLEAR_TRAVEL).max_by(|a, b| a.1.total_cmp(&b.1))
        {
            self.kept = mover.body.map(|BodyPart { person, part, .. }| Kept {
                person,
                part,
                seen_s: movers.time_s,
                moved_s: 0.0,
                is_one_of_several: false,
            });
            return;
        }
        let claim = |mover: &Mover| mover.motion * if Some(mover.id) == self.heard_id { TAKEOVER } else { 1.0 };
        self.heard_id = parts().max_by(|a, b| claim(a).total_cmp(&claim(b))).map(|mover| mover.id);
        for mover in &mut movers.list {
            if mover.body.is_some() && Some(mover.id) != self.heard_id {
                mover.motion = 0.0;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn heard(choice: &mut PartChoice, time_s: f64, list: &[Mover], is_exercising: bool) -> Vec<u32> {
        let mut movers = Movers::of(time_s, list);
        choice.apply(&mut movers, is_exercising);
        movers.list.iter().filter(|mover| mover.motion > 0.0).map(|mover| mover.id).collect()
    }

    fn left(y: f32, motion: f32) -> Mover {
        Mover { motion, ..Mover::part(Part::LeftHand, 0.7, y) }
    }

    fn right(y: f32, motion: f32) -> Mover {
        Mover { motion, ..Mover::part(Part::RightHand, 0.3, y) }
    }

    fn of_another(mover: Mover) -> Mover {
        Mover { id: mover.id + 10, body: mover.body.map(|body| BodyPart { person: 2, ..body }), ..mover }
    }

    /// The right hand has moved for three seconds beside `others`.
    fn after_playing(others: &[Mover]) -> PartChoice {
        let mut choice = PartChoice::default();
        for frame in 0..30u8 {
            let list = [&[right(0.9 - 0.02 * f32::from(frame), 0.4)], others].concat();
            heard(&mut choice, 0.1 * f64::from(frame), &list, false);
        }
        choice
    }

    #[test]
    fn the_first_hand_to_move_clearly_is_kept_against_the_other() {
        let mut choice = PartChoice::default();
        assert_eq!(heard(&mut choice, 0.0, &[left(0.5, 0.0), right(0.5, 0.0)], false), [0; 0]);
        assert_eq!(heard(&mut choice, 0.1, &[left(0.49, 0.2), right(0.495, 0.1)], false), [1]);
        assert_eq!(heard(&mut choice, 0.2, &[left(0.49, 0.0), right(0.45, 0.3)], false), [2]);
        assert_eq!(heard(&mut choice, 9.0, &[left(0.1, 0.9), right(0.45, 0.0)], false), [0; 0]);
    }

    #[test]
    fn a_hand_that_only_passed_through_gives_way_and_one_that_has_played_does_not() {
        let mut choice = PartChoice::default();
        heard(&mut choice, 0.0, &[left(0.9, 0.6), right(0.5, 0.1)], true);
        assert_eq!(heard(&mut choice, 0.1, &[left(0.7, 0.6), right(0.5, 0.1)], true), [1]);
        assert_eq!(heard(&mut choice, 0.3, &[right(0.4, 0.4)], true), [0; 0]);
        assert_eq!(heard(&mut choice, 0.7, &[right(0.3, 0.4)], true), [2]);
        assert_eq!(heard(&mut after_playing(&[]), 60.0, &[left(0.8, 0.9)], true), [0; 0]);
    }

    #[test]
    fn whoever_is_given_the_voice_plays_but_in_an_exercise_not_a_second_player() {
        let other = of_another(left(0.5, 0.5));
        assert_eq!(heard(&mut after_playing(&[]), 3.0, &[other], true), [11]);
        let resting = [Mover { motion: 0.0, ..other }];
        assert_eq!(heard(&mut after_playing(&resting), 9.0, &[other], true), [0; 0]);
        assert_eq!(heard(&mut after_playing(&resting), 9.0, &[other], false), [11]);
    }
}
