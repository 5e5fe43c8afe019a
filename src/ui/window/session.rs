//! The screen of a live session.

use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::Result;
use egui::{Align2, CentralPanel, Color32, Frame, Key, Modal, Rect, Sense, Ui, vec2};

use super::files::FileUse;
use super::films::{self, FilmCheck};
use super::help::{SILENCE_KEY, help};
use super::outlets::Outlets;
use super::pages::Pages;
use super::panel::{Panel, Tab};
use super::people::{self, PeopleMarks};
use super::picture::PictureStage;
use super::shell::{Display, Screen};
use super::spoken;
use super::surface::Surface;
use super::wording::sentence;
use super::{areas, stage, switch_input, targets, theme, watching, widgets};
use crate::io::store::People;
use crate::session::live::{Action, Controls, Status};
use crate::settings::{PictureMode, Settings, World};

const PANEL_WIDTH: f32 = 340.0;
const METER_HEIGHT: f32 = 30.0;
/// The top of the picture on the Rehabilitation page, which has the hand's state and the score.
const REHAB_HEADER_HEIGHT: f32 = 46.0;
/// In full screen the pointer, and the marks on the people, go when it has been still for this long.
const POINTER_SHOWN_S: f32 = 2.0;
const NEWS_SHOWN_FOR: Duration = Duration::from_secs(5);
const SCORE_SHOWN_FOR: Duration = Duration::from_secs(6);
/// The set-up is remembered when it has been left alone for this long.
const REMEMBER_AFTER: Duration = Duration::from_secs(1);

/// `set_up` is the remembered one, which is Play's if the window starts on the other page.
pub fn show_session(
    display: Display,
    controls: &mut Controls,
    set_up: Settings,
    full_screen: bool,
    on_rehab_page: bool,
) -> Result<()> {
    crate::base::awake::keep_the_screen();
    let _ = controls.shared.watcher.set(Box::new(display.waker()));
    let pages = Pages::new(People::of_user(), set_up, &controls.settings, on_rehab_page);
    let outlets = Outlets::new(&pages.people.config, controls, &controls.shared.status.load());
    switch_input::watch_gamepads(controls.shared.clone());
    let mut screen = SessionScreen {
        controls,
        panel: Panel::new(pages, outlets),
        film_check: FilmCheck::default(),
        stage: stage::WindowStage::default(),
        whole_picture: PictureStage::default(),
        full_screen,
        help: None,
        changed: None,
        notices_bottom: 0.0,
    };
    let result = display.run(&mut screen);
    screen.panel.rehab.finish();
    screen.remember();
    result
}

/// The picture and the panel, side by side.
struct SessionScreen<'a> {
    controls: &'a mut Controls,
    panel: Panel,
    film_check: FilmCheck,
    stage: stage::WindowStage,
    whole_picture: PictureStage,
    full_screen: bool,
    /// The page that the help is about, while it is open.
    help: Option<Tab>,
    /// When the settings last changed, if they have not been remembered since.
    changed: Option<Instant>,
    /// How far down the notices reached in the last frame. The people's tags keep below them.
    notices_bottom: f32,
}

impl Screen for SessionScreen<'_> {
    fn draw(&mut self, ui: &mut Ui, surface: &mut Surface) {
        let status = self.controls.status();
        self.panel.pages.follow_refusal(&self.controls.settings);
        let was_typing = widgets::is_typing(ui);
        let has_dialog = self.has_dialog() || self.help.is_some() || self.panel.sketch.is_some();
        switch_input::read_keys(ui, &self.controls.shared, has_dialog || switch_input::are_keys_taken(ui));
        if !self.full_screen {
            let panel = egui::SidePanel::right("panel")
                .exact_width(PANEL_WIDTH)
                .resizable(false)
                .frame(Frame::new().fill(theme::PANEL).inner_margin(14));
            let asked = panel.show_inside(ui, |ui| self.panel.draw(ui, self.controls, &status)).inner;
            if let Some(action) = asked {
                self.act(action);
            }
        }
        // After the panel, whose lists have taken the keys that are theirs.
        self.take_keys(ui, was_typing);
        let backdrop = if self.full_screen {
            Frame::new().fill(Color32::BLACK)
        } else {
            Frame::new().fill(theme::BACKDROP).inner_margin(14)
        };
        CentralPanel::default().frame(backdrop).show_inside(ui, |ui| self.draw_stage(ui, &status, surface));
        self.panel.rehab.update(ui, self.controls, &status, &mut self.panel.pages);
        self.panel.set_up.outlets.update(self.controls);
        if let Some((path, file_use)) =
            self.panel.files.draw(ui.ctx()).or_else(|| self.film_check.update(self.controls))
        {
            self.take_file(&path, file_use);
        }
        if let Some(shown) = &mut self.help {
            let modal = Modal::new("help".into()).frame(Frame::popup(ui.style()).inner_margin(22));
            if modal.show(ui.ctx(), |ui| help(ui, self.controls, shown)).should_close() {
                self.help = None;
            }
        }
        if self.controls.apply() {
            self.changed = Some(Instant::now());
        }
        if self.changed.take_if(|changed| changed.elapsed() >= REMEMBER_AFTER).is_some() {
            self.remember();
        }
    }

    fn is_over(&mut self) -> bool {
        self.controls.status().ended
    }

    fn close_requested(&mut self) {
        self.controls.act(Action::Quit);
    }

    fn is_full_screen(&self) -> bool {
        self.full_screen
    }
}

impl SessionScreen<'_> {
    fn act(&mut self, action: Action) {
        match action {
            Action::Help => self.help = self.help.xor(Some(self.panel.tab())),
            Action::FullScreen => self.full_screen = !self.full_screen,
            Action::NextPreset if self.panel.pages.on_rehab_page() => {
                self.controls.tell("presets are chosen under Play");
            }
            Action::Record if self.is_recording_an_exercise() => self.controls.stop_exercise(),
            _ => self.controls.act(action),
        }
    }

    fn is_recording_an_exercise(&mut self) -> bool {
        let status = self.controls.status();
        status.guidance.is_some() && status.recording.is_some()
    }

    fn has_dialog(&self) -> bool {
        self.panel.rehab.has_dialog() || self.panel.files.is_open()
    }

    fn take_keys(&mut self, ui: &Ui, was_typing: bool) {
        if ui.input(|input| input.key_pressed(SILENCE_KEY)) {
            self.act(Action::Silence);
        }
        if was_typing || widgets::is_typing(ui) {
            return;
        }
        let has_dialog = self.has_dialog();
        let is_allowed = |action: &Action| !has_dialog || [Action::Mute, Action::Softer].contains(action);
        for event in ui.input(|input| input.events.clone()) {
            match event {
                egui::Event::Text(text) => {
                    for key in text.chars() {
                        if let Some(action) = self.controls.action_of(key).filter(is_allowed) {
                            self.act(action);
                        } else if let Some(digit) = key.to_digit(10).filter(|_| !has_dialog && self.help.is_none()) {
                            let status = self.controls.status();
                            people::take_digit(digit, self.controls, &status.people);
                        }
                    }
                }
                egui::Event::Key { key, pressed: true, repeat: false, modifiers, .. } if !has_dialog => match key {
                    Key::F1 => self.act(Action::Help),
                    Key::F11 => self.act(Action::FullScreen),
                    Key::Z if modifiers.command => self.act(Action::Undo),
                    // It closes the help, and no more.
                    Key::Escape if self.help.is_some() => {}
                    Key::Escape if self.panel.sketch.is_some() => self.panel.sketch = None,
                    Key::Escape if self.panel.sheets.stop_learning() => {}
                    Key::Escape if self.controls.status().guidance.is_some() => self.controls.stop_exercise(),
                    Key::Escape if self.controls.status().playing.is_some() => self.controls.stop_playing(),
                    Key::Escape => self.full_screen = false,
                    _ => {}
                },
                _ => {}
            }
        }
    }

    /// `picture` is where that lies in the window.
    fn take_dropped_files(&mut self, ui: &Ui, picture: Rect) {
        let pointer = ui.input(|input| input.pointer.latest_pos()).filter(|point| picture.contains(*point));
        let point = pointer.map(|point| areas::to_share(picture, point));
        for path in ui.input(|input| input.raw.dropped_files.clone()).into_iter().filter_map(|file| file.path) {
            let file_use = FileUse::of(&path, &self.controls.settings, point, self.panel.pages.on_rehab_page());
            if file_use.may_be_a_film(&path) {
                self.film_check.start(path, file_use);
            } else {
                self.take_file(&path, file_use);
            }
        }
    }

    fn take_file(&mut self, path: &Path, file_use: FileUse) {
        if file_use == FileUse::Film {
            return self.film_check.start(path.into(), file_use);
        }
        let mut settings = self.controls.settings.clone();
        let is_song_of_play = file_use == FileUse::Song && !self.panel.pages.on_rehab_page();
        let entered = if is_song_of_play { self.panel.worlds.memory.enter(&mut settings, World::Song) } else { Ok(()) };
        match entered.and_then(|()| file_use.apply(path, &mut settings)) {
            Ok(()) => self.controls.load(settings),
            Err(error) => self.controls.tell(format!("{error:#}")),
        }
    }

    fn draw_stage(&mut self, ui: &mut Ui, status: &Status, surface: &mut Surface) {
        let space = ui.max_rect();
        let space = if self.full_screen { space } else { space.with_max_y(space.bottom() - METER_HEIGHT) };
        let rects @ [rect, _] = PictureStage::stage_rects(space, status);
        let picture = ui.interact(rect, ui.id().with("picture"), Sense::CLICK | Sense::DRAG);
        picture.widget_info(|| egui::WidgetInfo::labeled(egui::WidgetType::Image, true, "The picture"));
        self.stage.draw(ui, rects, &self.controls.shared, status, surface);
        let settings = status.patch.settings();
        let covered = if settings.picture.is_heard() { self.whole_picture.draw(ui, space, rect, status) } else { rect };
        // An audience is not shown how the room is set up.
        if !self.full_screen && matches!(settings.picture.mode, PictureMode::None | PictureMode::Motiongram) {
            areas::shade(ui.painter(), rect, settings);
        }
        self.take_dropped_files(ui, rect);
        let has_pointer =
            !self.full_screen || ui.input(|input| input.pointer.time_since_last_movement()) <= POINTER_SHOWN_S;
        let on_rehab_page = self.panel.pages.on_rehab_page();
        if self.panel.sketch.is_none() {
            switch_input::read_mouse(ui, &picture, &self.controls.shared, &self.controls.settings);
        }
        if self.panel.tab() == Tab::Play {
            let is_clickable = !self.full_screen && self.panel.sketch.is_none() && status.guidance.is_none();
            self.panel.sheets.draw_on_picture(ui, &picture, self.controls, status, is_clickable);
        }
        let header_bottom = rect.top() + if on_rehab_page { REHAB_HEADER_HEIGHT } else { 0.0 };
        let room = rect.with_min_y(header_bottom.max(self.notices_bottom).min(rect.center().y));
        let marks = PeopleMarks { status, on_rehab_page, is_clickable: self.panel.sketch.is_none(), room };
        let shows_people = has_pointer || on_rehab_page;
        if shows_people && let Some(place) = marks.draw(ui, &picture) {
            self.controls.choose_person(Some(place));
        }
        marks.announce(ui);
        if status.waiting.is_some() {
            marks.draw_question(ui, rect);
        } else if on_rehab_page {
            self.draw_rehab(ui, rect, status);
        } else if let Some(guidance) = &status.guidance {
            targets::draw_words(ui, rect, guidance);
        }
        films::offer_replay(ui, rect, self.controls, status);
        let colour_at = |point| stage::colour_at(&self.controls.shared, status, point);
        if self
            .panel
            .sketch
            .as_mut()
            .is_some_and(|sketch| sketch.edit(ui, &picture, &mut self.controls.settings, colour_at))
        {
            self.panel.sketch = None;
        }
        if !has_pointer {
            ui.ctx().set_cursor_icon(egui::CursorIcon::None);
        }
        if !self.full_screen {
            stage::draw_meter(
                ui.painter(),
                Rect::from_min_size(covered.left_bottom() + vec2(0.0, 6.0), vec2(covered.width(), METER_HEIGHT)),
                status,
            );
        }
        self.notices_bottom = self.draw_notices(ui, covered, status, marks.notice().filter(|_| shows_people));
        for fault in status.faults.values() {
            spoken::announce(ui, fault, fault);
        }
        if let Some((news, when)) = &status.news {
            spoken::announce(ui, when, news);
        }
    }

    fn draw_rehab(&self, ui: &Ui, rect: Rect, status: &Status) {
        watching::draw(ui, rect, status);
        if let Some(guidance) = &status.guidance {
            targets::draw_words(ui, rect, guidance);
        } else if let Some((score, _)) = status.last_score.as_ref().filter(|(_, when)| when.elapsed() < SCORE_SHOWN_FOR)
            && status.patch.settings().session == self.controls.settings.session
        {
            targets::draw_score(ui, rect, score);
        }
    }

    /// Faults at the top for as long as they last, and news at the bottom for a moment. Gives where the faults end.
    fn draw_notices(&self, ui: &Ui, rect: Rect, status: &Status, of_people: Option<String>) -> f32 {
        let notice = |text: &str, colour: Color32, at, anchor| {
            stage::caption(ui, rect, at, anchor, &(sentence(text.trim_end_matches('.')) + "."), 15.0, colour)
        };
        // Below the hand's state.
        let mut top = rect.center_top() + vec2(0.0, if self.panel.pages.on_rehab_page() { 62.0 } else { 16.0 });
        let hint = self.panel.sketch.as_ref().map(|sketch| (sketch.hint(), theme::ACCENT));
        // An audience is not shown faults, unless there is nothing else to see.
        let faults = status
            .faults
            .values()
            .filter(|_| !self.full_screen || status.sources.iter().all(|source| source.showing.is_empty()));
        let mut bottom = rect.top();
        for (text, colour) in
            hint.into_iter().chain(faults.cloned().chain(of_people).map(|fault| (fault, theme::WARNING)))
        {
            bottom = notice(&text, colour, top, Align2::CENTER_TOP).bottom();
            top.y = bottom + 11.0;
        }
        if let Some((news, _)) =
            status.news.as_ref().filter(|(_, when)| when.elapsed() < NEWS_SHOWN_FOR && !self.full_screen)
        {
            notice(news, theme::TEXT, rect.center_bottom() - vec2(0.0, 16.0), Align2::CENTER_BOTTOM);
        }
        bottom
    }

    fn remember(&mut self) {
        // A fit may have ended since the last frame.
        self.controls.status();
        if let Err(error) = self.panel.pages.save(&self.controls.settings) {
            self.controls.tell(format!("{error:#}"));
        }
    }
}
