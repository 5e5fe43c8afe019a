//! What follows from who is seen in a frame.

use crate::base::body::{Chosen, Company};

impl Company {
    /// Somebody has been chosen, whether they are in sight or not.
    pub fn has_a_choice(&self) -> bool {
        matches!(self.chosen, Chosen::Seen | Chosen::Hidden)
    }

    /// How many are seen besides the one person who is followed, or who is about to be chosen.
    pub fn others(&self) -> usize {
        let is_followed = self.people.iter().any(|somebody| {
            if self.has_a_choice() { somebody.is_chosen } else { somebody.is_heard() || self.chosen == Chosen::Awaited }
        });
        self.people.len() - usize::from(is_followed)
    }
}
