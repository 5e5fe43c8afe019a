//! What a font lacks, in words for the user.

use std::collections::{BTreeMap, BTreeSet};

use crate::base::text::quoted;
use crate::base::units::note_name;
use crate::sound::music::event::Source;

/// A song on a font of one instrument may lack dozens. Only so many are named.
const MOST_NAMED: usize = 4;

/// What plays an instrument that the font does not have in its place.
#[derive(Clone, Debug, PartialEq)]
pub enum StandIn {
    /// Another preset, by its name and bank.
    Preset(String, u16),
    /// The font has nothing of the kind, or what it has is silent.
    BuiltIn,
}

#[derive(Default)]
pub struct Shortfall {
    pub stand_ins: BTreeMap<Source, StandIn>,
    pub missing_keys: BTreeMap<Source, Vec<u8>>,
    pub damaged_samples: usize,
}

fn name_of(source: Source) -> &'static str {
    if let Source::Program(program) = source { program.name() } else { "drum kit" }
}

impl Shortfall {
    /// Only what bears on the notes that a world may play. `None` if the font has them all.
    pub fn describe(&self, notes: &BTreeSet<(Source, u8)>) -> Option<String> {
        let sources: BTreeSet<Source> = notes.iter().map(|&(source, _)| source).collect();
        let mut faults = Vec::new();
        for source in sources {
            let name = name_of(source);
            match self.stand_ins.get(&source) {
                Some(StandIn::Preset(own_name, bank)) => faults.push(format!(
                    "has no {name} where General MIDI puts it, so {} from bank {bank} plays instead",
                    quoted(own_name)
                )),
                Some(StandIn::BuiltIn) => faults.push(format!("has no {name} that sounds, so the built-in one plays")),
                None => {}
            }
            let missing = self.missing_keys.get(&source).into_iter().flatten();
            let keys: Vec<u8> = missing.copied().filter(|&key| notes.contains(&(source, key))).collect();
            if keys.is_empty() {
                continue;
            }
            if source == Source::Kit {
                faults.push(format!(
                    "has no drum on key {}, so the built-in drums fill in",
                    runs(&keys, |key| key.to_string())
                ));
            } else {
                let keys = runs(&keys, |key| note_name(key.into()));
                faults.push(format!("has no {name} on {keys}, so its nearest notes are retuned"));
            }
        }
        if faults.len() > MOST_NAMED + 1 {
            let others = faults.split_off(MOST_NAMED).len();
            faults.push(format!("lacks {others} more things, which are made up for likewise"));
        }
        if self.damaged_samples > 0 {
            faults.push(format!("has damaged samples, of which {} are left out", self.damaged_samples));
        }
        (!faults.is_empty()).then(|| faults.join("; it "))
    }
}

/// Such as "36, 40 to 45".
fn runs(keys: &[u8], name: impl Fn(u8) -> String) -> String {
    let run = |keys: &[u8]| match *keys {
        [first, .., last] => format!("{} to {}", name(first), name(last)),
        _ => name(keys[0]),
    };
    keys.chunk_by(|a, b| a + 1 == *b).map(run).collect::<Vec<_>>().join(", ")
}
