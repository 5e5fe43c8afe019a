//! Choosing who is followed, and holding a fit or an exercise back until it is known who the patient is.

use super::SessionLoop;
use crate::base::body::{Chosen, Company};
use crate::base::mover::Movers;
use crate::rehab::{Attendance, Exercise, ExerciseRunner, Guidance, PatientQuestion, Readiness};
use crate::session::live::capture::CaptureCommand;
use crate::session::view::people::how_to_be_chosen;
use crate::settings::Choose;

/// Before an exercise that is started in the window: time to read its sentence, and to sit back.
const COUNTDOWN_S: f64 = 4.0;

/// A fit, an exercise, or the one and then the other, that has been asked for and has not begun.
pub struct Request {
    pub fit: bool,
    pub exercise: Option<Exercise>,
    /// One from the command line has none, unless it has had to wait for an answer.
    pub has_countdown: bool,
}

/// What the session's loop knows of the people in the picture.
#[derive(Default)]
pub struct Choosing {
    request: Option<Request>,
    question: PatientQuestion,
    /// Of the fit or the exercise that is under way, until its warning has been given.
    attendance: Option<Attendance>,
    /// The followers have been told to keep to one person.
    holds_person: bool,
    has_told_how: bool,
}

impl SessionLoop {
    pub(super) fn request(&mut self, request: Request) {
        self.choosing.request = Some(request).filter(|request| request.fit || request.exercise.is_some());
    }

    pub(super) fn withdraw_request(&mut self) {
        self.choosing.request = None;
    }

    /// Before the pipeline gets the frame. `is_seen` is false for one that stands in for a source that has stopped.
    pub(super) fn watch_people(&mut self, movers: &Movers, is_seen: bool) {
        if is_seen {
            self.choosing.question.see(movers);
        }
        self.begin_request();
        let holds_person = self.pipeline.exercise().is_some();
        if holds_person != self.choosing.holds_person {
            self.choosing.holds_person = holds_person;
            for capture in &self.threads.captures {
                capture.send(CaptureCommand::HoldPerson(holds_person));
            }
        }
        if self.unwatched {
            self.tell_what_no_window_shows(movers);
        }
    }

    /// With no window nobody can be asked, and only a fit waits, for the person whom `tracking.choose` names.
    pub(super) fn begin_request(&mut self) {
        let readiness = self.choosing.question.readiness;
        let is_asked = !self.unwatched && ![Readiness::Ready, Readiness::Looking].contains(&readiness);
        if let Some(request) = &mut self.choosing.request {
            request.has_countdown |= is_asked;
        }
        let takes_anybody = self.status.patch.settings().tracking.choose == Choose::Nearest;
        let may_begin = |request: &mut Request| {
            readiness == Readiness::Ready || (self.unwatched && (takes_anybody || !request.fit))
        };
        let Some(request) = self.choosing.request.take_if(may_begin) else { return };
        if request.fit {
            self.pipeline.start_fit();
        }
        if let Some(exercise) = request.exercise {
            self.pipeline.start_exercise(exercise, if request.has_countdown { COUNTDOWN_S } else { 0.0 });
            self.configure_captures();
        }
        self.choosing.attendance = Some(Attendance::default());
    }

    fn tell_what_no_window_shows(&mut self, movers: &Movers) {
        let is_awaited = movers.company.as_ref().is_some_and(|company| company.chosen == Chosen::Awaited);
        if is_awaited && !std::mem::replace(&mut self.choosing.has_told_how, true) {
            self.tell(format!("nobody is heard until {}", how_to_be_chosen(&self.status.patch.settings().tracking)));
        }
        let Some(attendance) = self.choosing.attendance.as_mut().filter(|_| self.choosing.holds_person) else { return };
        attendance.add(movers);
        if let Some(warning) = attendance.warning() {
            self.choosing.attendance = None;
            self.tell(warning.into());
        }
    }

    /// After the pipeline's own guidance has been taken. A request that waits makes the page as busy as one that runs.
    pub(super) fn show_people(&mut self, time_s: f64, company: Option<&Company>) {
        self.status.people.update(time_s, company);
        self.status.waiting = self.choosing.request.as_ref().map(|_| self.choosing.question.readiness);
        if self.status.waiting.is_some() {
            self.status.guidance.get_or_insert_with(Guidance::default);
        }
    }

    /// `place` is in the joined picture. With none, the choice is left to `tracking.choose` again.
    pub(super) fn choose_person(&mut self, place: Option<[f32; 2]>) {
        let people = &self.status.people;
        let keeps_the_patient = place.is_some_and(|place| {
            people.heard().next().is_none() || people.at(place).is_some_and(|mark| mark.somebody.is_heard())
        });
        if self.pipeline.exercise().is_some_and(ExerciseRunner::is_measuring) && !keeps_the_patient {
            return self.tell("press Stop before you choose somebody else".into());
        }
        self.send_choice(place);
    }

    /// Whoever was chosen for the last person is not the next. A choice that was made before a name was typed stands.
    pub(super) fn forget_the_last_persons_choice(&mut self) {
        if !self.person().is_empty() || self.status.people.chosen == Chosen::Hidden {
            self.send_choice(None);
        }
    }

    fn send_choice(&mut self, place: Option<[f32; 2]>) {
        if place.is_none() && self.status.people.has_a_choice() {
            // Frames that still have the old choice are on their way.
            self.choosing.question = PatientQuestion::default();
        }
        let within = place.map(|place| self.stitcher.source_at(place));
        for (source, capture) in self.threads.captures.iter().enumerate() {
            capture.send(CaptureCommand::Choose(within.filter(|(at, _)| *at == source).map(|(_, place)| place)));
        }
    }
}
