//! The sheets that open from the page Play, and take its place until Back is clicked.

mod access;
mod lesson;
mod players;
mod pointing;
mod route_list;
mod routes;
mod who;

use egui::{Button, Response, RichText, Ui, vec2};

use super::areas::Sketch;
use super::theme;
use super::widgets::{LABEL_WIDTH, button, follow_focus};
use crate::io::store::People;
use crate::session::live::{Controls, Status};
use crate::settings::Settings;
use lesson::Lesson;
use routes::RoutesSheet;
use who::Who;

const TITLE_SIZE: f32 = 16.0;

#[derive(Clone, Copy, PartialEq)]
enum Sheet {
    Access,
    Players,
    Routes,
}

impl Sheet {
    fn title(self) -> &'static str {
        match self {
            Self::Access => "Little or much movement",
            Self::Players => "Players",
            Self::Routes => "Movement to sound",
        }
    }
}

#[derive(Default)]
pub struct Sheets {
    open: Option<Sheet>,
    /// The sheet that the keyboard has just opened or left. The keyboard goes on to its Back, or to its button.
    follows_keyboard: Option<Sheet>,
    player: Option<Who>,
    routes: RoutesSheet,
    lesson: Option<Lesson>,
}

impl Sheets {
    pub fn close(&mut self) {
        self.open = None;
        self.lesson = None;
    }

    /// Returns whether something was being learnt.
    pub fn stop_learning(&mut self) -> bool {
        self.lesson.take().is_some()
    }

    /// For the first page: Fit the range, and the way to the rest.
    pub fn access_buttons(
        &mut self,
        ui: &mut Ui,
        controls: &mut Controls,
        status: &Status,
        sketch: &mut Option<Sketch>,
    ) {
        ui.horizontal(|ui| {
            access::fit_button(ui, controls, status, sketch);
            self.opener(ui, Sheet::Access, 0, ui.available_width());
        });
    }

    /// For the first page too.
    pub fn instrument_buttons(&mut self, ui: &mut Ui, settings: &Settings) {
        ui.horizontal(|ui| {
            self.opener(ui, Sheet::Players, settings.music.players.len(), LABEL_WIDTH);
            self.opener(ui, Sheet::Routes, settings.mapping.routes.len(), ui.available_width());
        });
    }

    /// The `count` tells that the sheet has something which changes the sound.
    fn opener(&mut self, ui: &mut Ui, sheet: Sheet, count: usize, width: f32) {
        let label = if count == 0 {
            format!("{}\u{2026}", sheet.title())
        } else {
            format!("{} ({count})\u{2026}", sheet.title())
        };
        let response = ui.add_sized(vec2(width, ui.spacing().interact_size.y), Button::new(label));
        if self.turns(&response, sheet) {
            self.open = Some(sheet);
        }
    }

    /// Returns whether this button, which opens or leaves the sheet, was clicked.
    fn turns(&mut self, response: &Response, sheet: Sheet) -> bool {
        follow_focus(response);
        if self.follows_keyboard.take_if(|turned| *turned == sheet).is_some() {
            response.request_focus();
        }
        if response.clicked() && response.has_focus() {
            self.follows_keyboard = Some(sheet);
        }
        response.clicked()
    }

    /// Returns whether one is open.
    pub fn draw(
        &mut self,
        ui: &mut Ui,
        controls: &mut Controls,
        status: &Status,
        people: &People,
        sketch: &mut Option<Sketch>,
    ) -> bool {
        let Some(sheet) = self.open.filter(|_| !controls.settings.picture.is_heard()) else {
            self.close();
            return false;
        };
        ui.push_id(sheet.title(), |ui| {
            ui.add_space(4.0);
            ui.horizontal(|ui| {
                let back = ui.button("\u{2039} Back");
                if self.turns(&back, sheet) {
                    self.close();
                    *sketch = None;
                }
                ui.label(RichText::new(sheet.title()).size(TITLE_SIZE));
            });
            match sheet {
                Sheet::Access => access::draw(ui, controls, status, people, sketch, &mut self.lesson),
                Sheet::Players => players::draw(ui, controls, status, &mut self.player, sketch),
                Sheet::Routes => self.routes.draw(ui, controls, status, &mut self.lesson),
            }
        });
        true
    }

    /// For each frame of the page Play: what is being learnt, and the players that can be clicked.
    pub fn draw_on_picture(
        &mut self,
        ui: &Ui,
        picture: &Response,
        controls: &mut Controls,
        status: &Status,
        is_clickable: bool,
    ) {
        if let Some(lesson) = &mut self.lesson {
            if lesson.advance(controls) {
                self.lesson = None;
            } else {
                lesson.draw(ui, picture.rect);
            }
            return;
        }
        let is_open = self.open == Some(Sheet::Players);
        if is_clickable
            && let Some(who) = pointing::draw(ui, picture.rect, &controls.settings, status, is_open, self.player)
        {
            self.open = Some(Sheet::Players);
            self.player = Some(who);
        }
    }
}

/// A line of explanation.
fn hint(ui: &mut Ui, text: &str) {
    ui.label(RichText::new(text).size(12.5).color(theme::FAINT));
}

/// A button as wide as the panel.
fn wide_button(ui: &mut Ui, label: &str) -> bool {
    let width = ui.available_width();
    button(ui, Button::new(label).min_size(vec2(width, 0.0)))
}
