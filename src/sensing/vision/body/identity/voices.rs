//! Which of the known people are heard, and their numbers.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use glam::Vec2;

use super::{Key, Known, Roster};
use crate::base::body::Chosen;
use crate::settings::Choose;

/// Somebody who is lost keeps their voice for this long. It is the longer time for a patient, and while another person
/// stands in their place.
const RESERVED_S: f32 = 1.5;
const LONG_RESERVED_S: f32 = 10.0;
/// Somebody who has been away for less than this gets their voice back, and is still the choice of `tracking.choose`.
const AWAY_S: f32 = 10.0;
/// A hand is held above the head for this long to choose its owner. A wave or a stretch passes sooner.
const RAISED_S: f32 = 0.5;
/// In shoulder widths. A place this near to a body is on it. If it is on nobody, the second distance will do.
const ON_A_BODY: f32 = 0.6;
const BESIDE_A_BODY: f32 = 2.0;
/// After this long in sight, the others in the picture have been found too, and it is known whether somebody walks.
const SETTLED_S: f32 = 0.4;
/// A body that the models have imagined is lost within this long. So a latecomer waits for it before they are heard.
const PROVEN_S: f32 = 0.2;
/// Somebody who looks this many times as large takes the voice of one who was not chosen.
const MUCH_NEARER: f32 = 1.8;

/// What the user has asked for.
#[derive(Clone, Copy)]
pub struct Rules {
    pub voices: usize,
    /// Its place is in picture heights, before mirroring.
    pub choose: Choose,
    /// The first who is heard keeps their voice while hidden, once they have moved.
    pub holds_person: bool,
    /// Nobody gives way to a nearer person, or soon to one who stays while they are hidden.
    pub keeps_the_first: bool,
}

#[derive(Clone, Copy)]
struct Choice {
    key: Key,
    is_by_click: bool,
}

/// Gives the voices out.
#[derive(Default)]
pub struct Voices {
    /// Those who have a voice, seen or not. The chosen person is first.
    heard: Vec<Key>,
    numbers: BTreeMap<Key, u32>,
    last_number: u32,
    choice: Option<Choice>,
    rules: Option<Rules>,
}

impl Voices {
    pub fn heard(&self) -> &[Key] {
        &self.heard
    }

    /// `None` unless they have a voice.
    pub fn number(&self, key: Key) -> Option<u32> {
        self.numbers.get(&key).copied().filter(|_| self.heard.contains(&key))
    }

    pub fn chosen(&self) -> Option<Key> {
        self.choice.map(|choice| choice.key)
    }

    /// The person whose voice nobody else gets: the chosen one, or else the one who is held.
    pub fn kept(&self, roster: &Roster) -> Option<Key> {
        let is_held = |key: &Key| {
            self.rules.is_some_and(|rules| rules.holds_person) && roster.get(*key).is_some_and(Known::has_ever_moved)
        };
        self.chosen().or(self.heard.first().copied().filter(is_held))
    }

    pub fn state(&self, roster: &Roster) -> Chosen {
        match self.chosen().and_then(|key| roster.get(key)) {
            Some(known) if known.is_seen => Chosen::Seen,
            Some(_) => Chosen::Hidden,
            None if self.rules.is_some_and(|rules| rules.choose != Choose::Nearest) => Chosen::Awaited,
            None => Chosen::Nobody,
        }
    }

    /// As a click does.
    pub fn choose(&mut self, key: Key) {
        self.choice = Some(Choice { key, is_by_click: true });
    }

    pub fn clear_choice(&mut self) {
        self.choice = None;
    }

    pub fn give_out(&mut self, roster: &Roster, rules: Rules) {
        if self.rules.replace(rules).is_some_and(|last| last.choose != rules.choose) {
            self.clear_choice();
        }
        self.choose_by_the_rules(roster, rules);
        let kept = self.kept(roster);
        self.heard
            .retain(|&key| Some(key) != kept && roster.get(key).is_some_and(|known| is_due(known, roster, rules)));
        if let Some(key) = kept {
            self.heard.insert(0, key);
        }
        let voices = if self.state(roster) == Chosen::Awaited { 0 } else { rules.voices };
        self.heard.truncate(voices);

        let is_proven = |known: &Known| known.is_seen && known.seen_s >= PROVEN_S;
        let is_late = self.heard.iter().filter_map(|&key| roster.get(key)).any(is_proven);
        let may_be_heard = |known: &&Known| {
            known.is_seen && !self.heard.contains(&known.key) && (is_proven(known) || !is_late || self.is_back(known))
        };
        let mut waiting: Vec<&Known> = roster.known.iter().filter(may_be_heard).collect();
        waiting.sort_by(|a, b| b.has_moved().cmp(&a.has_moved()).then(b.stand.size.total_cmp(&a.stand.size)));
        for known in waiting {
            let gives_way = |&key: &Key| {
                Some(key) != kept && roster.get(key).is_some_and(|heard| self.gives_way(heard, known, rules))
            };
            if self.heard.len() < voices {
                self.heard.push(known.key);
            } else if let Some(at) = self.heard.iter().rposition(gives_way) {
                self.heard[at] = known.key;
            }
        }

        self.numbers.retain(|&key, _| roster.get(key).is_some());
        for &key in &self.heard {
            if let Entry::Vacant(number) = self.numbers.entry(key) {
                self.last_number += 1;
                number.insert(self.last_number);
            }
        }
    }

    fn choose_by_the_rules(&mut self, roster: &Roster, rules: Rules) {
        let stands = |choice: Choice| {
            let is_lasting = choice.is_by_click || rules.holds_person;
            roster.get(choice.key).is_some_and(|known| is_lasting || known.unseen_s < AWAY_S)
        };
        if self.choice.is_some_and(stands) {
            return;
        }
        let mut seen = roster.known.iter().filter(|known| known.is_seen);
        let found = match rules.choose {
            Choose::Nearest => None,
            Choose::RaisedHand => seen.find(|known| known.raised_s >= RAISED_S && known.has_moved()),
            Choose::At(place) => {
                let distance = |known: &Known| known.stand.distance_to(Vec2::from(place));
                // A helper who sits beside the place does not inherit it from the person who has left it.
                let may_be_beside = |known: &Known| known.seen_s >= SETTLED_S && self.choice.is_none();
                let reach = |known: &Known| if may_be_beside(known) { BESIDE_A_BODY } else { ON_A_BODY };
                let nearest = seen.min_by(|a, b| distance(a).total_cmp(&distance(b)));
                nearest.filter(|known| distance(known) < reach(known) && !known.is_walking())
            }
        };
        if let Some(known) = found {
            self.choice = Some(Choice { key: known.key, is_by_click: false });
        }
    }

    /// Whether somebody who has had a voice has just returned, after it has lapsed.
    fn is_back(&self, known: &Known) -> bool {
        self.numbers.contains_key(&known.key)
            && known.seen_s < SETTLED_S
            && (RESERVED_S..AWAY_S).contains(&known.away_s)
    }

    /// Whether somebody who is heard, and not kept, loses their voice to somebody who has none.
    fn gives_way(&self, heard: &Known, other: &Known, rules: Rules) -> bool {
        let is_much_nearer = |a: &Known, b: &Known| a.stand.size > MUCH_NEARER * b.stand.size;
        let came_first = self.numbers.get(&other.key).is_some_and(|own| Some(own) < self.numbers.get(&heard.key));
        let is_back = came_first && self.is_back(other);
        let has_come_to_play = other.seen_s >= SETTLED_S && !other.is_walking();
        let has_more_right = !heard.has_moved() || (is_much_nearer(other, heard) && !rules.keeps_the_first);
        other.has_moved() && ((is_back && !is_much_nearer(heard, other)) || (has_come_to_play && has_more_right))
    }
}

/// Whether a voice is still due to somebody who has had it.
fn is_due(known: &Known, roster: &Roster, rules: Rules) -> bool {
    let hides_them =
        |other: &Known| other.is_seen && other.seen_s > known.unseen_s && other.stand.overlaps(&known.stand);
    known.unseen_s
        < if rules.keeps_the_first || roster.known.iter().any(hides_them) { LONG_RESERVED_S } else { RESERVED_S }
}
