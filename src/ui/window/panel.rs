//! The control panel: what is needed on every page, and the tabs that choose one.

use egui::{Button, RichText, ScrollArea, Ui, vec2};

use super::areas::Sketch;
use super::files::FileChooser;
use super::model_offer::ModelOffer;
use super::outlets::Outlets;
use super::pages::Pages;
use super::play::Sheets;
use super::recordings::RecordingsPage;
use super::rehab::RehabPage;
use super::set_up::SetUpPage;
use super::widgets::{Form, mark_as_toggle, section};
use super::worlds::WorldChoice;
use super::{following, picture, theme};
use crate::base::units::clock_text;
use crate::sensing::models;
use crate::session::live::{Action, Controls, Status};

const TAB_GAP: f32 = 2.0;

/// The first three share Play's settings.
#[derive(Clone, Copy, Hash, PartialEq)]
pub enum Tab {
    Play,
    SetUp,
    Recordings,
    Rehabilitation,
}

impl Tab {
    /// Each with its title and its width.
    pub const ALL: [(Self, &str, f32); 4] = [
        (Self::Play, "Play", 52.0),
        (Self::SetUp, "Set-up", 60.0),
        (Self::Recordings, "Recordings", 88.0),
        (Self::Rehabilitation, "Rehabilitation", 106.0),
    ];
}

/// The controls beside the picture.
pub struct Panel {
    pub pages: Pages,
    /// The one that is shown unless Rehabilitation is.
    play_tab: Tab,
    models: ModelOffer,
    pub worlds: WorldChoice,
    pub sheets: Sheets,
    pub set_up: SetUpPage,
    recordings: RecordingsPage,
    pub rehab: RehabPage,
    pub files: FileChooser,
    pub sketch: Option<Sketch>,
}

impl Panel {
    pub fn new(pages: Pages, outlets: Outlets) -> Self {
        Self {
            pages,
            play_tab: Tab::Play,
            models: ModelOffer::default(),
            worlds: WorldChoice::default(),
            sheets: Sheets::default(),
            set_up: SetUpPage::new(outlets),
            recordings: RecordingsPage::default(),
            rehab: RehabPage::default(),
            files: FileChooser::default(),
            sketch: None,
        }
    }

    pub fn tab(&self) -> Tab {
        if self.pages.on_rehab_page() { Tab::Rehabilitation } else { self.play_tab }
    }

    /// Returns what the buttons ask for.
    pub fn draw(&mut self, ui: &mut Ui, controls: &mut Controls, status: &Status) -> Option<Action> {
        let action = transport(ui, status, controls.can_undo());
        ui.add_space(4.0);
        ui.add_enabled_ui(status.guidance.is_none(), |ui| self.tabs(ui, controls));
        let tab = self.tab();
        if [Tab::Recordings, Tab::Rehabilitation].contains(&tab) {
            // Above all that scrolls or changes, so that it never comes under a click that was meant for something else.
            Form { settings: &mut controls.settings, complaint: None }.control(ui, "output.volume_db");
        }
        let page = ScrollArea::vertical().id_salt(tab).auto_shrink(false);
        match tab {
            Tab::Play => drop(page.show(ui, |ui| self.play(ui, controls, status))),
            Tab::SetUp => {
                let config = &self.pages.people.config;
                page.show(ui, |ui| self.set_up.draw(ui, controls, status, config, &mut self.files, &mut self.sketch));
            }
            Tab::Recordings => self.recordings.draw(ui, controls, status, &self.pages.people, self.pages.person()),
            Tab::Rehabilitation => {
                page.show(ui, |ui| {
                    ui.scope(|ui| self.models.draw(ui, controls));
                    self.rehab.draw(ui, controls, status, &mut self.pages, &mut self.sketch);
                });
            }
        }
        action
    }

    fn tabs(&mut self, ui: &mut Ui, controls: &mut Controls) {
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = TAB_GAP;
            ui.spacing_mut().button_padding.x = TAB_GAP;
            for (tab, title, width) in Tab::ALL {
                let response = ui.add_sized([width, 25.0], Button::selectable(self.tab() == tab, title));
                mark_as_toggle(&response, self.tab() == tab);
                if response.clicked() {
                    self.sheets.close();
                }
                if response.clicked() && self.tab() != tab {
                    self.show(tab, controls);
                }
            }
        });
    }

    fn show(&mut self, tab: Tab, controls: &mut Controls) {
        self.sketch = None;
        controls.stop_playing();
        let is_rehab = tab == Tab::Rehabilitation;
        if !is_rehab {
            self.play_tab = tab;
        }
        if is_rehab != self.pages.on_rehab_page() {
            controls.leave_person();
            // Whoever was trying out Play is not the patient, nor the other way round.
            controls.choose_person(None);
            let show = if is_rehab { Pages::show_rehab } else { Pages::show_play };
            if let Err(error) = show(&mut self.pages, &mut controls.settings) {
                controls.tell(format!("{error:#}"));
            }
        }
    }

    fn play(&mut self, ui: &mut Ui, controls: &mut Controls, status: &Status) {
        if self.sheets.draw(ui, controls, status, &self.pages.people, &mut self.sketch) {
            ui.scope(|ui| self.models.draw(ui, controls));
            return;
        }
        super::looks::buttons(ui, &mut controls.settings.view);
        self.following(ui, controls);
        let has_movers = !controls.settings.picture.is_heard();
        ui.add_enabled_ui(has_movers, |ui| self.sheets.access_buttons(ui, controls, status, &mut self.sketch));
        let mut form = Form { settings: &mut controls.settings, complaint: None };
        ui.add_enabled_ui(status.guidance.is_none(), |ui| picture::buttons(ui, form.settings));
        if form.settings.picture.is_heard() {
            self.sketch = None;
            picture::controls(ui, &mut form);
        } else {
            self.worlds.draw(ui, &mut form, &mut self.files, &mut self.sketch);
            self.sheets.instrument_buttons(ui, form.settings);
        }
        if let Some(complaint) = form.complaint {
            controls.tell(complaint);
        }
    }

    fn following(&mut self, ui: &mut Ui, controls: &mut Controls) {
        section(ui, "Follow");
        following::buttons(ui, &mut controls.settings, &mut self.sketch);
        // One scope holds either, so that the controls below keep their ids, and with them the keyboard's focus.
        ui.scope(|ui| {
            if !self.models.draw(ui, controls) {
                if !models::are_wanted(&controls.settings.tracking) || controls.settings.picture.is_heard() {
                    ui.disable();
                }
                Form { settings: &mut controls.settings, complaint: None }.control(ui, "tracking.people");
            }
        });
    }
}

fn transport(ui: &mut Ui, status: &Status, can_undo: bool) -> Option<Action> {
    let mut action = None;
    ui.horizontal(|ui| {
        ui.heading("Kinetone");
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
            for (label, asked) in [("Help", Action::Help), ("Full screen", Action::FullScreen)] {
                if ui.button(label).clicked() {
                    action = Some(asked);
                }
            }
            if can_undo
                && ui.button("Undo").on_hover_text("Back to the settings before the last preset or file.").clicked()
            {
                action = Some(Action::Undo);
            }
        });
    });
    ui.add_space(4.0);
    ui.horizontal(|ui| {
        let size = vec2(0.5 * (ui.available_width() - ui.spacing().item_spacing.x), 38.0);
        let record = match &status.recording {
            Some((_, seconds)) => {
                Button::new(RichText::new(format!("\u{23f9} Stop  {}", clock_text(*seconds))).size(16.0))
                    .fill(theme::RECORDING)
            }
            None => Button::new(RichText::new("\u{23fa} Record").size(16.0)),
        };
        let mute = Button::new(
            RichText::new(if status.muted { "\u{1f507} Muted" } else { "\u{1f50a} Mute  (F2)" }).size(16.0),
        )
        .selected(status.muted);
        for (button, asked) in [(record, Action::Record), (mute, Action::Mute)] {
            if ui.add_sized(size, button).clicked() {
                action = Some(asked);
            }
        }
    });
    action
}
