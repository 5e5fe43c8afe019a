//! The screen of a listening test.

use anyhow::Result;
use egui::{Button, CentralPanel, Color32, Frame, Rect, RichText, Sense, Ui, vec2};

use super::grid::Grid;
use super::options::{cards, ruler};
use super::pad::{Gesture, GestureInput, stepped};
use super::results;
use super::second_press::SecondPressGuard;
use crate::base::units::clock_text;
use crate::session::listen::protocol::Task;
use crate::session::listen::{Question, Step, Summary, TestSession};
use crate::ui::window::shell::{Display, Screen};
use crate::ui::window::spoken;
use crate::ui::window::surface::Surface;
use crate::ui::window::theme;
use crate::ui::window::wording::sentence;

const BRIEFING_WIDTH: f32 = 680.0;
const WATCH_THE_DEVICE_EVERY: std::time::Duration = std::time::Duration::from_millis(100);

pub fn show_test_session(display: Display, session: &mut TestSession) -> Result<()> {
    display.run(&mut TestScreen {
        session,
        pad: GestureInput::new(),
        second_press: SecondPressGuard::default(),
        waiting: Some(Waiting::ToBegin),
        has_begun: false,
        summaries: Vec::new(),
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

/// An option that was clicked: its question, and what is then in hand for each.
struct Click {
    row: usize,
    chosen: Vec<usize>,
}

/// Shows a test session's steps, and passes the listener's answers to it.
struct TestScreen<'a> {
    session: &'a mut TestSession,
    pad: GestureInput,
    second_press: SecondPressGuard,
    waiting: Option<Waiting>,
    /// Until then, a pause leads back to the briefing.
    has_begun: bool,
    /// Empty until the last trial is answered.
    summaries: Vec<Summary>,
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
        if self.session.step().is_none() {
            self.summaries = Summary::of(self.session.answers.clone(), Some(&self.session.protocol));
        }
        self.session.present()
    }

    /// Both questions of a grid are answered at once. Others are answered in turn.
    fn confirm(&mut self) -> Result<()> {
        match self.session.step().cloned() {
            _ if matches!(self.waiting, Some(Waiting::Paused(_))) && self.session.playback.player.fault().is_some() => {
                return Ok(());
            }
            _ if matches!(self.waiting, Some(Waiting::Paused(_))) && !self.has_begun => {
                self.waiting = Some(Waiting::ToBegin);
                return Ok(());
            }
            _ if self.waiting.is_some() => self.has_begun = true,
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

    /// `clicked` is the answer, if it was given with the pointer.
    fn press(&mut self, clicked: Option<Click>) -> Result<()> {
        if !self.second_press.press() {
            return Ok(());
        }
        if let Some(Click { row, chosen }) = clicked {
            self.row = row;
            self.chosen = chosen;
        }
        self.confirm()
    }

    fn act(&mut self, gesture: Gesture, clicked: Option<Click>) {
        let result = match (gesture, self.session.step(), self.waiting.is_some()) {
            (Gesture::Confirm, ..) => self.press(clicked),
            (Gesture::Replay, _, false) => self.session.replay(),
            (Gesture::Reference, ..) => self.session.reference(),
            (Gesture::Step([right, up]), Some(Step::Trial(trial)), false) => {
                // Whoever chooses between two presses means both.
                self.second_press = SecondPressGuard::Ready;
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
                detail: format!("{}. Check the headphones, and go on.", sentence(change)),
            },
            (Some(Waiting::ToBegin), _) => {
                let left = total - self.session.answers.len();
                Shown {
                    step: None,
                    title: self.session.instruction().into(),
                    detail: format!("{left} of {total} trials to go. You can stop at any time, and go on another day."),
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
            (None, None) => {
                let path = std::path::absolute(self.session.path()).unwrap_or_else(|_| self.session.path().into());
                let detail = format!("The answers are in {}", path.display());
                Shown { step, title: "That was the last trial. Thank you.".into(), detail }
            }
        }
    }

    fn draw_questions(&self, ui: &mut Ui, questions: &[Question], truths: Option<Vec<usize>>) -> Option<Click> {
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
            return clicked.map(|cell| Click { row: 0, chosen: cell.into() });
        }
        let mut clicked = None;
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
                let mut chosen = self.chosen.clone();
                chosen[row] = at;
                clicked = Some(Click { row, chosen });
            }
        }
        clicked
    }

    fn draw_briefing(&self, ui: &mut Ui) {
        let briefing = self.session.briefing();
        let answering =
            "Put on headphones, at a low volume. Click your answer, or choose it with the arrows and press Enter.";
        let parts = [
            ("What you will hear", briefing.heard.as_str()),
            ("What to do", &briefing.to_do),
            ("How to answer", answering),
        ];
        let space = ui.available_rect_before_wrap();
        let column = space.shrink2(vec2(0.5 * (space.width() - BRIEFING_WIDTH).max(0.0), 0.0));
        ui.scope_builder(egui::UiBuilder::new().max_rect(column), |ui| {
            egui::ScrollArea::vertical().show(ui, |ui| {
                for (title, words) in parts {
                    ui.add_space(30.0);
                    ui.label(RichText::new(title).size(20.0).color(theme::ACCENT));
                    ui.label(RichText::new(words).size(19.0));
                }
            });
        });
        spoken::announce(ui, "briefing", &parts.map(|(title, words)| format!("{title}: {words}")).join(" "));
    }

    /// The first button never moves, so that a double click on it cannot land on another.
    fn draw_buttons(&mut self, ui: &mut Ui) -> Option<Gesture> {
        let step = self.session.step();
        let is_over = step.is_none() && self.waiting.is_none();
        let confirm = match (&self.waiting, step) {
            (Some(Waiting::ToBegin), _) => "Begin (Enter)",
            (None, Some(Step::Trial(_))) => "Answer (Enter)",
            (None, None) => "Close (Enter)",
            _ => "Go on (Enter)",
        };
        let has_sound = self.waiting.is_none() && matches!(step, Some(Step::Trial(_) | Step::Example { .. }));
        let buttons = [
            (Gesture::Confirm, confirm, true),
            (Gesture::Reference, "Straight ahead (A)", self.session.protocol.task == Task::Localise && !is_over),
            (Gesture::Replay, "Again (R)", self.session.protocol.replay && has_sound),
        ];
        let is_clicked = |ui: &mut Ui, label: &str| {
            let button = Button::new(RichText::new(label).size(16.0)).min_size(vec2(150.0, 38.0));
            ui.add(button.sense(Sense::CLICK)).clicked()
        };
        let mut asked = None;
        ui.horizontal(|ui| {
            for (gesture, label, is_shown) in buttons {
                if is_shown && is_clicked(ui, label) {
                    asked = Some(gesture);
                }
            }
            ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
                if !is_over && is_clicked(ui, "Stop for now (Q)") {
                    self.over = true;
                }
                if let Some(fault) = self.fault.as_deref().or(self.session.playback.player.fault()) {
                    ui.add(egui::Label::new(RichText::new(sentence(fault)).color(theme::WARNING)).wrap());
                }
            });
        });
        asked
    }
}

impl Screen for TestScreen<'_> {
    fn draw(&mut self, ui: &mut Ui, _: &mut Surface) {
        self.second_press.begin_frame(ui.input(|input| input.time));
        let mut clicked = None;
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
            gestures.extend(self.draw_buttons(ui));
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
                    clicked = self.draw_questions(ui, &trial.questions, truths);
                    if clicked.is_some() {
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
                None if matches!(self.waiting, Some(Waiting::ToBegin)) => self.draw_briefing(ui),
                None => {
                    for summary in &self.summaries {
                        results::draw(ui, summary);
                    }
                }
                _ => {}
            }
        });
        for gesture in gestures {
            self.act(gesture, clicked.take_if(|_| gesture == Gesture::Confirm));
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
