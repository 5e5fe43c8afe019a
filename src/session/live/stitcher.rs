//! Joins the movers of sources that stand side by side into one wide field.

use crate::base::body::{BodyPart, Chosen, Company, Pose, Somebody};
use crate::base::mover::{Mover, Movers};
use crate::base::signal::{Measure, Reading, Readings, Side};
use crate::sensing::vision::Strongest;
use crate::settings::{Area, Choose, Tracking};

/// A mover that appears within this many picture heights of one that is leaving the next source is the same mover...
const SEAM_REACH: f32 = 0.3;
/// ...for this long after that one was last seen.
const SEAM_MEMORY_S: f64 = 0.7;
/// An id is kept for as long as vision may bring it back.
const ID_MEMORY_S: f64 = 120.0;

/// One source's mover, as the joined field knows it.
struct Alias {
    source: usize,
    own_id: u32,
    /// Where it was last seen, under its id in the field.
    joined: Mover,
    seen_s: f64,
}

/// The newest movers of each source, and the ids that they have in the joined field.
pub struct SourceStitcher {
    latest: Vec<Movers>,
    aliases: Vec<Alias>,
    last_id: u32,
    strongest: Strongest,
    time_s: f64,
}

impl SourceStitcher {
    pub fn new(sources: usize) -> Self {
        Self {
            latest: vec![Movers::none(0.0); sources],
            aliases: Vec::new(),
            last_id: 0,
            strongest: Strongest::default(),
            time_s: f64::MIN,
        }
    }

    fn aspect(&self) -> f32 {
        self.latest.iter().map(|movers| movers.aspect).sum()
    }

    /// A source's left and right edge.
    pub fn span(&self, source: usize) -> [f32; 2] {
        let left: f32 = self.latest[..source].iter().map(|movers| movers.aspect).sum();
        [left, left + self.latest[source].aspect].map(|edge| edge / self.aspect())
    }

    /// The source that has this place of the field, and the place in its own picture.
    pub fn source_at(&self, [x, y]: [f32; 2]) -> (usize, [f32; 2]) {
        let last = self.latest.len() - 1;
        let source = (0..last).find(|&source| x <= self.span(source)[1]).unwrap_or(last);
        let [left, right] = self.span(source);
        (source, [(x - left) / (right - left), y])
    }

    /// The settings as one source sees them: areas are drawn on the whole field.
    pub fn tracking_for(&self, source: usize, tracking: &Tracking) -> Tracking {
        let [left, right] = self.span(source);
        let own = |area: &Area| Area {
            left: (area.left - left) / (right - left),
            right: (area.right - left) / (right - left),
            ..*area
        };
        let choose = match tracking.choose {
            Choose::At([x, y]) => Choose::At([(x - left) / (right - left), y]),
            other => other,
        };
        Tracking {
            choose,
            region: own(&tracking.region),
            ignore: tracking.ignore.iter().map(own).collect(),
            ..tracking.clone()
        }
    }

    /// The field without the movers of a source that has stopped.
    pub fn without(&mut self, source: usize, time_s: f64, voices: usize) -> Movers {
        self.with(source, Movers { aspect: self.latest[source].aspect, ..Movers::none(time_s) }, voices)
    }

    /// The field with one source's newest frame.
    pub fn with(&mut self, source: usize, movers: Movers, voices: usize) -> Movers {
        self.time_s = movers.time_s.max(self.time_s + 1e-4);
        self.latest[source] = movers;
        if let [only] = &self.latest[..] {
            return Movers { time_s: self.time_s, ..only.clone() };
        }
        let [left, right] = self.span(source);
        for mover in self.latest[source].list.clone() {
            let body = mover.body.map(|body| BodyPart { person: self.person(source, body.person), ..body });
            self.note(source, Mover { x: left + mover.x * (right - left), w: mover.w * (right - left), body, ..mover });
        }
        self.aliases.retain(|alias| self.time_s - alias.seen_s < ID_MEMORY_S);

        let mut list: Vec<Mover> = Vec::new();
        for alias in self
            .aliases
            .iter()
            .filter(|alias| self.latest[alias.source].list.iter().any(|mover| mover.id == alias.own_id))
        {
            let mover = alias.joined;
            match list.iter_mut().find(|other| other.id == mover.id) {
                // It stands on the seam, with a part in each source.
                Some(other) => other.x += (mover.x - other.x) * mover.w / (mover.w + other.w).max(1e-6),
                None => list.push(mover),
            }
        }
        let mut joined = Movers {
            time_s: self.time_s,
            aspect: self.aspect(),
            list: list.into_iter().map(Mover::tidied).collect(),
            poses: self.poses(),
            signals: self.signals(),
            company: self.company(),
            glance: self.latest[0].glance.clone(),
        };
        self.strongest.keep(&mut joined, voices);
        joined
    }

    /// Each source counts its people from 1. In the field they take turns, so that no two have one number.
    fn person(&self, source: usize, own_number: u32) -> u32 {
        own_number.saturating_sub(1).wrapping_mul(self.latest.len() as u32).wrapping_add(source as u32 + 1)
    }

    /// The newest poses of all the sources, in their places in the field.
    fn poses(&self) -> Vec<Pose> {
        let mut poses = Vec::new();
        for (source, movers) in self.latest.iter().enumerate() {
            let [left, right] = self.span(source);
            for own in &movers.poses {
                let mut pose = Pose { person: self.person(source, own.person), ..own.clone() };
                for landmark in pose.landmarks_mut() {
                    landmark.x = left + landmark.x * (right - left);
                }
                poses.push(pose);
            }
        }
        poses
    }

    /// The newest signals of all the sources' people.
    fn signals(&self) -> Vec<Readings> {
        let mut signals = Vec::new();
        for (source, movers) in self.latest.iter().enumerate() {
            let [left, right] = self.span(source);
            for mut readings in movers.signals.iter().cloned() {
                readings.person = readings.person.map(|own| self.person(source, own));
                for signal in Side::BOTH.map(|side| Measure::HandX.on(side)) {
                    if let Some(x) = readings[signal].known() {
                        readings.set(signal, Reading::Known(left + x * (right - left)));
                    }
                }
                signals.push(readings);
            }
        }
        signals
    }

    /// Everybody whom any source sees, in their places in the field.
    fn company(&self) -> Option<Company> {
        let mut joined = None;
        for (source, movers) in self.latest.iter().enumerate() {
            let Some(own) = &movers.company else { continue };
            let company: &mut Company = joined.get_or_insert_default();
            let [left_edge, right_edge] = self.span(source);
            let across = |x: f32| left_edge + x * (right_edge - left_edge);
            for somebody in &own.people {
                let [left, top, right, bottom] = somebody.bounds;
                company.people.push(Somebody {
                    bounds: [across(left), top, across(right), bottom],
                    head: [across(somebody.head[0]), somebody.head[1]],
                    person: somebody.person.map(|own_number| self.person(source, own_number)),
                    ..*somebody
                });
            }
            let firmest = [Chosen::Seen, Chosen::Hidden, Chosen::Awaited];
            company.chosen =
                firmest.into_iter().find(|state| [company.chosen, own.chosen].contains(state)).unwrap_or_default();
        }
        joined
    }

    /// `mover` has its place in the field, and its source's own id.
    fn note(&mut self, source: usize, mover: Mover) {
        let aspect = self.aspect();
        let now_s = self.time_s;
        let near = |alias: &Alias| {
            let gap = ((alias.joined.x - mover.x).abs() - 0.5 * (alias.joined.w + mover.w)) * aspect;
            gap < SEAM_REACH && (alias.joined.y - mover.y).abs() < SEAM_REACH
        };
        let part = |mover: &Mover| mover.body.map(|body| body.part);
        let elsewhere = || {
            let recent =
                self.aliases.iter().filter(|alias| alias.source != source && now_s - alias.seen_s < SEAM_MEMORY_S);
            recent.filter(|alias| part(&alias.joined) == part(&mover))
        };
        let known = self.aliases.iter().position(|alias| (alias.source, alias.own_id) == (source, mover.id));
        let taken_here = |id: u32| {
            self.aliases
                .iter()
                .any(|alias| alias.source == source && alias.joined.id == id && now_s - alias.seen_s < 0.1)
        };
        let id = match known.map(|at| self.aliases[at].joined.id) {
            // Two that met at the seam and have parted again are two movers after all.
            Some(id) => Some(id).filter(|&id| {
                !elsewhere().any(|alias| alias.joined.id == id && now_s - alias.seen_s < 0.1 && !near(alias))
            }),
            None => elsewhere().find(|alias| near(alias) && !taken_here(alias.joined.id)).map(|alias| alias.joined.id),
        };
        let id = id.unwrap_or_else(|| {
            self.last_id = self.last_id.wrapping_add(1);
            self.last_id
        });
        let alias = Alias { source, own_id: mover.id, joined: Mover { id, ..mover }, seen_s: now_s };
        match known {
            Some(at) => self.aliases[at] = alias,
            None => self.aliases.push(alias),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::body::{BODY_POINTS, Landmark, Part};

    #[test]
    fn a_mover_keeps_its_id_across_the_seam_and_a_stranger_gets_its_own() {
        let mut field = SourceStitcher::new(2);
        let mut see = |source, time_s, list: &[Mover]| field.with(source, Movers::of(time_s, list), 4);
        let leaving = see(0, 0.0, &[Mover::at(0.96, 0.5)]);
        assert_eq!((leaving.list[0].x, leaving.aspect), (0.48, 8.0 / 3.0));
        see(0, 0.03, &[]);
        let arrived = see(1, 0.1, &[Mover::at(0.04, 0.5), Mover { id: 2, ..Mover::at(0.9, 0.5) }]);
        assert_eq!(
            arrived.list.iter().map(|mover| (mover.id, mover.x)).collect::<Vec<_>>(),
            [(leaving.list[0].id, 0.52), (2, 0.95)]
        );
    }

    #[test]
    fn a_region_over_the_left_half_leaves_nothing_to_the_right_source() {
        let tracking = Tracking { region: Area { right: 0.45, ..Area::WHOLE }, ..Tracking::default() };
        let regions = [0, 1].map(|source| SourceStitcher::new(2).tracking_for(source, &tracking).region);
        assert!(regions[0].contains(0.85, 0.5) && !regions[0].contains(0.95, 0.5) && !regions[1].contains(0.0, 0.5));
    }

    #[test]
    fn only_the_same_part_of_a_body_is_one_mover_across_the_seam() {
        for (arriving, movers) in [
            (Mover::part(Part::LeftHand, 0.04, 0.5), 1),
            (Mover::part(Part::RightHand, 0.04, 0.5), 2),
            (Mover::at(0.04, 0.5), 2),
        ] {
            let mut field = SourceStitcher::new(2);
            field.with(0, Movers::of(0.0, &[Mover::part(Part::LeftHand, 0.96, 0.5)]), 4);
            assert_eq!(field.with(1, Movers::of(0.01, &[arriving]), 4).list.len(), movers, "{arriving:?}");
        }
    }

    #[test]
    fn a_choice_in_one_source_is_the_fields_and_a_place_in_the_field_is_found_in_its_source() {
        let seen = |is_chosen, chosen| {
            let somebody = Somebody { bounds: [0.25, 0.0, 0.75, 1.0], head: [0.5, 0.25], person: Some(1), is_chosen };
            Movers { company: Some(Company { people: vec![somebody], chosen }), ..Movers::none(0.0) }
        };
        let mut field = SourceStitcher::new(2);
        field.with(0, seen(false, Chosen::Nobody), 4);
        let company = field.with(1, seen(true, Chosen::Seen), 4).company.unwrap();
        let chosen = company.people[1];
        assert_eq!((company.chosen, company.others(), chosen.person), (Chosen::Seen, 1, Some(2)));
        assert_eq!((chosen.bounds, field.source_at(chosen.head)), ([0.625, 0.0, 0.875, 1.0], (1, [0.5, 0.25])));
        let tracking = Tracking { choose: Choose::At(chosen.head), ..Tracking::default() };
        assert_eq!(field.tracking_for(1, &tracking).choose, Choose::At([0.5, 0.25]));
    }

    #[test]
    fn people_of_two_sources_have_their_own_numbers_and_places() {
        let body = Some([Landmark { x: 0.5, y: 0.25, ..Landmark::default() }; BODY_POINTS]);
        let poses = [1, 2].map(|person| Pose { person, body, hands: [None; 2], face: None }).to_vec();
        let seen = Movers { poses, ..Movers::of(0.0, &[Mover::part(Part::Head, 0.5, 0.25)]) };
        let mut field = SourceStitcher::new(2);
        field.with(0, seen.clone(), 4);
        let joined = field.with(1, seen, 4);
        let people: Vec<_> = joined.poses.iter().map(|pose| (pose.person, pose.body.unwrap()[0].x)).collect();
        assert_eq!(people, [(1, 0.25), (3, 0.25), (2, 0.75), (4, 0.75)]);
        let heads: Vec<_> = joined.list.iter().map(|mover| (mover.body.unwrap().person, mover.x)).collect();
        assert_eq!(heads, [(1, 0.25), (2, 0.75)]);
        assert_eq!(field.without(0, 1.0, 4).poses.len(), 2);
    }
}
