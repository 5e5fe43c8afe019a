//! Stands between the movers and the sound. With nothing to do, it is just the mapping.

use std::sync::Arc;

use anyhow::Result;

use super::exercise::Kind;
use super::fit::{FIT_S, Fit};
use super::run::{Frame, Run};
use super::{Event, EventKind, Exercise};
use crate::base::mover::{Mover, Movers};
use crate::settings::Area;
use crate::sound::mapping::{Cue, Mapper, Mapping};

/// What one frame comes to.
pub struct Beat {
    /// In an exercise, a hand that rests is among them.
    pub movers: Movers,
    /// One for each mover.
    pub cues: Vec<Cue>,
    /// Everything that is to be heard: those, and the exercise's own sounds.
    pub sounds: Vec<Cue>,
    pub events: Vec<Event>,
    /// The outcome of a fit that has just ended.
    pub fitted: Option<Result<Area>>,
}

/// What to show the person. Places are in the picture.
#[derive(Clone, Default)]
#[cfg_attr(not(feature = "window"), allow(dead_code))]
pub struct Guidance {
    pub caption: String,
    /// The area covered so far, while the range is being fitted.
    pub covered: Option<Area>,
    /// The target, with the share of its hold time that has passed.
    pub target: Option<([f32; 2], f32)>,
    /// A target that was hit, with the seconds since.
    pub hit: Option<([f32; 2], f32)>,
    /// In picture heights.
    pub radius: f32,
    pub line: Vec<[f32; 2]>,
    pub astray: bool,
}

pub struct Coach {
    mapper: Mapper,
    mapping: Arc<Mapping>,
    /// With the time of its first frame.
    fit: Option<(Fit, Option<f64>)>,
    run: Option<Run>,
    hand: Option<Mover>,
    guidance: Option<Guidance>,
    stopping: bool,
}

impl Coach {
    pub fn new(mapping: Arc<Mapping>) -> Self {
        Self {
            mapper: Mapper::new(mapping.clone()),
            mapping,
            fit: None,
            run: None,
            hand: None,
            guidance: None,
            stopping: false,
        }
    }

    pub fn set_mapping(&mut self, mapping: Arc<Mapping>) {
        self.mapper.set_mapping(mapping.clone());
        self.mapping = mapping;
    }

    pub fn start_fit(&mut self) {
        self.fit = Some(Default::default());
    }

    /// It waits for a fit that is under way.
    pub fn start_exercise(&mut self, exercise: Exercise) {
        self.run = Some(Run::new(exercise, &self.mapping));
    }

    /// Takes effect with the next frame, which has the exercise's last event.
    pub fn stop(&mut self) {
        self.stopping = true;
    }

    pub fn is_busy(&self) -> bool {
        self.fit.is_some() || self.run.is_some()
    }

    pub fn guidance(&self) -> Option<&Guidance> {
        self.guidance.as_ref()
    }

    pub fn step(&mut self, mut movers: Movers) -> Beat {
        let hand_at = if self.is_busy() { self.find_hand(&mut movers) } else { None };
        let cues = self.mapper.map(&movers).to_vec();
        let hand = hand_at.map(|at| cues[at].steadied);
        let (mapping, stopping) = (self.mapping.clone(), std::mem::take(&mut self.stopping));
        let frame = Frame { mapping: &mapping, aspect: movers.aspect, time_s: movers.time_s };
        let mut beat = Beat { movers, sounds: cues.clone(), cues, events: Vec::new(), fitted: None };
        self.guidance = None;
        if stopping {
            self.fit = None;
            beat.events.extend(
                self.run
                    .take()
                    .filter(|run| run.current > 0 || run.shown_s.is_some())
                    .map(|run| run.event(EventKind::End, &frame)),
            );
        } else if let Some((fit, start_s)) = &mut self.fit {
            hand_at.inspect(|&at| fit.add(&beat.movers.list[at]));
            let left_s = FIT_S - (frame.time_s - *start_s.get_or_insert(frame.time_s));
            let caption = format!("Move as far as is comfortable: up, down, left and right. {}", left_s.ceil());
            self.guidance = Some(Guidance { caption, covered: fit.area().ok(), ..Guidance::default() });
            beat.fitted = self.fit.take_if(|_| left_s <= 0.0).map(|(fit, _)| fit.area());
        } else if let Some(run) = &mut self.run {
            run.advance(hand, &frame, &mut beat.events);
            run.sound(hand, &frame, &mut beat.sounds);
            self.guidance = Some(guidance(run, &frame));
            self.run.take_if(|run| run.finished);
        }
        self.hand = self.hand.filter(|_| self.is_busy());
        beat
    }

    /// The mover that was the hand before, or else the liveliest. With none, the hand rests where it was.
    fn find_hand(&mut self, movers: &mut Movers) -> Option<usize> {
        if movers.list.is_empty() && self.fit.is_none() {
            movers.list.extend(self.hand.map(|hand| Mover { motion: 0.0, ..hand }));
        }
        let list = &movers.list;
        let same = list.iter().position(|mover| Some(mover.id) == self.hand.map(|hand| hand.id));
        let at = same.or_else(|| (0..list.len()).max_by(|&a, &b| list[a].motion.total_cmp(&list[b].motion)))?;
        self.hand = Some(list[at]);
        Some(at)
    }
}

fn guidance(run: &Run, frame: &Frame) -> Guidance {
    let held = run
        .inside_since_s
        .map_or(0.0, |since_s| ((frame.time_s - since_s) / run.exercise.hold_s.max(1e-3)).min(1.0) as f32);
    let traces = run.exercise.kind == Kind::Trace;
    Guidance {
        caption: format!("{}: {} of {}", run.exercise.title, run.hits, run.targets.len()),
        covered: None,
        target: run
            .targets
            .get(run.current)
            .filter(|_| traces || run.shown_s.is_some())
            .map(|&spot| (frame.in_picture(spot), held)),
        hit: run
            .reward
            .filter(|_| !traces)
            .map(|(hit_s, at)| (frame.in_picture(run.targets[at]), (frame.time_s - hit_s) as f32)),
        radius: run.radius(frame),
        line: run
            .targets
            .iter()
            .skip(run.current.saturating_sub(2))
            .take(if traces { 15 } else { 0 })
            .map(|&spot| frame.in_picture(spot))
            .collect(),
        astray: run.astray,
    }
}
