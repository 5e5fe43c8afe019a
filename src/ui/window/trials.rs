//! The screen of a listening test.

use anyhow::Result;
use egui::{Button, CentralPanel, Color32, Frame, Rect, RichText, Sense, Ui, vec2};

use super::grid::Grid;
use super::options::{cards, ruler};
use super::pad::{Gesture, GestureInput, stepped};
use super::shell::{Display, Screen};
use super::surface::Surface;
use super::theme;
use crate::base::units::clock_text;
use crate::session::listen::protocol::Task;
use crate::session::listen::{Question, Step, Summary, TestSession};

const WATCH_THE_DEVICE_EVERY: std::time::Duration = std::time::Duration::from_millis(100);

pub fn show_test_session(display: Display, session: &mut TestSession) -> Result<()> {
    display.run(&mut TestScreen {
        session,
        pad: GestureInput::new(),
        waiting: Some(Waiting::ToBegin),
        chosen: Vec::new(),
        row: 0,
        fault: None,
        over: false,
    })
}

/// Between two steps, until the listener goes on.
enum Waiting {
    ToBegin,
    /// With what has become of the sound device.
    Paused(String),
    /// With the trial that has just been answered.
    Feedback(String, Box<Step>),
}

/// The step that is on the screen, and the two lines above it.
struct Shown {
    step: Option<Step>,
    title: String,
    detail: String,
}

/// Shows a test session's steps, and passes the listener's answers to it.
struct TestScreen<'a> {
    session: &'a mut TestSession,
    pad: GestureInput,
    waiting: Option<Waiting>,
    /// The option in hand for each question, and the question that the keys work on.
    chosen: Vec<usize>,
    row: usize,
    fault: Option<String>,
    over: bool,
}

impl TestScreen<'_> {
    fn present(&mut self) -> Result<()> {
        self.waiting = None;
        self.row = 0;
        if let Some(Step::Trial(trial)) = self.session.step() {
            self.chosen = trial.questions.iter().map(|question| (question.options.len() - 1) / 2).collect();
        }
        self.session.present()
    }

    /// Both questions of a grid are answered at once. Others are answered in turn.
    fn confirm(&mut self) -> Result<()> {
        match self.session.step().cloned() {
            _ if matches!(self.waiting, Some(Waiting::Paused(_))) && self.session.playback.player.fault().is_some() => {
                return Ok(());
            }
            _ if self.waiting.is_some() => {}
            None => self.over = true,
            Some(Step::Trial(_))
                if self.session.protocol.task != Task::Localise && self.row + 1 < self.chosen.len() =>
            {
                self.row += 1;
                return Ok(());
            }
            Some(step @ Step::Trial(_)) => {
                if let Some(feedback) = self.session.answer(&self.chosen)? {
                    self.waiting = Some(Waiting::Feedback(feedback, step.into()));
                    return Ok(());
                }
            }
            Some(_) => self.session.pass(),
        }
        self.present()
    }

    fn act(&mut self, gesture: Gesture) {
        let result = match (gesture, self.session.step(), self.waiting.is_some()) {
            (Gesture::Confirm, ..) => self.confirm(),
            (Gesture::Replay, _, false) => self.session.replay(),
            (Gesture::Reference, ..) => self.session.reference(),
            (Gesture::Step([right, up]), Some(Step::Trial(trial)), false) => {
                let steps = match self.session.protocol.task {
                    Task::Localise => [right, up],
                    Task::Height => [3 * (right + up), 0],
                    _ if self.row == 0 => [right, 0],
                    _ => [0, right],
                };
                for ((at, question), step) in self.chosen.iter_mut().zip(&trial.questions).zip(steps) {
                    *at = stepped(*at, step, question.options.len());
                }
                self.row = stepped(self.row, -up, self.chosen.len());
                Ok(())
            }
            _ => Ok(()),
        };
        self.fault = result.err().map(|error| format!("{error:#}"));
    }

    fn shown(&self) -> Shown {
        let step = self.session.step().cloned();
        let total = self.session.trial_count();
        match (&self.waiting, self.session.step()) {
            (Some(Waiting::Feedback(feedback, answered)), _) => {
                Shown { step: Some(Step::clone(answered)), title: feedback.clone(), detail: String::new() }
            }
            (Some(Waiting::Paused(change)), _) => Shown {
                step: None,
                title: "Paused".into(),
                detail: format!("{}. Check the headphones, and go on.", super::wording::sentence(change)),
            },
            (Some(Waiting::ToBegin), _) => {
                let left = total - self.session.answers.len();
                Shown {
                    step: None,
                    title: self.session.instruction().into(),
                    detail: format!("Put on headphones. {left} trials are left, and you can stop at any time."),
                }
            }
            (None, Some(Step::Trial(trial))) => Shown {
                step,
                title: self.session.instruction().into(),
                detail: format!("Trial {} of {total}", trial.number),
            },
            (None, Some(Step::Example { text, .. })) => Shown { step, title: text.clone(), detail: String::new() },
            (None, Some(Step::Rest { seconds })) => {
                let left_s = seconds - self.session.began.elapsed().as_secs_f64();
                Shown { step, title: "Rest".into(), detail: format!("{} left", clock_text(left_s)) }
            }
            (None, None) => Shown {
                step,
                title: "That was the last trial. Thank you.".into(),
                detail: format!("The answers are in {}", self.session.path().display()),
            },
        }
    }

    /// Returns whether an answer was clicked.
    fn draw_questions(&mut self, ui: &mut Ui, questions: &[Question], truths: Option<Vec<usize>>) -> bool {
        let space = ui.available_rect_before_wrap();
        if self.session.protocol.task == Task::Localise {
            let truth = truths.map(|truths| [truths[0], truths[1]]);
            let clicked = Grid {
                axes: questions,
                blind: self.session.protocol.blind,
                cursor: [self.chosen[0], self.chosen[1]],
                truth,
            }
            .show(ui, space);
            if let Some(cell) = clicked {
                self.chosen = cell.into();
            }
            return clicked.is_some();
        }
        let mut clicked = false;
        for (row, question) in questions.iter().enumerate() {
            let height = space.height() / questions.len() as f32;
            let strip = Rect::from_min_size(space.min + vec2(0.0, height * row as f32), vec2(space.width(), height))
                .shrink(12.0);
            let choice = if question.name == "height" {
                ruler(ui, strip, question, self.chosen[row])
            } else {
                cards(ui, strip, question, self.chosen[row], row <= self.row)
            };
            if let Some(at) = choice
                && row <= self.row
            {
                self.chosen[row] = at;
                self.row = row;
                clicked = true;
            }
        }
        clicked
    }
}

impl Screen for TestScreen<'_> {
    fn draw(&mut self, ui: &mut Ui, _: &mut Surface) {
        let mut gestures = self.pad.gestures(ui);
        ui.ctx().request_repaint_after(WATCH_THE_DEVICE_EVERY);
        if let Some(change) = self.session.pause_for_the_device() {
            self.waiting = Some(Waiting::Paused(change));
            gestures.clear();
        }
        // The arrows are for answering, not for going from button to button.
        ui.memory_mut(|memory| memory.move_focus(egui::FocusDirection::None));
        let Shown { step, title, detail } = self.shown();
        let frame = Frame::new().fill(theme::BACKDROP).inner_margin(18);
        let asking = self.waiting.is_none() && matches!(step, Some(Step::Trial(_)));
        egui::TopBottomPanel::bottom("buttons").frame(frame).show_separator_line(false).show_inside(ui, |ui| {
            let buttons = [
                (
                    Gesture::Replay,
                    "Again (R)",
                    self.session.protocol.replay && self.waiting.is_none() && step.is_some(),
                ),
                (Gesture::Reference, "Straight ahead (A)", self.session.protocol.task == Task::Localise),
                (Gesture::Confirm, if asking { "Answer (arrows, then Enter)" } else { "Go on (Enter)" }, true),
            ];
            ui.horizontal(|ui| {
                for (gesture, label, _) in buttons.into_iter().filter(|(.., shown)| *shown) {
                    let button =
                        Button::new(RichText::new(label).size(16.0)).min_size(vec2(150.0, 38.0)).sense(Sense::CLICK);
                    if ui.add(button).clicked() {
                        gestures.push(gesture);
                    }
                }
                if let Some(fault) = self.fault.as_deref().or(self.session.playback.player.fault()) {
                    let text = RichText::new(super::wording::sentence(fault)).color(theme::WARNING);
                    ui.add(egui::Label::new(text).wrap());
                }
            });
        });
        CentralPanel::default().frame(frame).show_inside(ui, |ui| {
            ui.vertical_centered(|ui| {
                ui.label(RichText::new(title).size(28.0));
                ui.label(RichText::new(detail).size(16.0).color(theme::FAINT));
            });
            match step {
                Some(Step::Trial(trial)) => {
                    let truths = trial
                        .questions
                        .iter()
                        .zip(&trial.truths)
                        .map(|(question, truth)| question.understand(truth).filter(|_| !asking))
                        .collect();
                    let clicked = self.draw_questions(ui, &trial.questions, truths);
                    if clicked {
                        gestures.push(Gesture::Confirm);
                    }
                }
                Some(Step::Example { grey: Some(grey), .. }) => {
                    ui.painter().rect_filled(
                        Rect::from_center_size(ui.max_rect().center(), vec2(320.0, 240.0)),
                        12.0,
                        Color32::from_gray(grey),
                    );
                }
                None if self.waiting.is_none() => {
                    let summaries = Summary::of(self.session.answers.clone(), Some(&self.session.protocol));
                    egui::ScrollArea::both().show(ui, |ui| {
                        for summary in &summaries {
                            ui.monospace(summary.to_text());
                        }
                    });
                }
                _ => {}
            }
        });
        for gesture in gestures {
            self.act(gesture);
        }
        if ui.input(|input| input.key_pressed(egui::Key::Q)) {
            self.over = true;
        }
    }

    fn is_over(&mut self) -> bool {
        self.over || crate::base::interrupt::requested()
    }

    fn close_requested(&mut self) {
        self.over = true;
    }
}
