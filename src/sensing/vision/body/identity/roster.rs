//! Re-identification: which known person each observation shows.

use super::known::Known;
use super::{Key, Observation};

/// Somebody who is not seen is remembered for this long, and no more than this many people are.
const REMEMBERED_S: f32 = 120.0;
const MOST_REMEMBERED: usize = 16;
/// The cost of leaving an observation unexplained, which is above that of any fit.
const UNEXPLAINED_COST: f32 = 4.0;
/// Only an observation's best few fits are tried, which bounds the search.
const MOST_FITS: usize = 3;
/// For this long after somebody is lost, a body that fits nobody may yet turn out to be them.
const DOUBT_S: f32 = 1.0;
/// Two people's tracks are exchanged when their looks have fitted better that way, by this much and for this long.
const MISTAKEN_BY: f32 = 0.06;
const MISTAKEN_FOR_S: f32 = 0.15;
/// An observation is not one person's if it looks this much more like another, who has been seen within this long.
const MUCH_MORE_ALIKE: f32 = 0.12;
const ABOUT_S: f32 = 2.0;

/// What an observation is taken for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    Is(Key),
    /// It fits nobody, and is not yet taken for somebody new.
    Unsure,
    /// Another track shows the same body.
    Double,
}

/// Everybody who is seen or remembered, the earliest first.
#[derive(Default)]
pub struct Roster {
    pub known: Vec<Known>,
    /// The tracks that fit nobody, and for how long each has been in doubt.
    unsure: Vec<(u32, f32)>,
    last_key: Key,
}

impl Roster {
    pub fn get(&self, key: Key) -> Option<&Known> {
        self.known.iter().find(|known| known.key == key)
    }

    /// A verdict for each observation. The person who is `kept` is never forgotten, nor taken for a body in their place
    /// that looks otherwise.
    pub fn identify(&mut self, seen: &[Observation], kept: Option<Key>, elapsed_s: f32) -> Vec<Verdict> {
        for known in &mut self.known {
            known.unseen_s += elapsed_s;
        }
        let mut owners = self.cheapest_owners(seen);
        self.exchange_the_mistaken(seen, &mut owners, elapsed_s);
        let is_double = |at: usize| {
            let outranks = |other: usize| other != at && (owners[other].is_some() || other < at);
            owners[at].is_none() && (0..seen.len()).any(|other| outranks(other) && are_one(&seen[at], &seen[other]))
        };
        let doubles: Vec<bool> = (0..seen.len()).map(is_double).collect();
        let bodies = || (0..seen.len()).filter(|&at| !doubles[at] && seen[at].looks.is_some());

        for (index, known) in self.known.iter_mut().enumerate() {
            let own = owners.iter().position(|&owner| owner == Some(index));
            let mut others = bodies().filter(|&at| Some(at) != own);
            // A body that fits nobody may be this very person, so it is company only when they are seen beside it.
            let has_company = others.clone().any(|at| seen[at].is_confirmed && (own.is_some() || owners[at].is_some()));
            if let Some(own) = own {
                let is_clear = others.all(|at| !seen[at].stand.overlaps(&seen[own].stand));
                known.see(&seen[own], is_clear, has_company, elapsed_s);
            } else {
                known.miss(has_company);
            }
        }

        let waiting = std::mem::take(&mut self.unsure);
        let mut verdicts = Vec::new();
        for (at, one) in seen.iter().enumerate() {
            let doubted_s =
                waiting.iter().find(|(track, _)| *track == one.track).map(|&(_, so_far_s)| so_far_s + elapsed_s);
            verdicts.push(match owners[at] {
                Some(index) => Verdict::Is(self.known[index].key),
                None if doubles[at] => Verdict::Double,
                None => self.judge_a_stranger(one, kept, doubted_s),
            });
        }
        self.forget_the_absent(kept);
        verdicts
    }

    /// Takes the observation for somebody new.
    pub fn add(&mut self, seen: &Observation) -> Key {
        self.last_key += 1;
        self.known.push(Known::new(self.last_key, seen));
        self.last_key
    }

    /// For each observation, the index of its person, such that the sum of the costs is least.
    fn cheapest_owners(&self, seen: &[Observation]) -> Vec<Option<usize>> {
        let mut plans: Vec<(Vec<Option<usize>>, f32)> = vec![(Vec::new(), 0.0)];
        for one in seen {
            let mut fits: Vec<(usize, f32)> =
                self.known.iter().enumerate().filter_map(|(index, known)| Some((index, known.cost(one)?))).collect();
            let about = self.known.iter().filter(|known| known.unseen_s < ABOUT_S);
            let least = about.filter_map(|known| known.difference(one)).fold(f32::INFINITY, f32::min);
            fits.retain(|&(index, _)| {
                self.known[index].difference(one).is_none_or(|own| own < least + MUCH_MORE_ALIKE)
            });
            fits.sort_by(|a, b| a.1.total_cmp(&b.1));
            fits.truncate(MOST_FITS);
            let mut longer = Vec::new();
            for (owners, cost) in &plans {
                let is_taken = |(owner, other): (&Option<usize>, &Observation)| owner.is_some() && are_one(one, other);
                let is_explained = owners.iter().zip(seen).any(is_taken);
                let free = fits.iter().filter(|(index, _)| !is_explained && !owners.contains(&Some(*index)));
                for (owner, more) in free.map(|&(index, cost)| (Some(index), cost)).chain([(None, UNEXPLAINED_COST)]) {
                    longer.push(([&owners[..], &[owner]].concat(), cost + more));
                }
            }
            plans = longer;
        }
        plans.into_iter().min_by(|a, b| a.1.total_cmp(&b.1)).map(|(owners, _)| owners).unwrap_or_default()
    }

    /// Tracks may change people where those overlap. Their looks show it: a track suits somebody who is hidden better
    /// than its owner, or two tracks suit each other's owners better.
    fn exchange_the_mistaken(&mut self, seen: &[Observation], owners: &mut [Option<usize>], elapsed_s: f32) {
        for at in 0..seen.len() {
            let Some(owner) = owners[at] else { continue };
            let place_of = |index: usize| owners.iter().position(|&other| other == Some(index));
            let gain = |index: usize| -> Option<f32> {
                let [own, other] = [&self.known[owner], &self.known[index]];
                let here = own.difference(&seen[at])? - other.difference(&seen[at])?;
                match place_of(index).map(|there| &seen[there]) {
                    None => (other.unseen_s < ABOUT_S).then_some(2.0 * here),
                    Some(there) if there.stand.overlaps(&seen[at].stand) => None,
                    Some(there) => Some(here + other.difference(there)? - own.difference(there)?),
                }
            };
            let better = (0..self.known.len()).find(|&index| gain(index).is_some_and(|gain| gain > MISTAKEN_BY));
            let their_place = better.and_then(place_of);
            let known = &mut self.known[owner];
            known.mistaken_s = if better.is_some() { known.mistaken_s + elapsed_s } else { 0.0 };
            if known.mistaken_s >= MISTAKEN_FOR_S {
                known.mistaken_s = 0.0;
                owners[at] = better;
                if let Some(there) = their_place {
                    owners[there] = Some(owner);
                }
            }
        }
    }

    /// For an observation that fits nobody. `doubted_s` is for how long its track has been in doubt, if it has.
    fn judge_a_stranger(&mut self, seen: &Observation, kept: Option<Key>, doubted_s: Option<f32>) -> Verdict {
        let hidden = || self.known.iter().filter(|known| !known.is_seen && known.has_a_body());
        // Whoever stands where the kept person stood may be hiding them, or may be them.
        let is_in_the_way = hidden().any(|known| Some(known.key) == kept && known.stand.overlaps(&seen.stand));
        let begins_doubt = is_in_the_way || (doubted_s.is_none() && hidden().any(|known| known.unseen_s < DOUBT_S));
        if let Some(doubted_s) = if begins_doubt { Some(0.0) } else { doubted_s.filter(|&so_far_s| so_far_s < DOUBT_S) }
        {
            self.unsure.push((seen.track, doubted_s));
            return Verdict::Unsure;
        }
        // Their track never broke and nobody else has turned up, so it is their looks that have changed.
        let has_changed = |known: &&mut Known| !known.is_seen && known.track == seen.track && known.is_alone();
        if let Some(known) = self.known.iter_mut().find(has_changed).filter(|_| seen.looks.is_some()) {
            known.start_again(seen);
            return Verdict::Is(known.key);
        }
        if seen.is_detected { Verdict::Is(self.add(seen)) } else { Verdict::Unsure }
    }

    fn forget_the_absent(&mut self, kept: Option<Key>) {
        self.known.retain(|known| known.unseen_s < REMEMBERED_S || Some(known.key) == kept);
        let absent = self.known.iter().filter(|known| !known.is_seen && Some(known.key) != kept);
        let longest = absent.max_by(|a, b| a.unseen_s.total_cmp(&b.unseen_s)).map(|known| known.key);
        if self.known.len() > MOST_REMEMBERED {
            self.known.retain(|known| Some(known.key) != longest);
        }
    }
}

fn are_one(a: &Observation, b: &Observation) -> bool {
    a.looks.is_some() && b.looks.is_some() && a.stand.is_same_body(&b.stand)
}
