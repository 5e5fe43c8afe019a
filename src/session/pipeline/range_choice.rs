//! Puts in force the range of the one part that is followed, so that each arm has its own.

use std::sync::Arc;

use crate::base::body::Part;
use crate::base::mover::Movers;
use crate::sound::mapping::Mapping;

pub struct RangeChoice {
    /// As the settings have it.
    given: Arc<Mapping>,
    /// The last that moved, where any one part may play.
    part: Option<Part>,
}

impl RangeChoice {
    pub fn new(given: Arc<Mapping>) -> Self {
        Self { given, part: None }
    }

    /// Gives the mapping that is to be in force.
    pub fn set_mapping(&mut self, given: Arc<Mapping>) -> Arc<Mapping> {
        self.given = given;
        self.in_force()
    }

    /// Gives the mapping that is to be in force, if another part has begun to move.
    pub fn follow(&mut self, movers: &Movers) -> Option<Arc<Mapping>> {
        let moving = movers.list.iter().filter(|mover| mover.motion > 0.0).find_map(|mover| mover.body)?;
        let is_another = self.given.settings.tracking.one_part && self.part.replace(moving.part) != Some(moving.part);
        is_another.then(|| self.in_force())
    }

    /// A recording logs the range in it as a change of `mapping.range`, which its render then follows.
    fn in_force(&self) -> Arc<Mapping> {
        let settings = &self.given.settings;
        let range = settings.tracking.only_part().or(self.part).map(|part| settings.mapping.range_of(part));
        let Some(range) = range.filter(|&range| range != settings.mapping.range) else { return self.given.clone() };
        let mut mapping = Mapping::clone(&self.given);
        mapping.settings.mapping.range = range;
        Arc::new(mapping)
    }
}
