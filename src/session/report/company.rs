//! What a report says of who was in the picture.

use serde::Serialize;

use crate::base::units::rounded;
use crate::rehab::Attendance;

/// Each is `None` if the track does not tell: no body was followed, or an earlier release or another tool wrote it.
#[derive(Default, Serialize)]
pub struct Company {
    pub somebody_else_seen: Option<bool>,
    /// Of the time that was measured.
    somebody_else_share: Option<f64>,
    /// All that was measured is of somebody who had been chosen.
    pub person_chosen: Option<bool>,
    #[serde(skip)]
    was_chosen_in_part: bool,
}

impl Company {
    pub fn of(attendance: &Attendance) -> Self {
        Self {
            somebody_else_seen: attendance.somebody_else(),
            somebody_else_share: attendance.accompanied_share().map(|share| rounded(share, 3)),
            person_chosen: attendance.was_chosen(),
            was_chosen_in_part: attendance.has_had_a_choice(),
        }
    }

    /// The movements may be another person's.
    pub fn is_in_doubt(&self) -> bool {
        self.somebody_else_seen == Some(true) && self.person_chosen == Some(false)
    }

    /// `None` if nothing is known.
    pub fn sentence(&self) -> Option<String> {
        let others = if self.somebody_else_seen? {
            let percent = (100.0 * self.somebody_else_share?).max(1.0);
            format!("Somebody else was in the picture for {percent:.0} % of this session")
        } else {
            "Nobody else was seen in the picture".into()
        };
        let choice = match (self.person_chosen?, self.was_chosen_in_part) {
            (true, _) => "The person to follow was chosen",
            (false, true) => "For part of it nobody was chosen",
            (false, false) => "Nobody was chosen",
        };
        let doubt = if self.is_in_doubt() { ", so these may be the other person's movements" } else { "" };
        Some(format!("{others}. {choice}{doubt}."))
    }
}
