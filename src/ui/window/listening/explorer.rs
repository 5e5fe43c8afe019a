//! Free practice: place a sound, change any model, and see what reaches each ear.

use std::path::Path;

use anyhow::{Result, ensure};
use egui::{Align2, CentralPanel, Frame, RichText, ScrollArea, Slider, Ui, vec2};

use super::ears::EarPlots;
use super::grid::{Grid, direction_words};
use super::pad::{Gesture, GestureInput, stepped};
use crate::base::text;
use crate::session::listen::{Stimulus, StimulusPlayback};
use crate::settings::{DistanceModel, LevelLaw, Settings};
use crate::sound::mapping::{Place, scale};
use crate::ui::window::files::{FileChooser, FileUse};
use crate::ui::window::shell::{Display, Screen};
use crate::ui::window::spoken;
use crate::ui::window::surface::Surface;
use crate::ui::window::widgets::{Form, fold, is_typing, row, section};
use crate::ui::window::wording::{file_name, sentence, with_labels};
use crate::ui::window::{file_rows, stage, theme};

const HOW_TO: &str =
    "Click a cell, or use the arrows or a gamepad. Enter plays it again, A plays it from straight ahead, and Q quits.";
/// Of the height, for the grid. The ears' plots have the rest.
const GRID_SHARE: f32 = 0.64;
const READOUT_HEIGHT: f32 = 26.0;
const DISTANCES_M: std::ops::RangeInclusive<f32> = 0.11..=5.0;
/// What is seldom changed, and so is folded away.
const FOLDS: [(&str, &[&str]); 3] = [
    (
        "Head and room",
        &["space.head_radius", "space.head_size", "space.max_level_db", "space.floor_echo", "space.speed_of_sound"],
    ),
    ("Grid", &["space.azimuth_span", "space.azimuth_step", "space.elevation_span"]),
    ("Shape the sound", &["sample.in_tune", "sample.band_centre_hz", "sample.band_width_hz", "sample.band_order"]),
];

pub fn show_explorer(display: Display, playback: &mut StimulusPlayback) -> Result<()> {
    let cursor = playback.grid().map(|axis| axis.options.len() / 2);
    display.run(&mut Explorer {
        playback,
        pad: GestureInput::new(),
        files: FileChooser::default(),
        cursor,
        distance_m: Place::USUAL_DISTANCE_M,
        heard: None,
        fault: None,
        over: false,
    })
}

/// The screen of free practice.
struct Explorer<'a> {
    playback: &'a mut StimulusPlayback,
    pad: GestureInput,
    files: FileChooser,
    cursor: [usize; 2],
    distance_m: f32,
    /// What was played last.
    heard: Option<(Place, EarPlots)>,
    fault: Option<String>,
    over: bool,
}

fn hears_distance(settings: &Settings) -> bool {
    settings.space.distance != DistanceModel::None || settings.space.level == LevelLaw::Hrtf
}

impl Explorer<'_> {
    fn play(&mut self, ui: &Ui, ahead: bool) {
        let axes = self.playback.grid();
        let [azimuth_deg, elevation_deg] = [0, 1].map(|axis| {
            let options = &axes[axis].options;
            let option = &options[self.cursor[axis].min(options.len() - 1)];
            text::number(option).filter(|_| !ahead).unwrap_or(0.0) as f32
        });
        let place = Place { azimuth_deg, elevation_deg, distance_m: self.distance_m };
        self.fault = self.playback.play(&Stimulus::Placed(place)).err().map(|error| format!("{error:#}"));
        if self.fault.is_none() {
            let rate_hz = self.playback.patch.rate_hz as f32;
            self.heard = Some((place, EarPlots::new(ui.ctx(), &self.playback.clip, rate_hz)));
        }
    }

    fn change(&mut self, ui: &Ui, settings: Result<Settings>) {
        match settings.and_then(|settings| self.playback.change(&settings)) {
            Ok(()) => self.play(ui, false),
            Err(error) => self.fault = Some(with_labels(&format!("{error:#}"))),
        }
    }

    fn with_file(&self, path: &Path, file_use: FileUse) -> Result<Settings> {
        let is_of_use = [FileUse::Sample, FileUse::Sofa, FileUse::Scale].contains(&file_use);
        ensure!(is_of_use, "only a sound, a SOFA file or a scale can be used here, and {} is none", file_name(path));
        let mut settings = self.playback.patch.settings().clone();
        file_use.apply(path, &mut settings)?;
        Ok(settings)
    }

    fn take_files(&mut self, ui: &Ui) {
        let dropped = ui.input(|input| input.raw.dropped_files.clone()).into_iter().filter_map(|file| file.path);
        let with_use = |path: std::path::PathBuf| {
            let file_use = FileUse::of(&path, &Settings::default(), None, false);
            (path, file_use)
        };
        for (path, file_use) in dropped.map(with_use).chain(self.files.draw(ui.ctx())) {
            self.change(ui, self.with_file(&path, file_use));
        }
    }

    fn panel(&mut self, ui: &mut Ui) {
        ui.heading("Explore");
        ui.label(RichText::new(HOW_TO).color(theme::FAINT));
        let mut settings = self.playback.patch.settings().clone();
        let mut form = Form { settings: &mut settings, complaint: None };
        let distance_m = self.distance_m;
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| self.controls(ui, &mut form));
        if form.complaint.is_some() {
            self.fault = form.complaint;
        }
        if settings.space.level == LevelLaw::Hrtf && settings.space.sofa.is_empty() {
            self.files.open(FileUse::Sofa);
        } else if settings != *self.playback.patch.settings() || distance_m != self.distance_m {
            self.change(ui, Ok(settings));
        }
    }

    fn controls(&mut self, ui: &mut Ui, form: &mut Form) {
        section(ui, "Sound");
        form.control(ui, "output.volume_db");
        file_rows::sample(ui, form, &mut self.files);
        ui.label(RichText::new(self.playback.sound.describe()).small().color(theme::FAINT));
        section(ui, "Direction");
        form.control(ui, "space.level");
        file_rows::sofa(ui, form.settings, &mut self.files);
        form.control(ui, "space.delay");
        form.control(ui, "space.elevation");
        form.list(ui, "pitch.scale", &scale::names());
        section(ui, "Distance");
        form.control(ui, "space.distance");
        ui.add_enabled_ui(hears_distance(form.settings), |ui| {
            row(ui, "Metres away", "From the middle of the head.", |ui| {
                ui.add(Slider::new(&mut self.distance_m, DISTANCES_M).logarithmic(true).max_decimals(2))
            });
            form.control(ui, "space.distance_level");
        });
        for (title, keys) in FOLDS {
            fold(ui, title, |ui| {
                for key in keys {
                    form.control(ui, key);
                }
            });
        }
    }

    fn readout(&self) -> String {
        let Some((place, _)) = &self.heard else { return "Click a cell to hear it".into() };
        let direction = sentence(&direction_words(place.azimuth_deg, place.elevation_deg));
        if hears_distance(self.playback.patch.settings()) {
            return format!("{direction}, {:.2} m away", place.distance_m);
        }
        direction
    }

    fn stage(&mut self, ui: &mut Ui, gestures: &[Gesture]) {
        let axes = self.playback.grid();
        let (above, below) = ui.max_rect().split_top_bottom_at_fraction(GRID_SHARE);
        // The empty step brings the cursor back onto a grid that has shrunk.
        for gesture in gestures.iter().chain([&Gesture::Step([0; 2])]) {
            if let Gesture::Step(step) = gesture {
                self.cursor = [0, 1].map(|axis| stepped(self.cursor[axis], step[axis], axes[axis].options.len()));
            }
        }
        let grid = Grid { axes: &axes, blind: false, cursor: self.cursor, truth: None };
        let clicked = grid.show(ui, above.with_min_y(above.top() + READOUT_HEIGHT));
        if let Some(cell) = clicked {
            self.cursor = cell;
        }
        if clicked.is_some() || !gestures.is_empty() {
            self.play(ui, gestures.last() == Some(&Gesture::Reference));
        }
        let readout = self.readout();
        ui.vertical_centered(|ui| ui.label(RichText::new(&readout).size(22.0).color(theme::ACCENT)));
        spoken::announce(ui, &readout, &readout);
        if let Some((_, plots)) = &self.heard {
            plots.draw(ui, below);
        }
        if let Some(fault) = self.fault.as_deref().or(self.playback.player.fault()) {
            let at = above.center_top() + vec2(0.0, 2.0 * READOUT_HEIGHT);
            stage::caption(ui, above, at, Align2::CENTER_TOP, &sentence(fault), 15.0, theme::WARNING);
        }
    }
}

impl Screen for Explorer<'_> {
    fn draw(&mut self, ui: &mut Ui, _: &mut Surface) {
        let mut gestures = self.pad.gestures(ui);
        if self.files.is_open() {
            gestures.clear();
        } else if !is_typing(ui) && ui.input(|input| input.key_pressed(egui::Key::Q)) {
            self.over = true;
        }
        if gestures.iter().any(|gesture| matches!(gesture, Gesture::Step(_))) {
            // Or the arrow would also go into the panel, which would then take the next.
            ui.memory_mut(|memory| memory.move_focus(egui::FocusDirection::None));
        }
        egui::SidePanel::right("panel")
            .exact_width(340.0)
            .resizable(false)
            .frame(Frame::new().fill(theme::PANEL).inner_margin(14))
            .show_inside(ui, |ui| self.panel(ui));
        let frame = Frame::new().fill(theme::BACKDROP).inner_margin(14);
        CentralPanel::default().frame(frame).show_inside(ui, |ui| self.stage(ui, &gestures));
        self.take_files(ui);
    }

    fn is_over(&mut self) -> bool {
        self.over || crate::base::interrupt::requested()
    }

    fn close_requested(&mut self) {
        self.over = true;
    }
}
