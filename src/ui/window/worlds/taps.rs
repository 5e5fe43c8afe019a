//! A tempo that is tapped.

/// The slowest and the fastest of `music.tempo`.
const BEATS_A_MINUTE: [f64; 2] = [30.0, 240.0];
const MOST_TAPS: usize = 8;
/// A gap that differs from the beat so far by more than this factor begins a new tempo.
const NEW_TEMPO_FACTOR: f64 = 1.5;

/// The times of the latest taps, in seconds.
#[derive(Default)]
pub struct Taps(Vec<f64>);

impl Taps {
    /// Gives the beats a minute, from the second tap on.
    pub fn tap(&mut self, now_s: f64) -> Option<f32> {
        let gap_s = now_s - self.0.last().unwrap_or(&now_s);
        if gap_s > NEW_TEMPO_FACTOR * 60.0 / BEATS_A_MINUTE[0] {
            self.0.clear();
        } else if self.beat_s().is_some_and(|beat_s| (gap_s / beat_s).max(beat_s / gap_s) > NEW_TEMPO_FACTOR) {
            // It may as well be the first after a pause, so the tempo waits for the next.
            self.0.clear();
        } else if self.0.len() == MOST_TAPS {
            self.0.remove(0);
        }
        self.0.push(now_s);
        Some((60.0 / self.beat_s()?).round().clamp(BEATS_A_MINUTE[0], BEATS_A_MINUTE[1]) as f32)
    }

    /// The slope of the line that fits the taps best.
    fn beat_s(&self) -> Option<f64> {
        let middle = 0.5 * (self.0.len() as f64 - 1.0);
        let places = || (0..self.0.len()).map(|at| at as f64 - middle);
        let rise: f64 = places().zip(&self.0).map(|(place, time_s)| place * time_s).sum();
        (self.0.len() > 1).then(|| rise / places().map(|place| place * place).sum::<f64>())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn uneven_taps_give_their_tempo_and_a_pause_or_a_new_pace_begins_again() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut taps = Taps::default();
        let mut now_s = 0.0;
        for (pause_s, tempo) in [(1.0, 100.0), (9.0, 180.0), (0.0, 60.0), (1.0, 72.0)] {
            now_s += pause_s;
            let mut tapped = Vec::new();
            for _ in 0..8 {
                now_s += 60.0 / tempo;
                tapped.push(taps.tap(now_s + 0.04 * (random.f64() - 0.5)));
            }
            assert!(tapped[0].is_none() && (f64::from(tapped[7].unwrap()) - tempo).abs() <= 2.0, "{tapped:?}");
        }
    }
}
