//! Cuts the channels into frames and segments, and has a method find each segment's direction.

use std::ops::Range;

use serde::Serialize;

use super::array::Array;
use super::correlation::Correlation;
use super::direction::Direction;
use super::estimator::{DirectionEstimator, Peak};
use super::intensity::Intensity;
use super::set_up::SetUp;
use crate::base::dsp::{Complex32, Fft, hann};
use crate::base::units::rounded;
use crate::hearing::acoustics::level_db;

/// A frame is at least this long, and this many times the longest delay across the array.
const FRAME_S: f64 = 0.02;
const FRAME_DELAYS: f64 = 8.0;
const LOWEST_HZ: f64 = 80.0;
const HIGHEST_HZ: f64 = 16_000.0;
/// The share of the sample rate above which a converter's filter bends the phase.
const HIGHEST_SHARE: f64 = 0.46;
/// Against a full-scale sine. The dither of 16 bits is below it.
const SILENT_DB: f64 = -88.0;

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

/// The direction and the level of one stretch of the sound.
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

/// Takes the channels as they come, in pieces of any size, and gives a direction for each segment.
pub struct Locator {
    set_up: SetUp,
    estimator: Box<dyn DirectionEstimator>,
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
    power: f64,
    moment: f64,
    channel_powers: Vec<f64>,
    heard: bool,
}

impl Locator {
    pub fn new(set_up: &SetUp, rate_hz: u32, segment_s: f64) -> Self {
        let rate_hz = f64::from(rate_hz);
        let channels = set_up.array.channels();
        let frame_s = FRAME_S.max(FRAME_DELAYS * set_up.array.size_m() / set_up.speed_of_sound);
        let size = ((frame_s * rate_hz) as usize).next_power_of_two();
        let bin_hz = rate_hz / size as f64;
        // An offset leaks into bin 1.
        let bins = ((LOWEST_HZ / bin_hz) as usize).max(2)..(HIGHEST_HZ.min(HIGHEST_SHARE * rate_hz) / bin_hz) as usize;
        let frames_per_segment = (2.0 * segment_s * bin_hz).ceil().max(2.0);
        Self {
            estimator: match &set_up.array {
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
            power: 0.0,
            moment: 0.0,
            channel_powers: vec![0.0; channels],
            heard: false,
        }
    }

    /// Takes more of each channel, and gives the segments that this completes.
    pub fn push(&mut self, planes: &[Vec<f32>]) -> Vec<Segment> {
        for (held, more) in self.held.iter_mut().zip(planes) {
            held.extend(more);
        }
        let mut segments = Vec::new();
        while self.next_frame() + self.window.len() <= self.held[0].len() {
            self.add_frame();
            if self.frames.is_multiple_of(self.frames_per_segment) {
                segments.push(self.end_segment());
            }
        }
        let spent = self.next_frame().min(self.held[0].len());
        for held in &mut self.held {
            held.drain(..spent);
        }
        self.dropped += spent as u64;
        segments
    }

    /// The last segment, if the sound ends within one, and the direction of the whole unless it is all silent.
    pub fn finish(&mut self) -> (Option<Segment>, Option<Bearing>) {
        if self.frames == 0 {
            self.add_frame();
        }
        let last = if self.frames.is_multiple_of(self.frames_per_segment) { None } else { Some(self.end_segment()) };
        if !self.heard {
            return (last, None);
        }
        let peak = self.estimator.overall();
        (last, Some(self.bearing(peak)))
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
            let mut power = 0.0;
            let mut moment = 0.0;
            for (value, bin) in spectrum.iter().zip(self.bins.clone()) {
                let own = value.norm_sqr();
                power += own;
                moment += own * bin as f32;
            }
            *channel_power += f64::from(power);
            self.power += f64::from(power);
            self.moment += f64::from(moment) * self.bin_hz;
        }
        self.estimator.add(&self.spectra);
        self.frames += 1;
    }

    fn end_segment(&mut self) -> Segment {
        let number = (self.frames - 1) / self.frames_per_segment;
        let frames = (self.frames - 1) % self.frames_per_segment + 1;
        let power = std::mem::take(&mut self.power);
        let moment = std::mem::take(&mut self.moment);
        // A Hann window keeps three eighths of the power, and a sine has half its bins' and half its peak's.
        let full_scale = 0.375 / 4.0 * (self.window.len() as f64).powi(2) * (frames as usize * self.held.len()) as f64;
        let level_db = level_db(power / full_scale);
        let peak = if level_db > SILENT_DB { Some(self.estimator.end_segment()) } else { None };
        self.estimator.drop_segment();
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
        let direction = if peak.stands_out { Some(peak.direction) } else { None };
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
