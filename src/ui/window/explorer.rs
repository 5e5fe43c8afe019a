//! Free practice: place a sound, change any model, and see what reaches each ear.

use anyhow::Result;
use egui::{
    Align2, CentralPanel, Color32, ColorImage, FontId, Frame, Rect, RichText, ScrollArea, Shape, Slider, Stroke,
    TextureHandle, Ui, pos2, vec2,
};

use super::grid::Grid;
use super::pad::{Gesture, GestureInput, stepped};
use super::shell::{Display, Screen};
use super::surface::Surface;
use super::theme;
use super::widgets::{Form, is_typing, row, section};
use crate::base::dsp::{Fft, hann};
use crate::base::text;
use crate::base::units::gain_to_db;
use crate::session::listen::{Stimulus, StimulusPlayback};
use crate::settings::SETTINGS;
use crate::sound::mapping::{Place, scale};

const COLUMNS: usize = 200;
const ROWS: usize = 100;
/// The spectra span this, on a logarithmic axis.
const BAND_HZ: (f32, f32) = (100.0, 20_000.0);
const FLOOR_DB: f32 = -100.0;

pub fn show_explorer(display: Display, playback: &mut StimulusPlayback) -> Result<()> {
    let cursor = playback.grid().map(|axis| axis.options.len() / 2);
    display.run(&mut Explorer {
        playback,
        pad: GestureInput::new(),
        cursor,
        distance_m: Place::USUAL_DISTANCE_M,
        ears: Vec::new(),
        fault: None,
        over: false,
    })
}

/// What one ear heard. Heights run from 0 to 1.
struct EarPlots {
    /// The lowest and the highest sample of each column in turn.
    wave: Vec<f32>,
    spectrum: Vec<f32>,
    spectrogram: TextureHandle,
}

impl EarPlots {
    fn new(ui: &Ui, samples: &[f32], peak: f32, rate_hz: f32) -> Self {
        let mut fft = Fft::new(1024);
        let window = hann(1024);
        let hop = samples.len().div_ceil(COLUMNS).max(1);
        let bin_of = |row: usize| {
            (BAND_HZ.0 * (BAND_HZ.1 / BAND_HZ.0).powf(row as f32 / ROWS as f32) * 1024.0 / rate_hz) as usize
        };
        let mut column = |start: usize| -> Vec<f32> {
            let bins = fft.windowed(samples.get(start.saturating_sub(512)..).unwrap_or_default(), &window);
            (0..ROWS)
                .map(|row| {
                    (bin_of(row)..=bin_of(row + 1))
                        .filter_map(|bin| bins.get(bin))
                        .fold(0.0, |top, bin| (bin.norm() / 256.0).max(top))
                })
                .collect()
        };
        let columns: Vec<Vec<f32>> = (0..COLUMNS).map(|at| column(at * hop)).collect();
        let height = |gain: f32| (1.0 - gain_to_db(gain) / FLOOR_DB).clamp(0.0, 1.0);
        let pixels = (0..ROWS * COLUMNS).map(|at| {
            theme::BACKDROP.lerp_to_gamma(
                Color32::from_rgb(170, 255, 235),
                height(columns[at % COLUMNS][ROWS - 1 - at / COLUMNS]).powi(2),
            )
        });
        let extremes =
            |column: &[f32]| [f32::min, f32::max].map(|pick| 0.5 + 0.5 * column.iter().copied().fold(0.0, pick) / peak);
        Self {
            wave: samples.chunks(hop).flat_map(extremes).collect(),
            spectrum: (0..ROWS)
                .map(|row| height(crate::base::dsp::rms(&columns.iter().map(|column| column[row]).collect::<Vec<_>>())))
                .collect(),
            spectrogram: ui.ctx().load_texture(
                "spectrogram",
                ColorImage::new([COLUMNS, ROWS], pixels.collect()),
                Default::default(),
            ),
        }
    }

    fn draw(&self, ui: &Ui, rect: Rect, name: &str) {
        let titles = [format!("{name}: waveform"), "spectrum, 0.1 to 20 kHz".into(), "spectrogram".into()];
        for (at, (title, curve)) in (0u8..).zip(titles.iter().zip([Some(&self.wave), Some(&self.spectrum), None])) {
            let third = rect.width() / 3.0;
            let plot = Rect::from_min_size(
                rect.min + vec2(third * f32::from(at), 18.0),
                vec2(third - 10.0, rect.height() - 24.0),
            );
            ui.painter().text(
                plot.left_top() - vec2(0.0, 2.0),
                Align2::LEFT_BOTTOM,
                title,
                FontId::proportional(12.0),
                theme::FAINT,
            );
            ui.painter().rect_filled(plot, 4.0, theme::PANEL);
            match curve {
                Some(curve) => {
                    let points = curve
                        .iter()
                        .enumerate()
                        .map(|(at, height)| plot.lerp_inside(vec2(at as f32 / curve.len() as f32, 1.0 - height)));
                    for &ends in points.collect::<Vec<_>>().array_windows() {
                        ui.painter().add(Shape::line_segment(ends, Stroke::new(1.2, theme::ACCENT)));
                    }
                }
                None => {
                    ui.painter().image(
                        self.spectrogram.id(),
                        plot,
                        Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0)),
                        Color32::WHITE,
                    );
                }
            }
        }
    }
}

/// The screen of free practice.
struct Explorer<'a> {
    playback: &'a mut StimulusPlayback,
    pad: GestureInput,
    cursor: [usize; 2],
    distance_m: f32,
    ears: Vec<EarPlots>,
    fault: Option<String>,
    over: bool,
}

impl Explorer<'_> {
    fn play(&mut self, ui: &Ui, ahead: bool) {
        let axes = self.playback.grid();
        let [azimuth_deg, elevation_deg] = [0, 1].map(|axis| {
            axes[axis]
                .options
                .get(self.cursor[axis])
                .and_then(|option| text::number(option))
                .filter(|_| !ahead)
                .unwrap_or(0.0) as f32
        });
        let played =
            self.playback.play(&Stimulus::Placed(Place { azimuth_deg, elevation_deg, distance_m: self.distance_m }));
        self.fault = played.err().map(|error| format!("{error:#}"));
        let clip = &self.playback.clip;
        let peak = clip.as_flattened().iter().fold(1e-6f32, |peak, sample| peak.max(sample.abs()));
        self.ears = (0..2)
            .map(|ear| {
                EarPlots::new(
                    ui,
                    &clip.iter().map(|frame| frame[ear]).collect::<Vec<_>>(),
                    peak,
                    self.playback.patch.rate_hz as f32,
                )
            })
            .collect();
    }

    fn panel(&mut self, ui: &mut Ui) {
        ui.heading("Explore");
        ui.label(RichText::new("Click a cell, or use the arrows or a gamepad. Enter plays it again, and A plays the sound from straight ahead.").color(theme::FAINT));
        if let Some(fault) = self.fault.as_deref().or(self.playback.player.fault()) {
            ui.colored_label(theme::WARNING, super::wording::sentence(fault));
        }
        let mut settings = self.playback.patch.settings().clone();
        let mut form = Form { settings: &mut settings, complaint: None };
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            section(ui, "Space");
            row(ui, "Distance (m)", "It is heard with a model of distance.", |ui| {
                ui.add(Slider::new(&mut self.distance_m, 0.11..=5.0).logarithmic(true).max_decimals(2))
            });
            for setting in SETTINGS {
                if setting.path().0 == "space" && setting.key != "space.size_at_1m" {
                    form.control(ui, setting.key);
                }
            }
            section(ui, "Sound");
            ui.label(RichText::new(self.playback.sound.describe()).small().color(theme::FAINT));
            form.list(ui, "pitch.scale", &scale::names());
            for setting in SETTINGS {
                if setting.path().0 == "sample" || setting.key == "output.volume_db" {
                    form.control(ui, setting.key);
                }
            }
        });
        if form.complaint.is_some() {
            self.fault = form.complaint;
        }
        if settings != *self.playback.patch.settings() {
            match self.playback.change(&settings) {
                Ok(()) => self.play(ui, false),
                Err(error) => self.fault = Some(format!("{error:#}")),
            }
        }
    }
}

impl Screen for Explorer<'_> {
    fn draw(&mut self, ui: &mut Ui, _: &mut Surface) {
        let gestures = self.pad.gestures(ui);
        egui::SidePanel::right("panel")
            .exact_width(340.0)
            .resizable(false)
            .frame(Frame::new().fill(theme::PANEL).inner_margin(14))
            .show_inside(ui, |ui| self.panel(ui));
        CentralPanel::default().frame(Frame::new().fill(theme::BACKDROP).inner_margin(14)).show_inside(ui, |ui| {
            let axes = self.playback.grid();
            let (above, below) = ui.max_rect().split_top_bottom_at_fraction(0.68);
            for gesture in gestures.iter().chain([&Gesture::Step([0; 2])]) {
                if let Gesture::Step(step) = gesture {
                    self.cursor = [0, 1].map(|axis| stepped(self.cursor[axis], step[axis], axes[axis].options.len()));
                }
            }
            let clicked = Grid { axes: &axes, blind: false, cursor: self.cursor, truth: None }.show(ui, above);
            if let Some(cell) = clicked {
                self.cursor = cell;
            }
            if clicked.is_some() || !gestures.is_empty() {
                self.play(ui, gestures.last() == Some(&Gesture::Reference));
            }
            let (left, right) = below.split_top_bottom_at_fraction(0.5);
            if let [left_ear, right_ear] = &self.ears[..] {
                left_ear.draw(ui, left, "Left ear");
                right_ear.draw(ui, right, "Right ear");
            }
        });
        if !is_typing(ui) && ui.input(|input| input.key_pressed(egui::Key::Q)) {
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
