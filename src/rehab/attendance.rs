//! Whether the patient was alone in the picture, and whether anybody said who the patient is.

use crate::base::body::Chosen;
use crate::base::mover::Movers;

/// A person who seems to be there for less than this in all is taken for a slip of the detector.
const LEAST_COMPANY_S: f64 = 0.5;
/// A frame stands for the time since the one before it, up to this.
const LONGEST_FRAME_S: f64 = 1.0;

/// A tally of frames. Each answer is `None` unless people were looked for in some of them.
#[derive(Clone, Default)]
pub struct Attendance {
    last_s: Option<f64>,
    is_known: bool,
    /// All the time, and that in which somebody else was seen.
    total_s: f64,
    accompanied_s: f64,
    has_had_a_choice: bool,
    has_awaited_a_choice: bool,
    /// Somebody was followed without having been chosen.
    has_had_a_guess: bool,
}

impl Attendance {
    pub fn add(&mut self, movers: &Movers) {
        let elapsed_s = self.last_s.replace(movers.time_s).map_or(0.0, |last_s| movers.time_s - last_s);
        let elapsed_s = elapsed_s.min(LONGEST_FRAME_S);
        self.total_s += elapsed_s;
        let Some(company) = &movers.company else { return };
        self.is_known = true;
        if company.others() > 0 {
            self.accompanied_s += elapsed_s;
        }
        self.has_had_a_choice |= company.has_a_choice();
        self.has_awaited_a_choice |= company.chosen == Chosen::Awaited;
        self.has_had_a_guess |= !company.has_a_choice() && movers.list.iter().any(|mover| mover.body.is_some());
    }

    pub fn somebody_else(&self) -> Option<bool> {
        self.is_known.then_some(self.accompanied_s >= LEAST_COMPANY_S)
    }

    /// Of the time, that in which somebody else was seen.
    pub fn accompanied_share(&self) -> Option<f64> {
        self.somebody_else().map(|was_there| if was_there { self.accompanied_s / self.total_s } else { 0.0 })
    }

    /// Whether all that was followed was a chosen person's.
    pub fn was_chosen(&self) -> Option<bool> {
        self.is_known.then_some(self.has_had_a_choice && !self.has_had_a_guess)
    }

    /// At any time, even if only late.
    pub fn has_had_a_choice(&self) -> bool {
        self.has_had_a_choice
    }

    /// `tracking.choose` has waited for somebody, and nobody has come.
    pub fn has_waited_in_vain(&self) -> bool {
        self.has_awaited_a_choice && !self.has_had_a_choice
    }

    /// For a fit or an exercise at which nobody could be asked who the patient is.
    pub fn warning(&self) -> Option<&'static str> {
        match (self.somebody_else()?, self.has_had_a_choice) {
            (true, true) => Some("somebody else is in the picture; only the chosen person is followed"),
            (true, false) if !self.has_awaited_a_choice => Some(
                "somebody else is in the picture and nobody was chosen, so the nearest is taken for the patient; \
                 set tracking.choose to raised_hand, or to the patient's place as x,y",
            ),
            _ => None,
        }
    }
}
