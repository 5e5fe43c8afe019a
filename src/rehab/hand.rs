//! Which mover is the hand of an exercise, and whether it rests or is lost.

use super::guidance::HandState;
use crate::base::mover::{Mover, Movers};

/// The follower of motion lets go of a thing that stops, after its `motion` has fallen well below this.
const VANISHING_MOTION: f32 = 0.35;

/// Keeps to one mover from frame to frame.
#[derive(Default)]
pub struct HandFinder {
    last: Option<Mover>,
    /// Its follower has shown it at rest, and so would go on showing it if it could be seen.
    is_shown_at_rest: bool,
}

impl HandFinder {
    /// The mover that was the hand before, or else the liveliest. One that has only stopped is added where it last was.
    pub fn find(&mut self, movers: &mut Movers, follows_colour: bool) -> Option<usize> {
        if movers.list.is_empty() {
            let last = self.last.filter(|last| last.body.is_none() && last.motion < VANISHING_MOTION)?;
            if follows_colour || self.is_shown_at_rest {
                return None;
            }
            movers.list.push(Mover { motion: 0.0, ..last });
            return Some(0);
        }
        let list = &movers.list;
        let liveliest = (0..list.len()).max_by(|&a, &b| list[a].motion.total_cmp(&list[b].motion))?;
        let same = list.iter().position(|mover| Some(mover.id) == self.last.map(|last| last.id));
        // Until one of two hands has been chosen, it is the one that moves.
        let gives_way = |&at: &usize| list[at].body.is_some() && list[at].motion == 0.0 && list[liveliest].motion > 0.0;
        let at = same.filter(|at| !gives_way(at)).unwrap_or(liveliest);
        self.is_shown_at_rest = list[at].motion == 0.0 || (self.is_shown_at_rest && same == Some(at));
        self.last = Some(list[at]);
        Some(at)
    }

    /// Before anything has moved, the follower of motion cannot tell a still hand from none.
    pub fn state(&self, hand: Option<&Mover>, follows_motion: bool) -> HandState {
        match hand {
            Some(hand) if hand.motion > 0.0 => HandState::Moving,
            None if self.last.is_some() || !follows_motion => HandState::Lost,
            _ => HandState::Resting,
        }
    }
}
