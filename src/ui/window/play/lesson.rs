//! A few seconds in which the window learns from what somebody does: a route, or how much they move at rest.

use std::collections::BTreeMap;

use crossbeam_channel::Receiver;
use egui::{Align2, Rect, Ui, vec2};

use super::route_list;
use super::who::Who;
use crate::base::mover::Movers;
use crate::base::signal::Measure;
use crate::base::signal::learning::{Learning, Learnt};
use crate::rehab::Rest;
use crate::session::live::Controls;
use crate::settings::{Route, Target};
use crate::ui::window::{spoken, stage, theme};

/// Time to let go of the mouse, which is a movement too, and for the models of fingers and face to start.
const GET_READY_S: f64 = 2.0;
const LESSON_S: f64 = 5.0;

enum Subject {
    /// With each person's signals.
    Route(Target, Who, BTreeMap<Option<u32>, Learning>),
    Rest(Rest),
}

pub struct Lesson {
    subject: Subject,
    frames: Receiver<Movers>,
    start_s: Option<f64>,
    elapsed_s: f64,
}

impl Lesson {
    pub fn of_a_route(target: Target, who: Who, controls: &Controls) -> Self {
        Self::of(Subject::Route(target, who, BTreeMap::new()), controls)
    }

    pub fn of_rest(controls: &Controls) -> Self {
        Self::of(Subject::Rest(Rest::default()), controls)
    }

    fn of(subject: Subject, controls: &Controls) -> Self {
        Self { subject, frames: controls.frames(), start_s: None, elapsed_s: 0.0 }
    }

    pub fn target(&self) -> Option<Target> {
        if let Subject::Route(target, ..) = self.subject { Some(target) } else { None }
    }

    /// Takes the frames that have come. Returns whether it is over, and what it has learnt is in the settings.
    pub fn advance(&mut self, controls: &mut Controls) -> bool {
        if self.target().is_some() {
            controls.watch_signals();
        }
        while let Ok(movers) = self.frames.try_recv() {
            self.elapsed_s = movers.time_s - *self.start_s.get_or_insert(movers.time_s);
            // A switch needs no time to get ready, and one press says all.
            if let Subject::Route(target, who, _) = self.subject
                && let Some(switch) = pressed_switch(&movers)
            {
                route_list::add(controls, Route { person: who.person, part: who.part, ..Route::new(switch, target) });
                return true;
            }
            if self.elapsed_s >= GET_READY_S + LESSON_S {
                self.conclude(controls);
                return true;
            }
            if self.elapsed_s >= GET_READY_S {
                self.add(&movers);
            }
        }
        false
    }

    fn add(&mut self, movers: &Movers) {
        match &mut self.subject {
            Subject::Rest(rest) => rest.add(movers),
            Subject::Route(_, who, people) => {
                for readings in movers.signals.iter().filter(|own| who.person.is_none() || own.person == who.person) {
                    people.entry(readings.person).or_default().add(movers.time_s, readings);
                }
            }
        }
    }

    fn conclude(&self, controls: &mut Controls) {
        match &self.subject {
            Subject::Rest(rest) => match rest.least_movement(controls.settings.mapping.range) {
                Ok(least) => {
                    controls.settings.mapping.least_movement = least;
                    controls.tell(format!("movement under {:.0} % of the range is now rest", 100.0 * least));
                }
                Err(error) => controls.tell(format!("{error:#}")),
            },
            Subject::Route(to, Who { person, part }, people) => {
                let each_persons = people.values().filter_map(|learning| learning.best(|_| true));
                match each_persons.max_by(|a, b| a.score.total_cmp(&b.score)) {
                    Some(Learnt { signal, between, .. }) => {
                        let route =
                            Route { from: signal, to: *to, between: Some(between), person: *person, part: *part };
                        route_list::add(controls, route);
                    }
                    None => controls.tell("no clear movement was seen. Make it larger or come nearer, and try again"),
                }
            }
        }
    }

    pub fn draw(&self, ui: &Ui, picture: Rect) {
        let (words, left_s) = match self.subject {
            _ if self.elapsed_s < GET_READY_S => ("Get ready", GET_READY_S - self.elapsed_s),
            Subject::Route(..) => ("Make the movement now, there and back", GET_READY_S + LESSON_S - self.elapsed_s),
            Subject::Rest(_) => ("Rest as you are", GET_READY_S + LESSON_S - self.elapsed_s),
        };
        let at = picture.center_bottom() - vec2(0.0, 56.0);
        stage::caption(
            ui,
            picture,
            at,
            Align2::CENTER_BOTTOM,
            &format!("{words}: {}", left_s.ceil()),
            26.0,
            theme::TEXT,
        );
        spoken::announce(ui, words, words);
    }
}

fn pressed_switch(movers: &Movers) -> Option<Measure> {
    let readings = movers.signals_of(None)?;
    Measure::SWITCHES.into_iter().find(|&switch| readings[switch].known() == Some(1.0))
}
