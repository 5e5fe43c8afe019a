//! The screen of a listening test.

use anyhow::Result;
use egui::{Button, CentralPanel, Color32, Frame, Rect, RichText, Sense, Ui, vec2};

use super::grid::Grid;
use super::options::{cards, ruler};
use super::pad::{Gesture, Pad, stepped};
use super::shell::{Display, Screen};
use super::surface::Surface;
use super::theme;
use crate::base::units::clock_text;
use crate::session::listen::protocol::Task;
use crate::session::listen::{Question, Step, Summary, TestSession};

pub fn show_sitting(display: Display, sitting: &mut TestSession) -> Result<()> {
    display.run(&mut Trials {
        sitting,
        pad: Pad::new(),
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
    /// With the trial that has just been answered.
    Feedback(String, Box<Step>),
}

struct Trials<'a> {
    sitting: &'a mut TestSession,
    pad: Pad,
    waiting: Option<Waiting>,
    /// The option in hand for each question, and the question that the keys work on.
    chosen: Vec<usize>,
    row: usize,
    fault: Option<String>,
    over: bool,
}

impl Trials<'_> {
    fn present(&mut self) -> Result<()> {
        (self.waiting, self.row) = (None, 0);
        if let Some(Step::Trial(trial)) = self.sitting.step() {
            self.chosen = trial.questions.iter().map(|question| (question.options.len() - 1) / 2).collect();
        }
        self.sitting.present()
    }

    /// Both questions of a grid are answered at once. Others are answered in turn.
    fn confirm(&mut self) -> Result<()> {
        match self.sitting.step().cloned() {
            _ if self.waiting.is_some() => {}
            None => self.over = true,
            Some(Step::Trial(_))
                if self.sitting.protocol.task != Task::Localise && self.row + 1 < self.chosen.len() =>
            {
                self.row += 1;
                return Ok(());
            }
            Some(step @ Step::Trial(_)) => {
                if let Some(feedback) = self.sitting.answer(&self.chosen)? {
                    self.waiting = Some(Waiting::Feedback(feedback, step.into()));
                    return Ok(());
                }
            }
            Some(_) => self.sitting.pass(),
        }
        self.present()
    }

    fn act(&mut self, gesture: Gesture) {
        let result = match (gesture, self.sitting.step(), self.waiting.is_some()) {
            (Gesture::Confirm, ..) => self.confirm(),
            (Gesture::Replay, _, false) => self.sitting.replay(),
            (Gesture::Reference, ..) => self.sitting.reference(),
            (Gesture::Step([right, up]), Some(Step::Trial(trial)), false) => {
                let steps = match self.sitting.protocol.task {
                    Task::Localise => [right, up],
                    Task::Height => [3 * (right + up), 0],
                    _ if self.row == 0 => [right, 0],
                    _ => [0, right],
                };
                self.chosen
                    .iter_mut()
                    .zip(&trial.questions)
                    .zip(steps)
                    .for_each(|((at, question), step)| *at = stepped(*at, step, question.options.len()));
                self.row = stepped(self.row, -up, self.chosen.len());
                Ok(())
            }
            _ => Ok(()),
        };
        self.fault = result.err().map(|error| format!("{error:#}"));
    }

    /// The step that is on the screen, and the two lines above it.
    fn shown(&self) -> (Option<Step>, String, String) {
        let (step, total) = (self.sitting.step().cloned(), self.sitting.trial_count());
        let (title, detail) = match (&self.waiting, &step) {
            (Some(Waiting::Feedback(feedback, step)), _) => {
                return (Some(Step::clone(step)), feedback.clone(), String::new());
            }
            (Some(Waiting::ToBegin), _) => {
                return (
                    None,
                    self.sitting.instruction().into(),
                    format!(
                        "Put on headphones. {} trials are left, and you can stop at any time.",
                        total - self.sitting.answers.len()
                    ),
                );
            }
            (None, Some(Step::Trial(trial))) => {
                (self.sitting.instruction().into(), format!("Trial {} of {total}", trial.number))
            }
            (None, Some(Step::Example { text, .. })) => (text.clone(), String::new()),
            (None, Some(Step::Rest { seconds })) => {
                ("Rest".into(), format!("{} left", clock_text(seconds - self.sitting.began.elapsed().as_secs_f64())))
            }
            (None, None) => (
                "That was the last trial. Thank you.".into(),
                format!("The answers are in {}", self.sitting.path().display()),
            ),
        };
        (step, title, detail)
    }

    /// Returns whether an answer was clicked.
    fn draw_questions(&mut self, ui: &mut Ui, questions: &[Question], truths: Option<Vec<usize>>) -> bool {
        let space = ui.available_rect_before_wrap();
        if self.sitting.protocol.task == Task::Localise {
            let truth = truths.map(|truths| [truths[0], truths[1]]);
            let clicked = Grid {
                axes: questions,
                blind: self.sitting.protocol.blind,
                cursor: [self.chosen[0], self.chosen[1]],
                truth,
            }
            .show(ui, space);
            return clicked.map(|cell| self.chosen = cell.into()).is_some();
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
            if let Some(at) = choice.filter(|_| row <= self.row) {
                (self.chosen[row], self.row, clicked) = (at, row, true);
            }
        }
        clicked
    }
}

impl Screen for Trials<'_> {
    fn draw(&mut self, ui: &mut Ui, _: &mut Surface) {
        let mut gestures = self.pad.gestures(ui);
        // The arrows are for answering, not for going from button to button.
        ui.memory_mut(|memory| memory.move_focus(egui::FocusDirection::None));
        let ((step, title, detail), frame) = (self.shown(), Frame::new().fill(theme::BACKDROP).inner_margin(18));
        let asking = self.waiting.is_none() && matches!(step, Some(Step::Trial(_)));
        egui::TopBottomPanel::bottom("buttons").frame(frame).show_separator_line(false).show_inside(ui, |ui| {
            let buttons = [
                (
                    Gesture::Replay,
                    "Again (R)",
                    self.sitting.protocol.replay && self.waiting.is_none() && step.is_some(),
                ),
                (Gesture::Reference, "Straight ahead (A)", self.sitting.protocol.task == Task::Localise),
                (Gesture::Confirm, if asking { "Answer (arrows, then Enter)" } else { "Go on (Enter)" }, true),
            ];
            ui.horizontal(|ui| {
                for (gesture, label, _) in buttons.into_iter().filter(|(.., shown)| *shown) {
                    gestures.extend(
                        ui.add(
                            Button::new(RichText::new(label).size(16.0))
                                .min_size(vec2(150.0, 38.0))
                                .sense(Sense::CLICK),
                        )
                        .clicked()
                        .then_some(gesture),
                    );
                }
                self.fault.as_deref().or(self.sitting.studio.player.fault()).map(|fault| {
                    ui.add(
                        egui::Label::new(RichText::new(super::session::sentence(fault)).color(theme::WARNING)).wrap(),
                    )
                });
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
                    gestures.extend(self.draw_questions(ui, &trial.questions, truths).then_some(Gesture::Confirm));
                }
                Some(Step::Example { grey: Some(grey), .. }) => {
                    _ = ui.painter().rect_filled(
                        Rect::from_center_size(ui.max_rect().center(), vec2(320.0, 240.0)),
                        12.0,
                        Color32::from_gray(grey),
                    )
                }
                None if self.waiting.is_none() => {
                    let summaries = Summary::of(self.sitting.answers.clone(), Some(&self.sitting.protocol));
                    egui::ScrollArea::both()
                        .show(ui, |ui| summaries.iter().for_each(|summary| _ = ui.monospace(summary.to_text())));
                }
                _ => {}
            }
        });
        gestures.into_iter().for_each(|gesture| self.act(gesture));
        self.over |= ui.input(|input| input.key_pressed(egui::Key::Q));
    }

    fn is_over(&mut self) -> bool {
        self.over || crate::base::interrupt::requested()
    }

    fn close_requested(&mut self) {
        self.over = true;
    }
}
