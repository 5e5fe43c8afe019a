//! Whether it is plain who the patient is, or has to be asked before a fit or an exercise.

use crate::base::body::Chosen;
use crate::base::mover::Movers;

/// The follower may need this long to find a second person, or to show that a choice has been cleared.
const FIRST_LOOK_S: f64 = 1.5;
/// Somebody who was seen beside another this lately may only have turned away, or be behind them.
const STILL_THERE_S: f64 = 3.0;

/// What stands in the way of a fit or an exercise.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Readiness {
    Ready,
    /// It is too early to tell.
    #[default]
    Looking,
    /// Several people are in view, and none is chosen.
    WhichOne,
    /// `tracking.choose` waits for somebody.
    Awaited,
    /// The chosen person is out of sight.
    Hidden,
}

/// Watches who is in the picture, in every frame, so that the answer is there when it is wanted.
#[derive(Default)]
pub struct PatientQuestion {
    pub readiness: Readiness,
    looking_since_s: Option<f64>,
    /// When several people were last seen at once.
    several_s: Option<f64>,
}

impl PatientQuestion {
    pub fn see(&mut self, movers: &Movers) {
        let Some(company) = &movers.company else {
            *self = Self { readiness: Readiness::Ready, ..Self::default() };
            return;
        };
        let now_s = movers.time_s;
        let looked_s = now_s - *self.looking_since_s.get_or_insert(now_s);
        if company.people.len() > 1 {
            self.several_s = Some(now_s);
        }
        self.readiness = match company.chosen {
            Chosen::Hidden => Readiness::Hidden,
            Chosen::Awaited => Readiness::Awaited,
            Chosen::Nobody if self.several_s.is_some_and(|seen_s| now_s - seen_s < STILL_THERE_S) => {
                Readiness::WhichOne
            }
            Chosen::Nobody | Chosen::Seen if looked_s < FIRST_LOOK_S => Readiness::Looking,
            Chosen::Nobody | Chosen::Seen => Readiness::Ready,
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::body::{Company, Somebody};

    #[test]
    fn it_is_asked_while_a_second_person_is_or_has_just_been_in_view_and_nobody_is_chosen() {
        let somebody = Somebody { bounds: [0.0; 4], head: [0.0; 2], person: None, is_chosen: false };
        let mut question = PatientQuestion::default();
        for (time_s, count, chosen, readiness) in [
            (0.0, 1, Chosen::Nobody, Readiness::Looking),
            (2.0, 1, Chosen::Nobody, Readiness::Ready),
            (3.0, 2, Chosen::Nobody, Readiness::WhichOne),
            (5.0, 1, Chosen::Nobody, Readiness::WhichOne),
            (6.5, 1, Chosen::Nobody, Readiness::Ready),
            (7.0, 2, Chosen::Seen, Readiness::Ready),
            (8.0, 1, Chosen::Hidden, Readiness::Hidden),
        ] {
            let company = Some(Company { people: vec![somebody; count], chosen });
            question.see(&Movers { company, ..Movers::none(time_s) });
            assert_eq!(question.readiness, readiness, "at {time_s} s");
        }
        question.see(&Movers::none(9.0));
        assert_eq!(question.readiness, Readiness::Ready, "motion has no people to ask about");
    }
}
