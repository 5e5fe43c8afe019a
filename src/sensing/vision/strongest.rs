//! Which movers are heard when there are more than voices.

use crate::base::mover::{Mover, Movers};
use crate::base::units::{approach, lerp};

/// Strength is judged over about this long, so that a hand keeps its voice while it turns round.
const JUDGED_OVER_S: f32 = 0.3;
/// A silent mover takes a voice only from one that is this many times weaker.
const TAKEOVER: f32 = 1.6;
/// Of the picture. A mover that is given as a mere point still has some strength.
const LEAST_AREA: f32 = 1e-4;

struct Candidate {
    id: u32,
    strength: f32,
    heard: bool,
}

/// Keeps the strongest movers of each frame, and does not flap between near equals. Parts of a body are all kept.
#[derive(Default)]
pub struct Strongest {
    known: Vec<Candidate>,
    time_s: f64,
}

impl Strongest {
    pub fn keep(&mut self, movers: &mut Movers, count: usize) {
        let share = approach((movers.time_s - self.time_s).max(0.0) as f32, JUDGED_OVER_S);
        let first = self.known.is_empty();
        let candidate = |mover: &Mover| {
            let strength = mover.motion * (mover.w * mover.h).max(LEAST_AREA).sqrt();
            match self.known.iter().find(|known| known.id == mover.id) {
                Some(known) => Candidate { strength: lerp(known.strength, strength, share), ..*known },
                None => {
                    Candidate { id: mover.id, strength: if first { strength } else { strength * share }, heard: false }
                }
            }
        };
        let mut ranked: Vec<Candidate> =
            movers.list.iter().filter(|mover| mover.body.is_none()).map(candidate).collect();
        let claim = |c: &Candidate| c.strength * if c.heard { TAKEOVER } else { 1.0 };
        ranked.sort_by(|a, b| claim(b).total_cmp(&claim(a)));
        for (rank, candidate) in ranked.iter_mut().enumerate() {
            candidate.heard = rank < count;
        }
        movers.list.retain(|mover| mover.body.is_some() || ranked.iter().any(|c| c.heard && c.id == mover.id));
        self.known = ranked;
        self.time_s = movers.time_s;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn near_equals_do_not_flap_and_a_stronger_mover_takes_over() {
        let mut strongest = Strongest::default();
        let mut heard = |frame: u32, motions: [f32; 2]| {
            let mover = |id: u32| Mover { id, motion: motions[id as usize], ..Mover::at(0.5, 0.5) };
            let mut movers = Movers::of(f64::from(frame) / 30.0, &[mover(0), mover(1)]);
            strongest.keep(&mut movers, 1);
            movers.list.iter().map(|mover| mover.id).collect::<Vec<_>>()
        };
        for frame in 0..90 {
            assert_eq!(heard(frame, if frame / 5 % 2 == 0 { [0.6, 0.4] } else { [0.4, 0.6] }), [0]);
        }
        assert_eq!((90..110).map(|frame| heard(frame, [0.2, 0.8])).last().unwrap(), [1]);
    }
}
