//! The rules of each kind of exercise.

mod both_hands;
mod lift;
mod paced;
mod raises;
mod stillness;
mod targets;
mod turn;

use super::exercise::{Exercise, Kind};
use crate::sound::mapping::Mapping;
pub use stillness::Stillness;
pub use turn::{Activity, Hand, Outcome, Turn};

pub fn activity_for(exercise: &Exercise, mapping: &Mapping) -> Box<dyn Activity> {
    match exercise.kind {
        Kind::Reach | Kind::Trace | Kind::Melody => Box::new(targets::Targets::new(exercise.targets(&mapping.ladder))),
        Kind::Raise => Box::new(raises::Raises::default()),
        Kind::Both => Box::new(both_hands::BothHands::default()),
        Kind::Paced => Box::new(paced::Paced::new(exercise.targets(&mapping.ladder))),
    }
}
