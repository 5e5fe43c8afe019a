//! Of the parts that are followed, keeps the first that clearly moves.

use crate::base::body::Part;
use crate::base::mover::{Mover, Movers};

/// A part has clearly moved when it is this share of its own size, about a hand's length, from where it rested.
const CLEAR_TRAVEL: f32 = 0.3;
/// Until then the liveliest is heard, and another has to be this much livelier to be heard instead.
const TAKEOVER: f32 = 1.5;
/// Outside an exercise, the choice is open again when its person has been away for this long.
const AWAY_S: f64 = 5.0;

#[derive(Clone, Copy)]
struct Kept {
    person: u32,
    part: Part,
    seen_s: f64,
}

/// The one part that plays when `tracking.one_part` is on. Neither the other arm nor anybody else takes over from it.
#[derive(Default)]
pub struct PartChoice {
    kept: Option<Kept>,
    /// Until one is kept: each part as it last rested, and the one that is heard.
    rests: Vec<Mover>,
    heard_id: Option<u32>,
}

impl PartChoice {
    /// `is_exercising` holds the choice however long its person is away.
    pub fn apply(&mut self, movers: &mut Movers, is_exercising: bool) {
        if let Some(kept) = &mut self.kept {
            let is_there = movers.poses.iter().any(|pose| pose.person == kept.person)
                || movers.list.iter().any(|mover| mover.body.is_some_and(|body| body.person == kept.person));
            if is_there {
                kept.seen_s = movers.time_s;
            } else if !is_exercising && movers.time_s - kept.seen_s > AWAY_S {
                *self = Self::default();
            }
        }
        if self.kept.is_none() {
            self.choose(movers);
        }
        if let Some(kept) = self.kept {
            movers
                .list
                .retain(|mover| mover.body.is_some_and(|body| body.person == kept.person && body.part == kept.part));
        }
    }

    /// For an exercise of both hands: all the parts of the person who has been kept, if anybody has.
    pub fn keep_the_person(&mut self, movers: &mut Movers) {
        if let Some(kept) = &mut self.kept {
            kept.seen_s = movers.time_s;
            movers.list.retain(|mover| mover.body.is_some_and(|body| body.person == kept.person));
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
            self.kept = mover.body.map(|body| Kept { person: body.person, part: body.part, seen_s: movers.time_s });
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

    #[test]
    fn the_first_hand_to_move_clearly_is_kept_against_the_other_and_against_a_passer_by() {
        let mut choice = PartChoice::default();
        let left = |y, motion| Mover { motion, ..Mover::part(Part::LeftHand, 0.7, y) };
        let right = |y, motion| Mover { motion, ..Mover::part(Part::RightHand, 0.3, y) };
        assert_eq!(heard(&mut choice, 0.0, &[left(0.5, 0.0), right(0.5, 0.0)], false), [0; 0]);
        assert_eq!(heard(&mut choice, 0.1, &[left(0.49, 0.2), right(0.495, 0.1)], false), [1]);
        assert_eq!(heard(&mut choice, 0.2, &[left(0.49, 0.0), right(0.45, 0.3)], false), [2]);
        assert_eq!(heard(&mut choice, 9.0, &[left(0.1, 0.9), right(0.45, 0.0)], false), [0; 0]);
        assert_eq!(heard(&mut choice, 18.0, &[left(0.8, 0.9)], false), [0; 0]);

        let passer_by = [Mover { id: 9, ..Mover::at(0.5, 0.5) }];
        assert_eq!(heard(&mut choice, 30.0, &passer_by, true), [0; 0]);
        assert_eq!(heard(&mut choice, 31.0, &passer_by, false), [9]);
    }
}
