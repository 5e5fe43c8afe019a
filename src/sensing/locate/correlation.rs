//! Generalised cross-correlation (Knapp and Carter, 1976) of every pair of microphones, combined by
//! steered response power (DiBiase, 2000).

use std::f64::consts::TAU;
use std::ops::{AddAssign, Mul, Sub};

use glam::DVec3;

use super::array::pairs;
use super::estimator::{DirectionEstimator, Peak, Spectra};
use super::set_up::{Method, SetUp};
use super::steering::Steering;
use crate::base::dsp::{Complex32, Fft};

/// A correlation has at least this many points in the period of the highest frequency, so that a cubic joins them well.
const POINTS_PER_PERIOD: usize = 10;
/// A bin this far under its frame's RMS holds only rounding and leakage, and is not raised to count like the others.
const FLOOR: f32 = 3e-4;
/// Coherence is never taken as perfect, or one bin would outweigh all the others.
const MOST_COHERENCE: f32 = 0.995;
/// A peak stands out when it is this many standard deviations above what independent noises give.
const DEVIATIONS: f64 = 6.0;

/// Sums over frames.
#[derive(Clone)]
struct Sums {
    frames: f32,
    /// For each pair: the cross-spectrum, and the same with each frame's magnitudes made 1.
    cross: Vec<Vec<Complex32>>,
    phases: Vec<Vec<Complex32>>,
    /// For each pair: the cross-spectrum's magnitude.
    magnitudes: Vec<Vec<f32>>,
    /// For each microphone.
    powers: Vec<Vec<f32>>,
}

impl Sums {
    /// Makes it the weighted mean of itself and `other`, which has this share.
    fn blend(&mut self, other: &Self, share: f32) {
        blend_rows(&mut self.cross, &other.cross, share);
        blend_rows(&mut self.phases, &other.phases, share);
        blend_rows(&mut self.powers, &other.powers, share);
        blend_rows(&mut self.magnitudes, &other.magnitudes, share);
        self.frames += (other.frames - self.frames) * share;
    }

    fn clear(&mut self) {
        for bins in self.cross.iter_mut().chain(&mut self.phases) {
            bins.fill(Complex32::ZERO);
        }
        for bins in self.powers.iter_mut().chain(&mut self.magnitudes) {
            bins.fill(0.0);
        }
        self.frames = 0.0;
    }
}

fn blend_rows<T>(own: &mut [Vec<T>], other: &[Vec<T>], share: f32)
where
    T: Copy + AddAssign + Sub<Output = T> + Mul<f32, Output = T>,
{
    for (own, other) in own.iter_mut().zip(other) {
        for (own, &other) in own.iter_mut().zip(other) {
            *own += (other - *own) * share;
        }
    }
}

/// Two microphones, and how alike they are at each delay.
struct MicrophonePair {
    microphones: (usize, usize),
    /// Its product with a direction is the first microphone's lag, in points of the correlation.
    lag: DVec3,
    /// The correlation at the lags that the spacing allows. Lag 0 is in the middle.
    correlation: Vec<f32>,
}

impl MicrophonePair {
    fn towards(&self, direction: DVec3) -> f32 {
        let place = self.lag.dot(direction) as f32 + (self.correlation.len() / 2) as f32;
        let at = place as usize;
        let near = &self.correlation;
        fundsp::math::spline(near[at - 1], near[at], near[at + 1], near[at + 2], place - at as f32)
    }
}

/// Finds directions from the delays between spaced microphones.
pub struct Correlation {
    method: Method,
    first_bin: usize,
    pairs: Vec<MicrophonePair>,
    steering: Steering,
    fft: Fft,
    points: usize,
    /// Of one frame, for each microphone.
    whitened: Vec<Vec<Complex32>>,
    sizes: Vec<Vec<f32>>,
    segment: Sums,
    whole: Sums,
    /// Of the segments in `whole`: the sum of their weights, and of the squares of those.
    weights: f64,
    squared_weights: f64,
    any_stood_out: bool,
}

impl Correlation {
    pub fn new(places: &[DVec3], set_up: &SetUp, bins: std::ops::Range<usize>, bin_hz: f64) -> Self {
        let points = (POINTS_PER_PERIOD * bins.end).next_power_of_two();
        let pair = |(a, b): (usize, usize)| {
            let lag = (places[b] - places[a]) * (points as f64 * bin_hz / set_up.speed_of_sound);
            MicrophonePair { microphones: (a, b), lag, correlation: vec![0.0; 2 * (lag.length() as usize + 3) + 1] }
        };
        let pairs: Vec<MicrophonePair> = pairs(places.len()).map(pair).collect();
        let empty = |count: usize| vec![vec![Complex32::ZERO; bins.len()]; count];
        let sums = Sums {
            frames: 0.0,
            cross: empty(pairs.len()),
            magnitudes: vec![vec![0.0; bins.len()]; pairs.len()],
            phases: empty(pairs.len()),
            powers: vec![vec![0.0; bins.len()]; places.len()],
        };
        let shortest_wave_m = set_up.speed_of_sound / (bins.end as f64 * bin_hz);
        Self {
            method: set_up.method,
            first_bin: bins.start,
            pairs,
            steering: Steering::new(&set_up.array, (0.4 * shortest_wave_m / set_up.array.size_m()).min(TAU / 72.0)),
            fft: Fft::new(points),
            points,
            whitened: empty(places.len()),
            sizes: sums.powers.clone(),
            segment: sums.clone(),
            whole: sums,
            weights: 0.0,
            squared_weights: 0.0,
            any_stood_out: false,
        }
    }

    /// `sums` are the mean of this many segments' sums. Also gives its standard deviations above chance.
    fn peak(&mut self, sums: &Sums, segments: f32) -> (Peak, f64) {
        let frames = sums.frames * segments;
        for (at, pair) in self.pairs.iter_mut().enumerate() {
            let weighted = |bin: usize| match self.method {
                Method::Gcc => sums.cross[at][bin],
                Method::Ml => {
                    let cross = sums.cross[at][bin];
                    let (a, b) = pair.microphones;
                    let size = cross.norm().max(f32::MIN_POSITIVE);
                    let measured = (size / sums.powers[a][bin].max(f32::MIN_POSITIVE))
                        * (size / sums.powers[b][bin].max(f32::MIN_POSITIVE));
                    // Independent noises measure one over the number of frames, and not 0.
                    let chance = frames.max(2.0).recip();
                    let coherence = ((measured - chance) / (1.0 - chance)).clamp(0.0, MOST_COHERENCE);
                    cross / size * (coherence / (1.0 - coherence))
                }
                // The two are summed apart, so that in each bin the loud frames count for most.
                _ => sums.cross[at][bin] * (sums.magnitudes[at][bin] + 1e-30).recip(),
            };
            let bins =
                std::iter::repeat_n(Complex32::ZERO, self.first_bin).chain((0..sums.phases[at].len()).map(weighted));
            let lags = self.fft.inverse(bins);
            let middle = pair.correlation.len() / 2;
            pair.correlation[..middle].copy_from_slice(&lags[self.points - middle..]);
            pair.correlation[middle..].copy_from_slice(&lags[..=middle]);
        }
        let direction =
            self.steering.best(|direction| self.pairs.iter().map(|pair| pair.towards(direction)).sum::<f32>().into());

        // Whatever the method, the confidence is how well the phases agree with its answer.
        let agreement = |(pair, phases): (&MicrophonePair, &Vec<Complex32>)| {
            let angle = (TAU * pair.lag.dot(direction) / self.points as f64) as f32;
            let turn = Complex32::cis(angle);
            let mut phasor = Complex32::cis(angle * self.first_bin as f32);
            let mut sum = 0.0f32;
            for bin in phases {
                sum += (bin * phasor).re;
                phasor *= turn;
            }
            f64::from(sum)
        };
        let terms = (self.pairs.len() * sums.phases[0].len()) as f64;
        let total: f64 = self.pairs.iter().zip(&sums.phases).map(agreement).sum();
        let confidence = (total / (terms * f64::from(sums.frames.max(1.0)))).clamp(0.0, 1.0);
        // A random phase's cosine has a variance of a half, and the window makes neighbouring bins count as about one.
        let deviations = confidence * (terms * f64::from(frames)).sqrt();
        (Peak { direction, confidence, stands_out: deviations > DEVIATIONS }, deviations)
    }
}

impl DirectionEstimator for Correlation {
    fn add(&mut self, spectra: &Spectra) {
        for (at, spectrum) in spectra.iter().enumerate() {
            let floor = FLOOR * (spectrum.iter().map(Complex32::norm_sqr).sum::<f32>() / spectrum.len() as f32).sqrt();
            let sizes = &mut self.sizes[at];
            let powers = &mut self.segment.powers[at];
            for (((bin, whitened), size), power) in spectrum.iter().zip(&mut self.whitened[at]).zip(sizes).zip(powers) {
                *power += bin.norm_sqr();
                *size = bin.norm_sqr().sqrt() + floor + 1e-15;
                *whitened = bin * size.recip();
            }
        }
        for (at, &MicrophonePair { microphones: (a, b), .. }) in self.pairs.iter().enumerate() {
            let Sums { phases, cross, magnitudes, .. } = &mut self.segment;
            for (sums, spectra) in [(&mut phases[at], &self.whitened[..]), (&mut cross[at], spectra)] {
                for (sum, (a, b)) in sums.iter_mut().zip(spectra[a].iter().zip(&spectra[b])) {
                    *sum += a * b.conj();
                }
            }
            for (sum, (a, b)) in magnitudes[at].iter_mut().zip(self.sizes[a].iter().zip(&self.sizes[b])) {
                *sum += a * b;
            }
        }
        self.segment.frames += 1.0;
    }

    fn end_segment(&mut self) -> Peak {
        let segment = self.segment.clone();
        self.segment.clear();
        let (peak, deviations) = self.peak(&segment, 1.0);
        // A segment that holds only noise counts for little, so that a short sound is not lost in a long recording.
        let weight = (deviations / DEVIATIONS).clamp(0.1, 1.0).powi(4);
        self.any_stood_out |= peak.stands_out;
        self.weights += weight;
        self.squared_weights += weight * weight;
        self.whole.blend(&segment, (weight / self.weights) as f32);
        peak
    }

    fn drop_segment(&mut self) {
        self.segment.clear();
    }

    fn overall(&mut self) -> Peak {
        let (peak, _) = self.peak(&self.whole.clone(), (self.weights.powi(2) / self.squared_weights.max(1e-30)) as f32);
        Peak { stands_out: peak.stands_out || self.any_stood_out, ..peak }
    }
}
