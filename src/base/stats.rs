//! The figures of `--stats`. Any thread may add to them, the audio callback too, and they never grow.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use serde_json::{Value, json};

use crate::base::units::rounded;

/// Each bucket is 1 % wider than the last, from a microsecond to ten minutes.
const BUCKETS: usize = 2048;
const BUCKETS_AN_E_FOLD: f64 = 100.0;

/// Counts of durations, from which quantiles are read.
pub struct Histogram([AtomicU64; BUCKETS]);

impl Default for Histogram {
    fn default() -> Self {
        Self([const { AtomicU64::new(0) }; BUCKETS])
    }
}

impl Histogram {
    pub fn add(&self, time: Duration) {
        let bucket = ((time.as_secs_f64() * 1e6).ln() * BUCKETS_AN_E_FOLD).round() as usize;
        self.0[bucket.min(BUCKETS - 1)].fetch_add(1, Relaxed);
    }

    /// `None` if nothing was added.
    pub fn quantile_ms(&self, share: f64) -> Option<f64> {
        let total: u64 = self.0.iter().map(|count| count.load(Relaxed)).sum();
        let mut so_far = 0;
        for (bucket, count) in self.0.iter().enumerate() {
            so_far += count.load(Relaxed);
            if so_far > 0 && so_far as f64 >= share * total as f64 {
                return Some(rounded((bucket as f64 / BUCKETS_AN_E_FOLD).exp() / 1000.0, 3));
            }
        }
        None
    }

    fn to_json(&self) -> Value {
        json!({ "p50": self.quantile_ms(0.5), "p99": self.quantile_ms(0.99) })
    }
}

/// A count that any thread may add to.
#[derive(Default)]
pub struct Counter(AtomicU64);

impl Counter {
    pub fn add(&self, count: u64) {
        self.0.fetch_add(count, Relaxed);
    }

    pub fn get(&self) -> u64 {
        self.0.load(Relaxed)
    }
}

/// What a session counts and times about itself.
#[derive(Default)]
pub struct Stats {
    pub frames: Counter,
    pub frames_dropped: Counter,
    pub underruns: Counter,
    /// From a picture in memory to its movers.
    pub vision: Histogram,
    /// From receiving a frame to handing its first sample to the sound device.
    pub latency: Histogram,
    /// From there to the speaker, by the device's own account.
    pub device_latency: Histogram,
}

impl Stats {
    pub fn to_json(&self) -> Value {
        json!({
            "frames": self.frames.get(),
            "frames_dropped": self.frames_dropped.get(),
            "underruns": self.underruns.get(),
            "vision_ms": self.vision.to_json(),
            "latency_ms": self.latency.to_json(),
            "device_latency_ms": self.device_latency.quantile_ms(0.5),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_are_right_to_a_per_cent() {
        let histogram = Histogram::default();
        assert_eq!(histogram.quantile_ms(0.5), None);
        for ms in 0..=200 {
            histogram.add(Duration::from_millis(ms));
        }
        assert!((histogram.quantile_ms(0.5).unwrap() - 100.0).abs() <= 1.0);
        assert!((histogram.quantile_ms(0.99).unwrap() - 198.0).abs() <= 2.0);
    }
}
