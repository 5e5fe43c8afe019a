//! Generalised cross-correlation (Knapp and Carter, 1976) of every pair of microphones, combined by
//! steered response power (DiBiase, 2000).

use std::f64::consts::TAU;

use super::array::pairs;
use super::direction::{Peak, Vector};
use super::locator::{Finder, Spectra};
use super::steering::Steering;
use super::{Method, SetUp};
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
        let own = self.cross.iter_mut().chain(&mut self.phases).flatten();
        own.zip(other.cross.iter().chain(&other.phases).flatten())
            .for_each(|(own, other)| *own += (other - *own) * share);
        let own = self.powers.iter_mut().chain(&mut self.magnitudes).flatten();
        own.zip(other.powers.iter().chain(&other.magnitudes).flatten())
            .for_each(|(own, other)| *own += (other - *own) * share);
        self.frames += (other.frames - self.frames) * share;
    }

    fn clear(&mut self) {
        self.cross.iter_mut().chain(&mut self.phases).for_each(|bins| bins.fill(Complex32::ZERO));
        self.powers.iter_mut().chain(&mut self.magnitudes).for_each(|bins| bins.fill(0.0));
        self.frames = 0.0;
    }
}

struct Pair {
    microphones: (usize, usize),
    /// Its product with a direction is the first microphone's lag, in points of the correlation.
    lag: Vector,
    /// The correlation at the lags that the spacing allows. Lag 0 is in the middle.
    correlation: Vec<f32>,
}

impl Pair {
    fn towards(&self, direction: Vector) -> f32 {
        let place = self.lag.dot(direction) as f32 + (self.correlation.len() / 2) as f32;
        let (at, near) = (place as usize, &self.correlation);
        fundsp::math::spline(near[at - 1], near[at], near[at + 1], near[at + 2], place - at as f32)
    }
}

pub struct Correlation {
    method: Method,
    first_bin: usize,
    pairs: Vec<Pair>,
    steering: Steering,
    fft: Fft,
    points: usize,
    /// Of one frame, for each microphone.
    whitened: Vec<Vec<Complex32>>,
    sizes: Vec<Vec<f32>>,
    segment: Sums,
    whole: Sums,
    /// Of the segments in `whole`: the sum of their weights, and of the squares of those.
    weights: (f64, f64),
    any_stood_out: bool,
}

impl Correlation {
    pub fn new(places: &[Vector], set_up: &SetUp, bins: std::ops::Range<usize>, bin_hz: f64) -> Self {
        let points = (POINTS_PER_PERIOD * bins.end).next_power_of_two();
        let pair = |(a, b): (usize, usize)| {
            let lag = (places[b] - places[a]) * (points as f64 * bin_hz / set_up.speed_of_sound);
            Pair { microphones: (a, b), lag, correlation: vec![0.0; 2 * (lag.length() as usize + 3) + 1] }
        };
        let pairs: Vec<Pair> = pairs(places.len()).map(pair).collect();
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
            weights: (0.0, 0.0),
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
                    let (cross, (a, b)) = (sums.cross[at][bin], pair.microphones);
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
            let (lags, middle) = (self.fft.inverse(bins), pair.correlation.len() / 2);
            pair.correlation[..middle].copy_from_slice(&lags[self.points - middle..]);
            pair.correlation[middle..].copy_from_slice(&lags[..=middle]);
        }
        let direction =
            self.steering.best(|direction| self.pairs.iter().map(|pair| pair.towards(direction)).sum::<f32>().into());

        // Whatever the method, the confidence is how well the phases agree with its answer.
        let agreement = |(pair, phases): (&Pair, &Vec<Complex32>)| {
            let angle = (TAU * pair.lag.dot(direction) / self.points as f64) as f32;
            let (turn, mut phasor) = (Complex32::cis(angle), Complex32::cis(angle * self.first_bin as f32));
            f64::from(phases.iter().fold(0.0, |sum, bin| {
                let next = phasor * turn;
                sum + (bin * std::mem::replace(&mut phasor, next)).re
            }))
        };
        let terms = (self.pairs.len() * sums.phases[0].len()) as f64;
        let total: f64 = self.pairs.iter().zip(&sums.phases).map(agreement).sum();
        let confidence = (total / (terms * f64::from(sums.frames.max(1.0)))).clamp(0.0, 1.0);
        // A random phase's cosine has a variance of a half, and the window makes neighbouring bins count as about one.
        let deviations = confidence * (terms * f64::from(frames)).sqrt();
        (Peak { direction, confidence, stands_out: deviations > DEVIATIONS }, deviations)
    }
}

impl Finder for Correlation {
    fn add(&mut self, spectra: &Spectra) {
        for (at, spectrum) in spectra.iter().enumerate() {
            let floor = FLOOR * (spectrum.iter().map(Complex32::norm_sqr).sum::<f32>() / spectrum.len() as f32).sqrt();
            let (sizes, powers) = (&mut self.sizes[at], &mut self.segment.powers[at]);
            for (((bin, whitened), size), power) in spectrum.iter().zip(&mut self.whitened[at]).zip(sizes).zip(powers) {
                *power += bin.norm_sqr();
                *size = bin.norm_sqr().sqrt() + floor + 1e-15;
                *whitened = bin * size.recip();
            }
        }
        for (at, &Pair { microphones: (a, b), .. }) in self.pairs.iter().enumerate() {
            let Sums { phases, cross, magnitudes, .. } = &mut self.segment;
            for (sums, spectra) in [(&mut phases[at], &self.whitened[..]), (&mut cross[at], spectra)] {
                sums.iter_mut().zip(spectra[a].iter().zip(&spectra[b])).for_each(|(sum, (a, b))| *sum += a * b.conj());
            }
            magnitudes[at]
                .iter_mut()
                .zip(self.sizes[a].iter().zip(&self.sizes[b]))
                .for_each(|(sum, (a, b))| *sum += a * b);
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
        self.weights = (self.weights.0 + weight, self.weights.1 + weight * weight);
        self.whole.blend(&segment, (weight / self.weights.0) as f32);
        peak
    }

    fn drop_segment(&mut self) {
        self.segment.clear();
    }

    fn overall(&mut self) -> Peak {
        let (peak, _) = self.peak(&self.whole.clone(), (self.weights.0.powi(2) / self.weights.1.max(1e-30)) as f32);
        Peak { stands_out: peak.stands_out || self.any_stood_out, ..peak }
    }
}
