//! Plays a picture from left to right, again and again, by the sound's own clock.

use std::f32::consts::{PI, TAU};

use super::Instrument;
use crate::base::units::{db_to_gain, midi_to_hz};
use crate::sound::engine::patch::Patch;
use crate::sound::mapping::Cue;
use crate::sound::picture::{COLOUR_ROWS, Cell, Ink, Sight, Snapshot, row_frequencies_hz};
use crate::sound::space::Stereo;
use crate::sound::synth::{BLOCK_FRAMES, Direction, Ramp, SineBank};

/// The amplitude of a white cell. With these a picture that is all white stays under the limiter.
const GREY_AMPLITUDE: f32 = 0.028;
const COLOUR_AMPLITUDE: f32 = 0.04;
const AZIMUTH_SPAN_DEG: f32 = 120.0;
const CLICK_S: f32 = 0.001;
const CLICK_AMPLITUDE: f32 = 0.15;
const CHANGE_S: f32 = 0.03;

/// In colour the rows are a pentatonic scale from C3.
const LOWEST_KEY: usize = 48;
const PENTATONIC: [usize; 5] = [0, 2, 4, 7, 9];
const HARMONICS: usize = 8;
const HIGHEST_HARMONIC_HZ: f32 = 9000.0;
/// For each ink, its harmonics and the depth of its tremolo: flute, organ, strings, clarinet and brass. Each has a power of 1.
const TIMBRES: [([f32; HARMONICS], f32); Ink::ALL.len()] = [
    ([0.99, 0.13, 0.05, 0.0, 0.0, 0.0, 0.0, 0.0], 0.0),
    ([0.44, 0.62, 0.0, 0.5, 0.0, 0.19, 0.0, 0.37], 0.0),
    ([0.75, 0.45, 0.3, 0.23, 0.18, 0.15, 0.12, 0.1], 0.5),
    ([0.72, 0.0, 0.54, 0.0, 0.36, 0.0, 0.22, 0.0], 0.0),
    ([0.22, 0.39, 0.55, 0.5, 0.39, 0.27, 0.19, 0.11], 0.0),
];
const TREMOLO_HZ: f32 = 11.0;

/// Each scan plays the picture that was the newest when it began.
pub struct Scanner {
    bank: SineBank,
    /// For each of the bank's sines, its row and which harmonic of that it is.
    partials: Vec<(usize, usize)>,
    in_colour: bool,
    heard: Snapshot,
    newest: Snapshot,
    /// Each grey's gain.
    gains: [f32; 16],
    /// The share of the scan that has been played. Before the first it is 1.
    played: f64,
    /// How far the click that marks a scan's start has come, at the start of the next block.
    click_frame: Option<isize>,
    volume: Ramp<1>,
}

impl Scanner {
    pub fn new(patch: &Patch) -> Self {
        let settings = &patch.settings().picture;
        let mut partials = Vec::new();
        let mut frequencies_hz = Vec::new();
        if settings.colour {
            for (row, harmonic) in (0..COLOUR_ROWS).flat_map(|row| (0..HARMONICS).map(move |harmonic| (row, harmonic)))
            {
                let key = LOWEST_KEY + 12 * (row / PENTATONIC.len()) + PENTATONIC[row % PENTATONIC.len()];
                let hz = midi_to_hz(key as f32) * (harmonic + 1) as f32;
                if hz <= HIGHEST_HARMONIC_HZ {
                    partials.push((row, harmonic));
                    frequencies_hz.push(hz);
                }
            }
        } else {
            frequencies_hz.extend(row_frequencies_hz(settings));
            partials.extend((0..frequencies_hz.len()).map(|row| (row, 0)));
        }
        Self {
            bank: SineBank::new(frequencies_hz.into_iter(), patch.rate_hz),
            partials,
            in_colour: settings.colour,
            heard: Snapshot::black(settings.colour),
            newest: Snapshot::black(settings.colour),
            gains: std::array::from_fn(|grey| Cell { grey: grey as u8, ink: Ink::White }.gain()),
            played: 1.0,
            click_frame: None,
            volume: Ramp::at([db_to_gain(patch.settings().output.volume_db)]),
        }
    }

    /// Moves on by a block, and begins the next scan if that falls within it.
    fn advance(&mut self, scan_frames: f64) {
        let frames_left = ((1.0 - self.played) * scan_frames).round();
        self.played += BLOCK_FRAMES as f64 / scan_frames;
        if frames_left < BLOCK_FRAMES as f64 {
            self.played -= 1.0;
            self.click_frame = Some(-frames_left as isize);
            self.heard.cells.copy_from_slice(&self.newest.cells);
        }
    }

    /// One cycle of a sine under a window, in the left ear.
    fn add_click(&mut self, gain: f32, in_both_ears: bool, rate_hz: f32, mix: &mut Stereo) {
        let Some(first) = self.click_frame else { return };
        let share = |at: usize| (first + at as isize) as f32 / (CLICK_S * rate_hz);
        for at in (0..BLOCK_FRAMES).filter(|&at| (0.0..1.0).contains(&share(at))) {
            for ear in &mut mix[..if in_both_ears { 2 } else { 1 }] {
                ear[at] += gain * (2.0 * TAU * share(at)).sin() * (PI * share(at)).sin();
            }
        }
        self.click_frame = (share(BLOCK_FRAMES) < 1.0).then_some(first + BLOCK_FRAMES as isize);
    }
}

/// The three columns around this share of the way, each with its weight in a quadratic B-spline.
fn columns_at(played: f32, columns: usize) -> [(usize, f32); 3] {
    let place = played.clamp(0.0, 0.999_99) * columns as f32;
    let (column, within) = (place as usize, place.fract());
    [
        (column.saturating_sub(1), 0.5 * (1.0 - within).powi(2)),
        (column, 0.5 + within - within * within),
        ((column + 1).min(columns - 1), 0.5 * within * within),
    ]
}

impl Instrument for Scanner {
    fn cue(&mut self, patch: &Patch, _: &[Cue]) {
        self.volume.aim([db_to_gain(patch.settings().output.volume_db)], CHANGE_S * patch.rate_hz as f32);
    }

    fn show(&mut self, sight: Option<&Sight>) {
        match sight {
            Some(Sight::Scan(snapshot)) if snapshot.cells.len() == self.newest.cells.len() => {
                self.newest.cells.copy_from_slice(&snapshot.cells);
            }
            _ => self.newest.cells.fill(Cell::default()),
        }
    }

    fn add_block(&mut self, patch: &Patch, mix: &mut Stereo) {
        let settings = &patch.settings().picture;
        let [volume] = self.volume.step();
        self.advance(settings.scan_s() * f64::from(patch.rate_hz));
        self.add_click(volume * CLICK_AMPLITUDE, settings.mono, patch.rate_hz as f32, mix);
        let played = self.played as f32;
        let columns = columns_at(played, self.heard.columns());
        let direction = Direction::of(if settings.mono { 0.0 } else { (played - 0.5) * AZIMUTH_SPAN_DEG });
        let tremolo = (TAU * TREMOLO_HZ * played * settings.scan_s() as f32).sin();
        let amplitude = |sine: usize| {
            let (row, harmonic) = self.partials[sine];
            let of_column = |&(column, weight): &(usize, f32)| {
                let cell = self.heard.cells[column * self.heard.rows + row];
                let (harmonics, depth) = &TIMBRES[cell.ink as usize];
                let in_colour = COLOUR_AMPLITUDE * harmonics[harmonic] * (1.0 + depth * tremolo);
                weight * self.gains[usize::from(cell.grey)] * if self.in_colour { in_colour } else { GREY_AMPLITUDE }
            };
            (volume * columns.iter().map(of_column).sum::<f32>(), direction)
        };
        self.bank.add_block(amplitude, mix);
    }

    fn retire(&mut self, patch: &Patch) {
        self.volume.aim([0.0], CHANGE_S * patch.rate_hz as f32);
    }

    fn is_sounding(&self) -> bool {
        self.volume.value() != [0.0] || self.bank.is_sounding()
    }

    fn is_in_the_room(&self) -> bool {
        false
    }

    fn played_share(&self) -> f32 {
        self.played.clamp(0.0, 1.0) as f32
    }
}
