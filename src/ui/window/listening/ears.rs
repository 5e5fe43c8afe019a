//! What reached each ear: its waveform, spectrum and spectrogram.

use egui::{Color32, ColorImage, Rect, Stroke, TextureHandle, Ui, pos2, vec2};

use super::chart::{Chart, Scale};
use crate::base::dsp::{Fft, hann, rms};
use crate::base::units::{gain_to_db, lerp};
use crate::sound::engine::SoundFrame;
use crate::ui::window::theme;

const COLUMNS: usize = 200;
const ROWS: usize = 100;
const FFT_SIZE: usize = 1024;
/// The spectra span this on a logarithmic axis, as far as the sample rate allows.
const BAND_HZ: (f32, f32) = (100.0, 20_000.0);
const LABELLED_HZ: [(f32, &str); 3] = [(100.0, "0.1"), (1000.0, "1"), (10_000.0, "10")];
const FLOOR_DB: f32 = -100.0;
const LOUDEST: Color32 = Color32::from_rgb(170, 255, 235);

/// The plots of one ear.
struct Ear {
    /// The lowest and the highest sample of each column.
    wave: Vec<[f32; 2]>,
    spectrum_db: Vec<f32>,
    spectrogram: TextureHandle,
}

/// Both ears, on the same axes.
pub struct EarPlots {
    ears: [Ear; 2],
    seconds: Scale,
    samples: Scale,
    /// In powers of ten of hertz.
    frequencies: Scale,
}

impl EarPlots {
    pub fn new(context: &egui::Context, clip: &[SoundFrame], rate_hz: f32) -> Self {
        let peak = clip.as_flattened().iter().fold(1e-4f32, |peak, sample| peak.max(sample.abs()));
        let highest_hz = BAND_HZ.1.min(rate_hz / 2.0);
        let labelled = LABELLED_HZ.iter().filter(|(hz, _)| *hz <= highest_hz);
        let frequencies = Scale {
            from: BAND_HZ.0.log10(),
            to: highest_hz.log10(),
            ticks: labelled.map(|&(hz, name)| (hz.log10(), name.into())).collect(),
        };
        let ears = [0, 1].map(|ear| {
            Ear::new(context, &clip.iter().map(|frame| frame[ear]).collect::<Vec<_>>(), &frequencies, rate_hz)
        });
        let seconds = Scale::round(0.0, clip.len() as f32 / rate_hz, 6);
        Self { ears, seconds, samples: Scale::round(-peak, peak, 5), frequencies }
    }

    pub fn draw(&self, ui: &Ui, space: Rect) {
        let painter = ui.painter();
        let size = space.size() / vec2(3.0, 2.0);
        let ink = Stroke::new(1.4, theme::ACCENT);
        for (ear, (row, name)) in self.ears.iter().zip([(0.0, "Left"), (1.0, "Right")]) {
            let chart = |column: f32, title: &str, scales: [&Scale; 2]| {
                let place = Rect::from_min_size(space.min + size * vec2(column, row), size);
                Chart::draw(painter, place, &format!("{name} {title}"), scales.map(Scale::clone))
            };
            let wave = chart(0.0, "waveform, over seconds", [&self.seconds, &self.samples]);
            let bar = Stroke::new(wave.area.width() / ear.wave.len() as f32 + 1.0, theme::ACCENT);
            for (column, &extremes) in ear.wave.iter().enumerate() {
                let time_s = self.seconds.to * (column as f32 + 0.5) / ear.wave.len() as f32;
                painter.line_segment(extremes.map(|sample| wave.place(time_s, sample)), bar);
            }
            let spectrum = chart(1.0, "spectrum, dBFS over kHz", [&self.frequencies, &Scale::round(FLOOR_DB, 0.0, 2)]);
            let levels = ear.spectrum_db.iter().enumerate();
            let points: Vec<_> =
                levels.map(|(row, &db)| spectrum.place(row_edge(&self.frequencies, row as f32 + 0.5), db)).collect();
            for &ends in points.array_windows() {
                painter.line_segment(ends, ink);
            }
            let spectrogram = chart(2.0, "spectrogram, kHz over seconds", [&self.seconds, &self.frequencies]);
            let whole = Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0));
            painter.image(ear.spectrogram.id(), spectrogram.area, whole, Color32::WHITE);
        }
    }
}

fn row_edge(frequencies: &Scale, row: f32) -> f32 {
    lerp(frequencies.from, frequencies.to, row / ROWS as f32)
}

impl Ear {
    fn new(context: &egui::Context, samples: &[f32], frequencies: &Scale, rate_hz: f32) -> Self {
        let mut fft = Fft::new(FFT_SIZE);
        let window = hann(FFT_SIZE);
        let hop = samples.len().div_ceil(COLUMNS).max(1);
        let bin_of =
            |row: usize| (10f32.powf(row_edge(frequencies, row as f32)) * FFT_SIZE as f32 / rate_hz).round() as usize;
        // What a full-scale sine gives under this window.
        let full_scale = FFT_SIZE as f32 / 4.0;
        let mut column = |middle: usize| -> Vec<f32> {
            let bins = fft.windowed(samples.get(middle.saturating_sub(FFT_SIZE / 2)..).unwrap_or_default(), &window);
            let gain = |row: usize| {
                let own = (bin_of(row)..=bin_of(row + 1)).filter_map(|bin| bins.get(bin));
                own.fold(0.0, |top, bin| (bin.norm() / full_scale).max(top))
            };
            (0..ROWS).map(gain).collect()
        };
        let columns: Vec<Vec<f32>> = (0..COLUMNS).map(|at| column(at * hop)).collect();
        let pixels = (0..ROWS * COLUMNS).map(|at| {
            let db = gain_to_db(columns[at % COLUMNS][ROWS - 1 - at / COLUMNS]);
            theme::PANEL.lerp_to_gamma(LOUDEST, (1.0 - db / FLOOR_DB).clamp(0.0, 1.0).powi(2))
        });
        let extremes = |column: &[f32]| [f32::min, f32::max].map(|pick| column.iter().copied().fold(0.0, pick));
        let level_db = |row: usize| gain_to_db(rms(&columns.iter().map(|column| column[row]).collect::<Vec<_>>()));
        let image = ColorImage::new([COLUMNS, ROWS], pixels.collect());
        Self {
            wave: samples.chunks(hop).map(extremes).collect(),
            spectrum_db: (0..ROWS).map(level_db).collect(),
            spectrogram: context.load_texture("spectrogram", image, Default::default()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tone_lies_at_its_own_frequency_and_level_on_axes_that_end_with_the_sound() {
        let tone = |frame: u16| (std::f32::consts::TAU * 1000.0 * f32::from(frame) / 16_000.0).sin();
        let clip: Vec<SoundFrame> = (0..32_000).map(|frame| [0.1 * tone(frame), 0.01 * tone(frame)]).collect();
        let plots = EarPlots::new(&egui::Context::default(), &clip, 16_000.0);
        for (ear, level_db) in plots.ears.iter().zip([-20.0, -40.0]) {
            let (row, db) = ear.spectrum_db.iter().enumerate().max_by(|a, b| a.1.total_cmp(b.1)).unwrap();
            let hz = 10f32.powf(row_edge(&plots.frequencies, row as f32 + 0.5));
            assert!((hz - 1000.0).abs() < 50.0 && (db - level_db).abs() < 0.5, "{db} dB at {hz} Hz");
        }
        assert_eq!((plots.seconds.to, plots.frequencies.ticks.len()), (2.0, 2));
    }
}
