//! One channel of sound from a font, through rustysynth.

use anyhow::Result;
use fundsp::prelude32::{AudioUnit, lowpass_hz};
use rustysynth_ext::{Synthesizer, SynthesizerSettings};

use super::Font;
use crate::base::guard::guarded;
use crate::sound::music::event::{Source, Strike};
use crate::sound::synth::{BLOCK_FRAMES, Block};

const POLYPHONY: usize = 32;
/// Below the first sample rate the synthesiser is oversampled, against aliasing. It cannot run above the second.
const LEAST_RATE_HZ: u32 = 32_000;
const MOST_RATE_HZ: u32 = 192_000;
const PITCHED_CHANNEL: i32 = 0;
const DRUM_CHANNEL: i32 = 9;
const CONTROL: i32 = 0xb0;
const PROGRAM: i32 = 0xc0;
const BEND: i32 = 0xe0;

/// After it is built it never allocates.
pub struct Sampler {
    synthesizer: Synthesizer,
    /// The oversampling factor, and the anti-aliasing filter before decimation.
    factor: usize,
    low_pass: Box<dyn AudioUnit>,
}

impl Sampler {
    pub fn new(font: &Font, rate_hz: u32) -> Result<Self> {
        let factor = LEAST_RATE_HZ.div_ceil(rate_hz);
        let true_rate_hz = factor * rate_hz;
        let mut settings = SynthesizerSettings::new(true_rate_hz.min(MOST_RATE_HZ) as i32);
        settings.block_size = BLOCK_FRAMES;
        settings.maximum_polyphony = POLYPHONY;
        settings.enable_reverb_and_chorus = false;
        let mut synthesizer = Synthesizer::new(&font.sound_font, &settings)?;
        if true_rate_hz > MOST_RATE_HZ {
            // It is then played too fast, and is bent down to make up, over a range of two octaves.
            let bend = 8192 - (4096.0 * (true_rate_hz as f32 / MOST_RATE_HZ as f32).log2()) as i32;
            for channel in [PITCHED_CHANNEL, DRUM_CHANNEL] {
                for (controller, value) in [(101, 0), (100, 0), (6, 24)] {
                    synthesizer.process_midi_message(channel, CONTROL, controller, value);
                }
                synthesizer.process_midi_message(channel, BEND, bend & 127, bend >> 7);
            }
        }
        let cutoff_hz = 0.4 * rate_hz as f32;
        // A Butterworth low-pass of the sixth order.
        let mut low_pass =
            Box::new(lowpass_hz(cutoff_hz, 0.518) >> lowpass_hz(cutoff_hz, 0.707) >> lowpass_hz(cutoff_hz, 1.932));
        AudioUnit::set_sample_rate(&mut *low_pass, true_rate_hz.into());
        Ok(Self { synthesizer, factor: factor as usize, low_pass })
    }

    /// A note of that key which is still down is released first.
    pub fn strike(&mut self, strike: &Strike) {
        let channel = match strike.source {
            Source::Program(program) => {
                self.synthesizer.process_midi_message(PITCHED_CHANNEL, PROGRAM, program.0.into(), 0);
                PITCHED_CHANNEL
            }
            _ => DRUM_CHANNEL,
        };
        self.synthesizer.note_off(channel, strike.key.into());
        self.synthesizer.note_on(channel, strike.key.into(), strike.velocity.into());
    }

    pub fn release(&mut self, key: u8) {
        for channel in [PITCHED_CHANNEL, DRUM_CHANNEL] {
            self.synthesizer.note_off(channel, key.into());
        }
    }

    pub fn silence(&mut self) {
        self.synthesizer.note_off_all(true);
        self.low_pass.reset();
    }

    pub fn render(&mut self) -> Block {
        if self.factor == 1 {
            return self.render_own_block();
        }
        let mut out = [0.0; BLOCK_FRAMES];
        for start in (0..self.factor).map(|block| block * BLOCK_FRAMES) {
            for (at, sample) in (start..).zip(self.render_own_block()) {
                out[at / self.factor] = self.low_pass.filter_mono(sample);
            }
        }
        out
    }

    /// A font may be damaged in a way that only one note brings out. That note is then silent.
    fn render_own_block(&mut self) -> Block {
        let [mut left, mut right] = [[0.0; BLOCK_FRAMES]; 2];
        let rendered = guarded("", || {
            self.synthesizer.render(&mut left, &mut right);
            Ok(())
        });
        let mono: Block = std::array::from_fn(|at| left[at] + right[at]);
        if rendered.is_err() || !mono.iter().sum::<f32>().is_finite() {
            self.silence();
            return [0.0; BLOCK_FRAMES];
        }
        mono
    }
}
