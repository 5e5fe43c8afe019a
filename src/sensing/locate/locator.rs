//! Cuts the channels into frames and segments, and has a method find each segment's direction.

use std::ops::Range;

use anyhow::{Result, bail};
use serde::Serialize;

use super::Array;
use super::correlation::Correlation;
use super::direction::Peak;
use super::intensity::Intensity;
use crate::base::dsp::{Complex32, Fft, hann};
use crate::base::units::rounded;
use crate::hearing::acoustics::level_db;

/// A frame is at least this long, and this many times the longest delay across the array.
const FRAME_S: f64 = 0.02;
const FRAME_DELAYS: f64 = 8.0;
const BAND_HZ: (f64, f64) = (80.0, 16_000.0);
/// The share of the sample rate above which a converter's filter bends the phase.
const HIGHEST_SHARE: f64 = 0.46;
/// Against a full-scale sine. The dither of 16 bits is below it.
const SILENT_DB: f64 = -88.0;

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Method {
    /// Plain cross-correlation
    Gcc,
    /// Every frequency counts alike, which suits rooms that echo
    Phat,
    /// Frequencies count by their coherence, which suits noise in part of the band
    Ml,
    /// Sound intensity, for B-format
    Intensity,
}

#[derive(Clone, Debug, PartialEq)]
pub struct SetUp {
    pub array: Array,
    pub method: Method,
    /// Metres a second.
    pub speed_of_sound: f64,
}

impl SetUp {
    pub fn new(array: Array, method: Option<Method>, speed_of_sound: f64) -> Result<Self> {
        let method = match (&array, method) {
            (Array::BFormat(_), None | Some(Method::Intensity)) => Method::Intensity,
            (Array::BFormat(_), _) => bail!("B-format has no delays to correlate; its method is intensity"),
            (_, Some(Method::Intensity)) => bail!("the intensity method needs B-format: --array ambix or fuma"),
            (_, method) => method.unwrap_or(Method::Phat),
        };
        Ok(Self { array, method, speed_of_sound })
    }
}

/// The band of one frame, for each channel.
pub type Spectra = [Vec<Complex32>];

pub trait Finder: Send {
    fn add(&mut self, spectra: &Spectra);
    /// For the frames since the last segment, which then count towards the whole.
    fn end_segment(&mut self) -> Peak;
    fn drop_segment(&mut self);
    fn overall(&mut self) -> Peak;
}

/// The angles are in degrees. There are none in silence, or when no direction stands out.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Bearing {
    pub azimuth: Option<f64>,
    pub elevation: Option<f64>,
    pub confidence: f64,
    /// For a pair: how much later the first channel is than the second.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub delay_us: Option<f64>,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Segment {
    pub start: f64,
    pub duration: f64,
    #[serde(flatten)]
    pub bearing: Bearing,
    /// Against a full-scale sine.
    pub level_db: f64,
    #[serde(skip)]
    pub centroid_hz: f64,
}

pub struct Locator {
    set_up: SetUp,
    finder: Box<dyn Finder>,
    fft: Fft,
    window: Vec<f32>,
    bins: Range<usize>,
    bin_hz: f64,
    /// Samples from one frame to the next.
    hop: f64,
    segment_s: f64,
    frames_per_segment: u64,
    /// Each channel from sample `dropped` on.
    held: Vec<Vec<f32>>,
    dropped: u64,
    spectra: Vec<Vec<Complex32>>,
    frames: u64,
    /// Of the segment so far: the sum of the bins' powers, and of those times their frequencies.
    power: (f64, f64),
    channel_powers: Vec<f64>,
    heard: bool,
}

impl Locator {
    pub fn new(set_up: &SetUp, rate_hz: u32, segment_s: f64) -> Self {
        let (rate_hz, channels) = (f64::from(rate_hz), set_up.array.channels());
        let frame_s = FRAME_S.max(FRAME_DELAYS * set_up.array.size_m() / set_up.speed_of_sound);
        let size = ((frame_s * rate_hz) as usize).next_power_of_two();
        let bin_hz = rate_hz / size as f64;
        // An offset leaks into bin 1.
        let bins = ((BAND_HZ.0 / bin_hz) as usize).max(2)..(BAND_HZ.1.min(HIGHEST_SHARE * rate_hz) / bin_hz) as usize;
        let frames_per_segment = (2.0 * segment_s * bin_hz).ceil().max(2.0);
        Self {
            finder: match &set_up.array {
                Array::Microphones(places) => Box::new(Correlation::new(places, set_up, bins.clone(), bin_hz)),
                Array::BFormat(order) => Box::new(Intensity::new(*order)),
            },
            set_up: set_up.clone(),
            fft: Fft::new(size),
            window: hann(size),
            spectra: vec![vec![Complex32::ZERO; bins.len()]; channels],
            bins,
            bin_hz,
            hop: segment_s * rate_hz / frames_per_segment,
            segment_s,
            frames_per_segment: frames_per_segment as u64,
            held: vec![Vec::new(); channels],
            dropped: 0,
            frames: 0,
            power: (0.0, 0.0),
            channel_powers: vec![0.0; channels],
            heard: false,
        }
    }

    /// Takes more of each channel, and gives the segments that this completes.
    pub fn push(&mut self, planes: &[Vec<f32>]) -> Vec<Segment> {
        self.held.iter_mut().zip(planes).for_each(|(held, more)| held.extend(more));
        let mut segments = Vec::new();
        while self.next_frame() + self.window.len() <= self.held[0].len() {
            self.add_frame();
            segments.extend(self.frames.is_multiple_of(self.frames_per_segment).then(|| self.end_segment()));
        }
        let spent = self.next_frame().min(self.held[0].len());
        self.held.iter_mut().for_each(|held| drop(held.drain(..spent)));
        self.dropped += spent as u64;
        segments
    }

    /// The last segment, if the sound ends within one, and the direction of the whole unless it is all silent.
    pub fn finish(&mut self) -> (Option<Segment>, Option<Bearing>) {
        if self.frames == 0 {
            self.add_frame();
        }
        let last = (!self.frames.is_multiple_of(self.frames_per_segment)).then(|| self.end_segment());
        let peak = self.heard.then(|| self.finder.overall());
        (last, peak.map(|peak| self.bearing(peak)))
    }

    /// The numbers, from 1, of the channels that have been 80 dB below the loudest.
    pub fn dead_channels(&self) -> Vec<usize> {
        let loudest = self.channel_powers.iter().copied().fold(0.0, f64::max);
        (1..)
            .zip(&self.channel_powers)
            .filter(|&(_, &power)| power < 1e-8 * loudest)
            .map(|(number, _)| number)
            .collect()
    }

    fn next_frame(&self) -> usize {
        ((self.frames as f64 * self.hop) as u64 - self.dropped) as usize
    }

    fn add_frame(&mut self) {
        let start = self.next_frame();
        for ((held, spectrum), channel_power) in self.held.iter().zip(&mut self.spectra).zip(&mut self.channel_powers) {
            spectrum.copy_from_slice(&self.fft.windowed(&held[start..], &self.window)[self.bins.clone()]);
            let powers = spectrum.iter().map(Complex32::norm_sqr).zip(self.bins.clone());
            let (power, moment) =
                powers.fold((0.0, 0.0), |sums, (power, bin)| (sums.0 + power, sums.1 + power * bin as f32));
            *channel_power += f64::from(power);
            self.power = (self.power.0 + f64::from(power), self.power.1 + f64::from(moment) * self.bin_hz);
        }
        self.finder.add(&self.spectra);
        self.frames += 1;
    }

    fn end_segment(&mut self) -> Segment {
        let (number, frames) =
            ((self.frames - 1) / self.frames_per_segment, (self.frames - 1) % self.frames_per_segment + 1);
        let (power, moment) = std::mem::take(&mut self.power);
        // A Hann window keeps three eighths of the power, and a sine has half its bins' and half its peak's.
        let full_scale = 0.375 / 4.0 * (self.window.len() as f64).powi(2) * (frames as usize * self.held.len()) as f64;
        let level_db = level_db(power / full_scale);
        let peak = (level_db > SILENT_DB).then(|| self.finder.end_segment());
        self.finder.drop_segment();
        self.heard |= peak.is_some();
        Segment {
            start: rounded(number as f64 * self.segment_s, 4),
            duration: rounded(self.segment_s * frames as f64 / self.frames_per_segment as f64, 4),
            bearing: peak.map(|peak| self.bearing(peak)).unwrap_or_default(),
            level_db: rounded(level_db, 1),
            centroid_hz: moment / power.max(1e-100),
        }
    }

    fn bearing(&self, peak: Peak) -> Bearing {
        let direction = Some(peak.direction).filter(|_| peak.stands_out);
        let baseline = match &self.set_up.array {
            Array::Microphones(places) if places.len() == 2 => Some(places[1] - places[0]),
            _ => None,
        };
        Bearing {
            azimuth: direction.map(|direction| rounded(direction.azimuth_deg(), 2)),
            elevation: direction.map(|direction| rounded(direction.elevation_deg(), 2)),
            confidence: rounded(peak.confidence, 3),
            delay_us: direction
                .zip(baseline)
                .map(|(to, along)| rounded(1e6 * along.dot(to) / self.set_up.speed_of_sound, 2)),
        }
    }
}
