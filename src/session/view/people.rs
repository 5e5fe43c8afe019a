//! The people in the picture, as they are marked: steadied, in order from the left, and with a place for one who is hidden.
#![cfg_attr(not(feature = "window"), allow(dead_code))]

use crate::base::body::{Chosen, Company, Somebody};
use crate::base::units::{approach, lerp};
use crate::settings::{Choose, Tracking};

/// A mark outlasts a gap this long, so that it does not flicker or slip from under the pointer.
const KEPT_S: f64 = 0.5;
/// Its frame follows the body over about this long, and not each swing of an arm.
const STEADIED_S: f32 = 0.2;
/// An arm above the head raises the bounds, so the room that the head takes grows only over about this long.
const HEAD_ROOM_GROWS_S: f32 = 20.0;
/// A head that is within this share of the picture of a mark's is that mark's.
const SAME_HEAD: f32 = 0.12;

/// One person's mark.
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    /// It stays with the mark while its place among the others changes.
    pub id: u32,
    pub somebody: Somebody,
    /// Their bounds and their head, steadied.
    pub bounds: [f32; 4],
    pub head: [f32; 2],
    /// From the middle of the head to the top of the bounds, while the arms are down.
    pub head_room: f32,
    seen_s: f64,
}

impl Mark {
    fn distance_to(&self, [x, y]: [f32; 2]) -> f32 {
        (self.somebody.head[0] - x).hypot(self.somebody.head[1] - y)
    }
}

#[derive(Clone, Default)]
pub struct PeopleView {
    /// From left to right.
    pub marks: Vec<Mark>,
    pub chosen: Chosen,
    /// The chosen person as they were last seen.
    last_chosen: Option<Mark>,
    last_id: u32,
    time_s: f64,
}

impl PeopleView {
    pub fn update(&mut self, time_s: f64, company: Option<&Company>) {
        self.time_s = time_s;
        let mut earlier = std::mem::take(&mut self.marks);
        for &somebody in company.iter().flat_map(|company| &company.people) {
            let head_room = somebody.head[1] - somebody.bounds[1];
            let distance = |at: &usize| earlier[*at].distance_to(somebody.head);
            let nearest = (0..earlier.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)));
            let mark = if let Some(at) = nearest.filter(|at| distance(at) < SAME_HEAD) {
                let last = earlier.swap_remove(at);
                let elapsed_s = (time_s - last.seen_s) as f32;
                let share = approach(elapsed_s, STEADIED_S);
                let growth = if head_room > last.head_room { approach(elapsed_s, HEAD_ROOM_GROWS_S) } else { share };
                let head_room = lerp(last.head_room, head_room, growth);
                let bounds = std::array::from_fn(|edge| lerp(last.bounds[edge], somebody.bounds[edge], share));
                let head = std::array::from_fn(|axis| lerp(last.head[axis], somebody.head[axis], share));
                Mark { id: last.id, somebody, bounds, head, head_room, seen_s: time_s }
            } else {
                self.last_id = self.last_id.wrapping_add(1);
                Mark {
                    id: self.last_id,
                    somebody,
                    bounds: somebody.bounds,
                    head: somebody.head,
                    head_room,
                    seen_s: time_s,
                }
            };
            self.marks.push(mark);
        }
        // Whoever has just been chosen or heard is the only one who is.
        let has_voice = self.heard().next().is_some();
        earlier.retain(|mark| time_s - mark.seen_s < KEPT_S && !(has_voice && mark.somebody.is_heard()));
        self.marks.extend(earlier);
        self.marks.sort_by(|a, b| a.head[0].total_cmp(&b.head[0]));
        // A source that has stopped for a moment does not undo the choice.
        if company.is_some() || self.marks.is_empty() {
            self.chosen = company.map_or(Chosen::Nobody, |company| company.chosen);
        }
        let seen_chosen = self.marks.iter().find(|mark| mark.somebody.is_chosen).copied();
        self.last_chosen = seen_chosen.or(self.last_chosen);
    }

    pub fn has_a_choice(&self) -> bool {
        matches!(self.chosen, Chosen::Seen | Chosen::Hidden)
    }

    pub fn heard(&self) -> impl Iterator<Item = &Mark> {
        self.marks.iter().filter(|mark| mark.somebody.is_heard())
    }

    /// Where the chosen person was last seen, once they have been out of sight for more than a moment.
    pub fn hidden(&self) -> Option<&Mark> {
        self.last_chosen.as_ref().filter(|mark| self.chosen == Chosen::Hidden && self.time_s - mark.seen_s >= KEPT_S)
    }

    /// Of those whose frame has this place in it, the one whose head is nearest.
    pub fn at(&self, place @ [x, y]: [f32; 2]) -> Option<&Mark> {
        let has_it = |mark: &&Mark| {
            let [left, top, right, bottom] = mark.bounds;
            ((left..=right).contains(&x) && (top..=bottom).contains(&y)) || mark.distance_to(place) < SAME_HEAD
        };
        self.marks.iter().filter(has_it).min_by(|a, b| a.distance_to(place).total_cmp(&b.distance_to(place)))
    }
}

/// What `tracking.choose` waits for, to follow "until".
pub fn how_to_be_chosen(tracking: &Tracking) -> String {
    match tracking.choose {
        Choose::At([x, y]) => {
            format!("somebody is at {:.0} % across the picture and {:.0} % down", 100.0 * x, 100.0 * y)
        }
        Choose::RaisedHand | Choose::Nearest => "somebody holds a hand above their head".into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(x: f32, is_chosen: bool) -> Somebody {
        Somebody { bounds: [x - 0.2, 0.1, x + 0.2, 1.0], head: [x, 0.2], person: is_chosen.then_some(1), is_chosen }
    }

    #[test]
    fn marks_keep_their_ids_through_a_gap_and_a_hidden_person_keeps_their_place() {
        let mut view = PeopleView::default();
        let mut see = |time_s, people: &[Somebody], chosen| {
            view.update(time_s, Some(&Company { people: people.into(), chosen }));
            (view.marks.iter().map(|mark| mark.id).collect::<Vec<_>>(), view.hidden().map(|mark| mark.head[0]))
        };
        assert_eq!(see(0.0, &[at(0.7, false), at(0.4, true)], Chosen::Seen), (vec![2, 1], None));
        assert_eq!(see(0.2, &[at(0.72, false)], Chosen::Hidden), (vec![2, 1], None));
        assert_eq!(see(0.8, &[at(0.7, false)], Chosen::Hidden), (vec![1], Some(0.4)));
        assert_eq!(see(1.0, &[at(0.7, false), at(0.4, true)], Chosen::Seen), (vec![3, 1], None));
        let id_at = |place| view.at(place).map(|mark| mark.id);
        assert_eq!([[0.52, 0.8], [0.58, 0.8], [0.05, 0.5]].map(id_at), [Some(3), Some(1), None]);
    }
}
