//! The envelope of a sound in each of 47 auditory channels, half a Bark apart: how deeply it is
//! modulated, and how much alike its neighbours are. Roughness and fluctuation strength both rest on these.
//!
//! An envelope is slow, so a channel's spectrum is folded into a few bins before it is turned back
//! into time. That gives every so-manyth sample of the analytic signal exactly, from a small transform.

use std::sync::Arc;

use rustfft::FftPlanner;

use super::Curve;
use crate::base::dsp::{Complex32, Fft};

pub const CHANNELS: usize = 47;
/// The frequency at each half Bark.
const HALF_BARKS_HZ: [f32; 50] = [
    0.0, 50.0, 100.0, 150.0, 200.0, 250.0, 300.0, 350.0, 400.0, 450.0, 510.0, 570.0, 630.0, 700.0, 770.0, 840.0, 920.0,
    1000.0, 1080.0, 1170.0, 1270.0, 1370.0, 1480.0, 1600.0, 1720.0, 1850.0, 2000.0, 2150.0, 2320.0, 2500.0, 2700.0,
    2900.0, 3150.0, 3400.0, 3700.0, 4000.0, 4400.0, 4800.0, 5300.0, 5800.0, 6400.0, 7000.0, 7700.0, 8500.0, 9500.0,
    10500.0, 12000.0, 13500.0, 15500.0, 20000.0,
];
/// The least excitation that counts: Bark and dB.
const THRESHOLD: Curve = Curve(
    &[
        0.0, 0.01, 0.17, 0.8, 1.0, 1.5, 2.0, 3.3, 4.0, 5.0, 6.0, 8.0, 10.0, 12.0, 13.3, 15.0, 16.0, 17.0, 18.0, 19.0,
        20.0, 21.0, 22.0, 23.0, 24.0, 24.5, 25.0,
    ],
    &[
        130.0, 70.0, 60.0, 30.0, 25.0, 20.0, 15.0, 10.0, 8.1, 6.3, 5.0, 3.5, 2.5, 1.7, 0.0, -2.5, -4.0, -3.7, -1.5,
        1.4, 3.8, 5.0, 7.5, 15.0, 48.0, 60.0, 130.0,
    ],
);
/// Of excitation towards lower frequencies.
const LOWER_SLOPE_DB_PER_BARK: f32 = 27.0;
/// An envelope is sampled this many times faster than its channel is wide, and never slower than the least rate.
const OVERSAMPLING: f32 = 4.0;
const LEAST_RATE_HZ: f32 = 2000.0;

pub fn centre_bark(channel: usize) -> f32 {
    (channel + 1) as f32 / 2.0
}

fn bark_of(hz: f32) -> f32 {
    let above = HALF_BARKS_HZ.partition_point(|&edge| edge <= hz).clamp(1, HALF_BARKS_HZ.len() - 1);
    (above as f32 - (HALF_BARKS_HZ[above] - hz) / (HALF_BARKS_HZ[above] - HALF_BARKS_HZ[above - 1])) / 2.0
}

/// How one channel's envelope varies.
#[derive(Clone, Copy, Default)]
pub struct Modulation {
    /// The filtered envelope's RMS over the envelope's mean.
    pub depth: f32,
    /// The product of its correlations with the channels a Bark below and above.
    pub likeness: f32,
}

struct Bin {
    hz: f32,
    bark: f32,
    /// Of the ear, and of the frame.
    gain: f32,
    threshold_db: f32,
}

/// A bin above the threshold, on its way along the channels.
#[derive(Clone, Copy)]
struct Component {
    bin: usize,
    value: Complex32,
    level_db: f32,
    /// What half a Bark does to both.
    step: f32,
    step_db: f32,
}

struct Channel {
    inverse: Arc<dyn rustfft::Fft<f32>>,
    forward: Fft,
    folded: Vec<Complex32>,
    /// The gain for each bin of the envelope's spectrum.
    filter: Vec<f32>,
    envelope: Vec<Complex32>,
}

/// Splits frames of one length into the channels, and measures each one's modulation.
pub struct Envelopes {
    window: Vec<f32>,
    /// The window's own spectrum over its mean. Its rise and fall are no modulation, and are taken off.
    window_shape: Vec<Complex32>,
    fft: Fft,
    bins: Vec<Bin>,
    channels: Vec<Channel>,
    scratch: Vec<Complex32>,
}

impl Envelopes {
    /// `ear` gives dB for Bark. `filter` gives the gain for a channel and a modulation frequency up to `fastest_hz`.
    pub fn new(
        rate_hz: u32,
        window: Vec<f32>,
        ear: &Curve,
        fastest_hz: f32,
        filter: impl Fn(usize, f32) -> f32,
    ) -> Self {
        let bin_hz = rate_hz as f32 / window.len() as f32;
        let mut fft = Fft::new(window.len());
        let shape = fft.forward(window.iter().copied());
        let sum = shape[0].re;
        let kept = (fastest_hz / bin_hz) as usize + 1;
        let window_shape =
            shape.iter().map(|bin| bin / sum).chain(std::iter::repeat(Complex32::ZERO)).take(kept).collect();
        let bins = (0..shape.len()).map(|bin| (bin as f32 * bin_hz, bark_of(bin as f32 * bin_hz)));
        let bins = bins.take_while(|&(_, bark)| bark < 24.0).map(|(hz, bark)| Bin {
            hz,
            bark,
            gain: crate::base::units::db_to_gain(ear.at(bark)) * 2.0 / sum,
            threshold_db: THRESHOLD.at(bark),
        });
        let mut planner = FftPlanner::new();
        let channel = |channel: usize| {
            let width_hz = HALF_BARKS_HZ[channel + 2] - HALF_BARKS_HZ[channel];
            let size = (((OVERSAMPLING * width_hz).max(LEAST_RATE_HZ) / bin_hz) as usize).next_power_of_two();
            Channel {
                inverse: planner.plan_fft_inverse(size),
                forward: Fft::new(size),
                folded: vec![Complex32::ZERO; size],
                filter: (0..kept).map(|bin| filter(channel, bin as f32 * bin_hz)).collect(),
                envelope: vec![Complex32::ZERO; kept],
            }
        };
        let bins = bins.collect();
        let channels: Vec<Channel> = (0..CHANNELS).map(channel).collect();
        let scratch = channels.iter().map(|channel| channel.inverse.get_inplace_scratch_len()).max().unwrap_or(0);
        Self { window, window_shape, fft, bins, channels, scratch: vec![Complex32::ZERO; scratch] }
    }

    pub fn frames(&self) -> usize {
        self.window.len()
    }

    /// `full_scale_db` is the level of a full-scale sine.
    pub fn of(&mut self, samples: &[f32], full_scale_db: f32) -> [Modulation; CHANNELS] {
        self.excite(samples, full_scale_db);
        let mut found = [Modulation::default(); CHANNELS];
        let mut sizes = [0.0; CHANNELS];
        for (at, channel) in self.channels.iter_mut().enumerate() {
            channel.envelope.fill(Complex32::ZERO);
            if channel.folded.iter().all(|&bin| bin == Complex32::ZERO) {
                continue;
            }
            channel.inverse.process_with_scratch(&mut channel.folded, &mut self.scratch);
            let spectrum = channel.forward.forward(channel.folded.iter().map(|value| value.norm_sqr().sqrt()));
            let mean = spectrum[0].re.max(f32::MIN_POSITIVE);
            // A channel on a steep slope has lost the window's skirts, and with them some of its shape.
            let mut shared = 0.0;
            let mut own = 1e-20;
            for (bin, shape) in spectrum.iter().zip(&self.window_shape).skip(1) {
                shared += (bin * shape.conj()).re;
                own += shape.norm_sqr();
            }
            let kept = (shared / mean / own).clamp(0.0, 1.0);
            for (bin, out) in channel.envelope.iter_mut().enumerate() {
                *out = (spectrum[bin] / mean - self.window_shape[bin] * kept) * channel.filter[bin];
            }
            sizes[at] = channel.envelope.iter().map(Complex32::norm_sqr).sum::<f32>().sqrt();
            found[at].depth = std::f32::consts::SQRT_2 * sizes[at];
        }
        let correlation = |low: usize| {
            let pairs = self.channels[low].envelope.iter().zip(&self.channels[low + 2].envelope);
            pairs.map(|(a, b)| (a * b.conj()).re).sum::<f32>() / (sizes[low] * sizes[low + 2]).max(1e-20)
        };
        let upwards: [f32; CHANNELS - 2] = std::array::from_fn(correlation);
        for (at, found) in found.iter_mut().enumerate() {
            found.likeness = [at.wrapping_sub(2), at].iter().filter_map(|&low| upwards.get(low)).product();
        }
        found
    }

    /// Terhardt's excitation: a component is whole in the two channels that hold it, and falls away
    /// to both sides until it is under the threshold. Upwards it falls more slowly the louder it is.
    fn excite(&mut self, samples: &[f32], full_scale_db: f32) {
        let spectrum = self.fft.windowed(samples, &self.window);
        let mut heard = Vec::new();
        for (at, (bin, value)) in self.bins.iter().zip(spectrum).enumerate().skip(1) {
            let value = value * bin.gain;
            let level_db = 10.0 * value.norm_sqr().log10() + full_scale_db;
            if level_db > bin.threshold_db {
                heard.push(Component { bin: at, value, level_db, step: 1.0, step_db: 0.0 });
            }
        }
        for channel in &mut self.channels {
            channel.folded.fill(Complex32::ZERO);
        }
        // Channel `c` runs from half Bark `c` to half Bark `c + 2`.
        let below = |half_barks: usize| heard.partition_point(|own| 2.0 * self.bins[own.bin].bark < half_barks as f32);
        let between = |from: usize, to: usize| &heard[below(from)..below(to)];
        let leaving = |own: &Component, half_barks: usize, slope: f32| {
            let first_db = slope * (self.bins[own.bin].bark - half_barks as f32 / 2.0).abs();
            let [first, step] = [first_db, slope / 2.0].map(|db| (db * (-std::f32::consts::LN_10 / 20.0)).exp());
            Component {
                value: own.value * first,
                level_db: own.level_db - first_db,
                step,
                step_db: slope / 2.0,
                ..*own
            }
        };
        let mut spreading = Vec::new();
        for (at, channel) in self.channels.iter_mut().enumerate() {
            spreading.extend(
                between(at.saturating_sub(1), at)
                    .iter()
                    .map(|own| leaving(own, at, (24.0 + 230.0 / self.bins[own.bin].hz - 0.2 * own.level_db).max(0.0))),
            );
            channel.gather(&mut spreading, THRESHOLD.at(at as f32 / 2.0));
            for own in between(at, at + 2) {
                fold(&mut channel.folded, own);
            }
        }
        spreading.clear();
        for (at, channel) in self.channels.iter_mut().enumerate().rev() {
            spreading.extend(between(at + 2, at + 3).iter().map(|own| leaving(own, at + 2, LOWER_SLOPE_DB_PER_BARK)));
            channel.gather(&mut spreading, THRESHOLD.at(at as f32 / 2.0 + 1.0));
        }
    }
}

impl Channel {
    /// Adds what is still above the threshold, and moves it on by half a Bark.
    fn gather(&mut self, spreading: &mut Vec<Component>, threshold_db: f32) {
        /// Nowhere is the threshold lower.
        const LOST_DB: f32 = -4.0;
        spreading.retain_mut(|component| {
            if component.level_db > threshold_db {
                fold(&mut self.folded, component);
            }
            component.value *= component.step;
            component.level_db -= component.step_db;
            component.level_db > LOST_DB
        });
    }
}

fn fold(folded: &mut [Complex32], component: &Component) {
    folded[component.bin & (folded.len() - 1)] += component.value;
}
