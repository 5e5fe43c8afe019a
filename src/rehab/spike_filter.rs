//! Leaves out a measure's spikes: ways out and back that are too quick for a limb, and so are slips of the follower.

/// A change that is faster than this may be the start of a spike. In the measure's units a second.
const DOUBTFUL_SPEED: f32 = 2.5;
/// No arm goes out by `LEAST_SPIKE` and comes back within this time.
const LONGEST_SPIKE_S: f64 = 0.34;
const LEAST_SPIKE: f32 = 0.25;
/// A spike is over when no more than this share of it is left.
const RETURNED_SHARE: f32 = 0.34;

/// A time, and the measure unless it could not be taken.
pub type Reading = (f64, Option<f32>);

/// The readings since a sudden change, which are held back until it is known to be a movement or a spike.
struct Doubt {
    /// The time and the value just before it.
    before: (f64, f32),
    readings: Vec<Reading>,
}

/// For a measure in which 1 is about a whole movement. Slow movement passes at once, and a sudden one a little late.
#[derive(Default)]
pub struct SpikeFilter {
    /// The last time that had a value, and that value.
    last: Option<(f64, f32)>,
    was_fast: bool,
    doubt: Option<Doubt>,
}

impl SpikeFilter {
    /// Gives the readings that can now be believed, in order of time.
    pub fn pass(&mut self, now_s: f64, value: Option<f32>) -> Vec<Reading> {
        if let Some(value) = value
            && let Some((last_s, last)) = self.last.replace((now_s, value))
        {
            let is_fast = (value - last).abs() > DOUBTFUL_SPEED * (now_s - last_s) as f32;
            if is_fast && !self.was_fast && self.doubt.is_none() {
                self.doubt = Some(Doubt { before: (last_s, last), readings: Vec::new() });
            }
            self.was_fast = is_fast;
        }
        let Some(mut doubt) = self.doubt.take() else { return vec![(now_s, value)] };
        doubt.readings.push((now_s, value));
        let (before_s, before) = doubt.before;
        let changes = doubt.readings.iter().filter_map(|&(_, value)| Some(value? - before));
        let peak = changes.max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0);
        let is_back = value.is_some_and(|value| (value - before) * peak.signum() <= RETURNED_SHARE * peak.abs());
        if is_back && peak.abs() >= LEAST_SPIKE {
            // Another spike may follow at once, and is measured from the same place.
            self.last = Some((now_s, before));
            self.was_fast = false;
            return vec![(now_s, Some(before))];
        }
        if is_back || now_s - before_s >= LONGEST_SPIKE_S {
            self.was_fast &= !is_back;
            return doubt.readings;
        }
        self.doubt = Some(doubt);
        Vec::new()
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::{PI, TAU};

    use super::*;

    /// Four seconds of it, and then the filter's output.
    fn filtered(frames_per_s: u32, measure: impl Fn(f64) -> f64) -> [Vec<Reading>; 2] {
        let times_s = (0..4 * frames_per_s).map(|frame| f64::from(frame) / f64::from(frames_per_s));
        let readings: Vec<Reading> = times_s.map(|time_s| (time_s, Some(measure(time_s) as f32))).collect();
        let mut filter = SpikeFilter::default();
        let passed = readings.iter().flat_map(|&(time_s, value)| filter.pass(time_s, value)).collect();
        [readings, passed]
    }

    #[test]
    fn a_spike_of_any_shape_either_way_is_left_out_at_any_frame_rate() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let frames_per_s = random.u32(12..=60);
            let [start_s, length_s] = [1.0 + random.f64(), 0.04 + 0.21 * random.f64()];
            let height = (0.6 + random.f64()) * if random.bool() { 1.0 } else { -1.0 };
            let roundness = 2.0 * random.f64();
            let [_, passed] = filtered(frames_per_s, |time_s| {
                let share = (time_s - start_s) / length_s;
                if (0.0..1.0).contains(&share) { height * (PI * share).sin().powf(roundness) } else { 0.0 }
            });
            // What is left is at most a slow first step and a spike too small to matter.
            assert!(passed.iter().all(|(_, value)| value.unwrap().abs() < 0.5), "{passed:?}");
        }
    }

    #[test]
    fn every_reading_of_a_real_movement_passes_however_brisk_it_is() {
        for frames_per_s in [10, 15, 25, 30, 60] {
            for period_s in [0.8, 1.0, 1.5, 3.0] {
                let [readings, passed] =
                    filtered(frames_per_s, |time_s| 0.7 * (TAU * time_s.min(3.0) / period_s).cos());
                assert_eq!(passed, readings, "{period_s} s at {frames_per_s} frames a second");
            }
        }
    }
}
