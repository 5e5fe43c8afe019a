//! One of the orchestra's MIDI channels, with its own level and place.

use super::recordings::{PadPlayer, SongPlayer};
use crate::base::units::midi_to_hz;
use crate::sound::mapping::Place;
use crate::sound::music::font::Sampler;
use crate::sound::music::{Action, Control, Ensemble, FULL_RMS, Source, Strike};
use crate::sound::space::{Models, Spatialiser, Stereo};
use crate::sound::synth::{BLOCK_FRAMES, Block, Dimmer, Ramp, Vibrato, Water, across_block};

const LEVEL_CHANGE_S: f32 = 0.04;
/// A drum's first milliseconds peak far above its loudness. Above the first size its samples are rounded off towards the
/// second, which leaves the limiter alone even when it is all in one ear.
const DRUM_PEAKS: (f32, f32) = (0.28, 0.52);
const MOVE_MS: f32 = 45.0;
/// The sampler does not report that its notes have ended. It is taken to be silent when no key is down and its output
/// has been below this for this long.
const SILENT: f32 = 1e-6;
const SILENT_S: f32 = 0.05;

/// A sampler, water, a pad's sound and a song, of which a world uses one or two.
pub struct Channel {
    number: usize,
    rate_hz: f32,
    /// `None` only at a sample rate that rustysynth refuses.
    sampler: Option<Sampler>,
    /// The keys that are down, each with the frames until it is released.
    held: Vec<(u8, usize)>,
    sampler_frames_left: usize,
    /// The font's gain for the last instrument that was struck.
    trim: Ramp<1>,
    water: Water,
    pad: PadPlayer,
    song: SongPlayer,
    level: Ramp<1>,
    /// A player's own gain.
    volume: Ramp<1>,
    vibrato: Vibrato,
    dimmer: Dimmer,
    /// While this is on, no note ends by itself.
    is_held: bool,
    /// Whether a drum of the font's was struck last.
    has_a_drum: bool,
    place: Place,
    spatialiser: Spatialiser,
    /// The frames left of the spatialiser's impulse response, after every source has ended.
    tail_frames: usize,
}

impl Channel {
    pub fn new(number: usize, ensemble: &Ensemble, rate_hz: u32, seed: u64) -> Self {
        Self {
            number,
            rate_hz: rate_hz as f32,
            sampler: Sampler::new(&ensemble.font, rate_hz).ok(),
            held: Vec::with_capacity(128),
            sampler_frames_left: 0,
            trim: Ramp::at([1.0]),
            water: Water::new(rate_hz as f32, FULL_RMS, seed),
            pad: PadPlayer::new(rate_hz as f32),
            song: SongPlayer::new(rate_hz as f32),
            level: Ramp::at([1.0]),
            volume: Ramp::at([1.0]),
            vibrato: Vibrato::new(rate_hz as f32),
            dimmer: Dimmer::new(rate_hz as f32),
            is_held: false,
            has_a_drum: false,
            place: Place::default(),
            spatialiser: Spatialiser::new(rate_hz as f32),
            tail_frames: 0,
        }
    }

    fn has_a_source(&self) -> bool {
        self.sampler_frames_left > 0 || self.water.is_sounding() || self.pad.is_sounding() || self.song.is_sounding()
    }

    pub fn is_sounding(&self) -> bool {
        self.tail_frames > 0 || self.has_a_source()
    }

    pub fn settings_changed(&mut self) {
        self.spatialiser.settings_changed();
    }

    pub fn fade_pad(&mut self, seconds: f32) {
        self.pad.fade(seconds * self.rate_hz);
    }

    /// Silences it at once. Its spatialiser is cleared when it next sounds.
    pub fn reset(&mut self) {
        if let Some(sampler) = &mut self.sampler {
            sampler.silence();
        }
        self.held.clear();
        self.sampler_frames_left = 0;
        self.vibrato.reset();
        self.dimmer.reset();
        self.water.stop();
        self.pad.stop();
        self.song = SongPlayer::new(self.rate_hz);
        self.level = Ramp::at(self.level.target().map(|level| if level.is_finite() { level } else { 0.0 }));
        self.place = Place::default();
        self.tail_frames = 0;
    }

    pub fn act(&mut self, action: Action, ensemble: &Ensemble, models: &Models) {
        let was_sounding = self.is_sounding();
        match action {
            Action::Strike(strike) => self.strike(&strike, ensemble),
            Action::Release(key) => self.release(|held| held.0 == key),
            Action::Damp => {
                self.release(|_| true);
                self.water.settle();
                self.song.wait();
            }
            Action::Place(place) => {
                self.place = place;
                self.spatialiser.move_to(place, MOVE_MS);
            }
            Action::Level(level) if was_sounding => self.level.aim([level], LEVEL_CHANGE_S * self.rate_hz),
            Action::Level(level) => self.level = Ramp::at([level]),
            Action::Stir { strength, height } => self.water.stir(strength, height),
            Action::Song { at_s } => self.song.play(at_s),
            Action::Control(control, value) => self.control(control, value),
            Action::Begin => {
                for control in Control::HEARD {
                    self.control(control, None);
                }
            }
            Action::Chord(_) | Action::Owner(_) => {}
        }
        if !was_sounding && self.is_sounding() {
            self.spatialiser.start(self.place, models);
            self.volume = Ramp::at(self.volume.target());
            self.vibrato.reset();
            self.dimmer.reset();
        }
    }

    fn control(&mut self, control: Control, value: Option<f32>) {
        match control {
            Control::Volume => self.volume.aim([value.unwrap_or(1.0)], LEVEL_CHANGE_S * self.rate_hz),
            Control::Brightness => self.dimmer.set(value.unwrap_or(1.0)),
            Control::Vibrato => self.vibrato.set(value.unwrap_or(0.0)),
            Control::Hold => self.is_held = value.is_some(),
            Control::Room | Control::Numbered(_) => {}
        }
    }

    fn strike(&mut self, strike: &Strike, ensemble: &Ensemble) {
        match (strike.source, &mut self.sampler) {
            (Source::Bubble, _) => self.water.drip(midi_to_hz(strike.key.into()), strike.level()),
            (Source::PadFile, _) => self.pad.strike(strike.level()),
            (source, Some(sampler)) => {
                let change_s = if self.sampler_frames_left > 0 { LEVEL_CHANGE_S } else { 0.0 };
                self.trim.aim([ensemble.font.trim(source)], change_s * self.rate_hz);
                if self.sampler_frames_left == 0 {
                    self.trim.step();
                }
                sampler.strike(strike);
                self.has_a_drum = source == Source::Kit;
                self.held.retain(|&(key, _)| key != strike.key);
                self.held.push((strike.key, (strike.length_s * self.rate_hz) as usize));
                self.sampler_frames_left = (SILENT_S * self.rate_hz) as usize;
            }
            (_, None) => {}
        }
    }

    fn release(&mut self, is_over: impl Fn(&(u8, usize)) -> bool) {
        let Some(sampler) = &mut self.sampler else { return };
        for (key, _) in self.held.extract_if(.., |held| is_over(held)) {
            sampler.release(key);
        }
    }

    fn sampled_block(&mut self) -> Block {
        if !self.is_held {
            self.release(|&(_, frames_left)| frames_left < BLOCK_FRAMES);
        }
        for (_, frames_left) in &mut self.held {
            *frames_left = frames_left.saturating_sub(BLOCK_FRAMES);
        }
        let Some(sampler) = self.sampler.as_mut().filter(|_| self.sampler_frames_left > 0) else {
            return [0.0; BLOCK_FRAMES];
        };
        let [last] = self.trim.value();
        let trims = across_block(last, self.trim.step()[0]);
        let block = sampler.render();
        if self.held.is_empty() && block.iter().all(|sample| sample.abs() < SILENT) {
            self.sampler_frames_left = self.sampler_frames_left.saturating_sub(BLOCK_FRAMES);
        } else {
            self.sampler_frames_left = (SILENT_S * self.rate_hz) as usize;
        }
        if self.sampler_frames_left == 0 {
            sampler.silence();
        }
        std::array::from_fn(|at| block[at] * trims[at])
    }

    /// `gains` include the `make_up` gain.
    pub fn add_block(&mut self, gains: &Block, make_up: f32, ensemble: &Ensemble, models: &Models, mix: &mut Stereo) {
        self.tail_frames = if self.has_a_source() {
            self.spatialiser.tail_frames()
        } else {
            self.tail_frames.saturating_sub(BLOCK_FRAMES)
        };
        let mut sound = self.sampled_block();
        if self.has_a_drum {
            let gain = (make_up * self.level.value()[0]).max(f32::EPSILON);
            let (knee, headroom) = (DRUM_PEAKS.0 / gain, (DRUM_PEAKS.1 - DRUM_PEAKS.0) / gain);
            for sample in sound.iter_mut().filter(|sample| sample.abs() > knee) {
                *sample = (knee + headroom * ((sample.abs() - knee) / headroom).tanh()).copysign(*sample);
            }
        }
        if self.water.is_sounding() {
            self.water.add_to(&mut sound);
        }
        self.pad.add_to(ensemble.pad_sounds.get(self.number).and_then(Option::as_deref), &mut sound);
        self.song.add_to(ensemble.recorded_song(), &mut sound);
        self.vibrato.apply(&mut sound);
        self.dimmer.apply(&mut sound);
        let last = self.level.value()[0] * self.volume.value()[0];
        let levels = across_block(last, self.level.step()[0] * self.volume.step()[0]);
        for ((sample, level), gain) in sound.iter_mut().zip(levels).zip(gains) {
            *sample *= level * gain;
        }
        self.spatialiser.add(&sound, models, mix);
    }
}
