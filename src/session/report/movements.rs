//! The separate movements of a smoothed path, and their measures.

use std::ops::Range;

use serde::Serialize;

use super::scale::Scale;
use super::sparc::sparc;
use super::stretch::{RATE_HZ, Sample, Stretch, distance};
use crate::base::units::rounded;

/// A movement lasts while its speed is above this share of its peak.
const EDGE_SHARE: f64 = 0.05;
/// Anything less is jitter, in picture heights. On a noisy path these rise with the noise.
const LEAST_PEAK_SPEED: f64 = 0.015;
const LEAST_EXTENT: f64 = 0.012;
const LEAST_DURATION_S: f64 = 0.12;
/// The same for a body, in shoulder widths: about 3.5 cm, which is more than breathing and sway.
const LEAST_PEAK_SHOULDERS: f64 = 0.1;
const LEAST_EXTENT_SHOULDERS: f64 = 0.1;
/// A movement is cut off if it has this share of its peak speed where its stretch begins or ends.
const CUT_OFF_SHARE: f64 = 0.25;
/// In shoulder widths: twice the way after which one hand is chosen and the other leaves the track.
pub const FIRST_INCH_SHOULDERS: f64 = 0.3;
/// A hand has turned back if it slows to this share of the peak, and its ways before and after are over 120 degrees apart.
const TURNING_SHARE: f64 = 0.2;
const TURNING_COSINE: f64 = -0.5;
/// Those ways are taken over this time, and no speed within it is lower than at the turn.
const TURNING_S: f64 = 0.25;
/// What comes this close to a movement, and is less than this share of it, is the hand's settling or setting off.
const SETTLING_S: f64 = 0.25;
const SETTLING_SHARE: f64 = 1.0 / 3.0;
/// At either end of a movement, a way this short is the follower's drift: about a centimetre.
const DRIFT_SHOULDERS: f64 = 0.03;
/// A speed of this share of the peak is plainly the movement's, and never drift.
const PLAIN_SHARE: f64 = 0.25;
/// An end is not drawn in to a speed above this share of the peak: that is a dip within the movement.
const FALLEN_SHARE: f64 = 0.15;
/// Of its duration: what a smooth reach takes to slow from there to its edge.
const LINGERING_SHARE: f64 = 0.04;
/// A peak of speed counts if it stands out by this share of the highest.
const PROMINENCE: f64 = 0.1;

/// The measures of one movement, from rest to rest. Lengths are in picture heights, unless their names say otherwise.
#[derive(Clone, Debug, Serialize)]
pub struct Movement {
    pub mover: u32,
    pub start: f64,
    pub duration: f64,
    pub distance: f64,
    pub peak_speed: f64,
    pub mean_speed: f64,
    /// `None` if it ends where it began.
    pub path_ratio: Option<f64>,
    pub speed_peaks: usize,
    pub sparc: Option<f64>,
    pub part: Option<&'static str>,
    pub distance_shoulders: Option<f64>,
    pub peak_speed_shoulders: Option<f64>,
    pub mean_speed_shoulders: Option<f64>,
    /// Its start or its end was not seen.
    pub cut_off: bool,
    /// The furthest that it gets from its start.
    #[serde(skip)]
    pub extent: f64,
}

impl Movement {
    pub fn end(&self) -> f64 {
        self.start + self.duration
    }
}

/// In order of time. `scale` is that of the body whose part it is.
pub fn find(stretch: &Stretch, scale: Option<&Scale>) -> Vec<Movement> {
    let least_peak = scale.map_or(LEAST_PEAK_SPEED, |scale| LEAST_PEAK_SHOULDERS * scale.usual);
    let spans = spans(stretch, least_peak, scale.is_some());
    let mut movements: Vec<Movement> = spans.into_iter().filter_map(|span| measure(stretch, span, scale)).collect();
    movements.sort_by(|a, b| a.start.total_cmp(&b.start));
    if scale.is_some() { without_settling(&movements) } else { movements }
}

/// The fastest is found first, and takes in everything up to where its speed has fallen away.
fn spans(stretch: &Stretch, least_peak: f64, ends_at_turns: bool) -> Vec<Range<usize>> {
    let samples = &stretch.samples;
    let speed = |at: usize| samples[at].speed;
    let mut peaks: Vec<usize> =
        (0..samples.len()).filter(|&at| speed(at) > least_peak.max(4.5 * stretch.speed_noise)).collect();
    peaks.sort_by(|&a, &b| speed(b).total_cmp(&speed(a)));
    let mut taken = vec![false; samples.len()];
    let mut spans = Vec::new();
    for peak in peaks {
        if taken[peak] {
            continue;
        }
        let edge = (EDGE_SHARE * speed(peak)).max(1.5 * stretch.speed_noise);
        let turns = |at: usize| ends_at_turns && speed(at) < TURNING_SHARE * speed(peak) && turns_back(samples, at);
        let goes_on = |&at: &usize| !taken[at] && speed(at) >= edge && !turns(at);
        let span =
            peak - (0..peak).rev().take_while(goes_on).count()..peak + (peak..taken.len()).take_while(goes_on).count();
        taken[span.clone()].fill(true);
        spans.push(span);
    }
    spans
}

/// Noise can hold the speed of a slow movement just above its edge. So each end is drawn in to where the speed first
/// stops falling, if the hand lingers within `drift` of there.
fn without_drift(samples: &[Sample], span: Range<usize>, drift: f64) -> Range<usize> {
    let own = &samples[span.clone()];
    let peak = own.iter().map(|sample| sample.speed).fold(0.0, f64::max);
    let is_plain = |sample: &Sample| sample.speed >= PLAIN_SHARE * peak;
    let (Some(mut first), Some(mut last)) = (own.iter().position(is_plain), own.iter().rposition(is_plain)) else {
        return span;
    };
    let goes_on = |at: usize, next: usize| own[next].speed < own[at].speed || own[at].speed > FALLEN_SHARE * peak;
    while first > 0 && goes_on(first, first - 1) {
        first -= 1;
    }
    while last + 1 < own.len() && goes_on(last, last + 1) {
        last += 1;
    }
    let end = |inner: usize, outer: usize| {
        let lingers = inner.abs_diff(outer) as f64 > LINGERING_SHARE * own.len() as f64;
        span.start + if lingers && distance(own[inner].place, own[outer].place) < drift { inner } else { outer }
    };
    end(first, 0)..end(last, own.len() - 1) + 1
}

fn turns_back(samples: &[Sample], at: usize) -> bool {
    let reach = (TURNING_S * RATE_HZ) as usize;
    let around = &samples[at.saturating_sub(reach)..samples.len().min(at + reach + 1)];
    let [before, here, after] = [around[0].place, samples[at].place, around[around.len() - 1].place];
    let product: f64 = (0..3).map(|axis| (here[axis] - before[axis]) * (after[axis] - here[axis])).sum();
    product < TURNING_COSINE * distance(before, here) * distance(here, after)
        && around.iter().all(|sample| sample.speed >= samples[at].speed)
}

fn measure(stretch: &Stretch, whole: Range<usize>, scale: Option<&Scale>) -> Option<Movement> {
    // Smoothness is taken with the drift, since an end that is drawn in is a step, which would look rough.
    let whole_speeds: Vec<f64> = stretch.samples[whole.clone()].iter().map(|sample| sample.speed).collect();
    let span = match scale {
        Some(scale) => without_drift(&stretch.samples, whole, DRIFT_SHOULDERS * scale.usual),
        None => whole,
    };
    let samples = &stretch.samples[span.clone()];
    let first = samples.first()?;
    let last = samples.last()?;
    let duration = last.time_s - first.time_s;
    let straight = distance(first.place, last.place);
    let extent = samples.iter().map(|sample| distance(first.place, sample.place)).fold(0.0, f64::max);
    let speeds: Vec<f64> = samples.iter().map(|sample| sample.speed).collect();
    let peak_speed = speeds.iter().copied().fold(0.0, f64::max);
    let cut_off = (span.start == 0 && first.speed > CUT_OFF_SHARE * peak_speed)
        || (span.end == stretch.samples.len() && last.speed > CUT_OFF_SHARE * peak_speed);
    let shoulders = scale.map(|scale| scale.at(first.time_s + duration / 2.0));
    let least_shoulders = if cut_off { FIRST_INCH_SHOULDERS } else { LEAST_EXTENT_SHOULDERS };
    let least_extent = shoulders.map_or(LEAST_EXTENT, |shoulders| least_shoulders * shoulders);
    if duration < LEAST_DURATION_S || extent < least_extent.max(8.0 * stretch.noise) {
        return None;
    }
    let length: f64 = samples.array_windows().map(|[a, b]| distance(a.place, b.place)).sum();
    let in_shoulders = |heights: f64| shoulders.map(|shoulders| rounded(heights / shoulders, 4));
    Some(Movement {
        mover: stretch.id,
        start: rounded(first.time_s, 3),
        duration: rounded(duration, 3),
        distance: rounded(straight, 4),
        peak_speed: rounded(peak_speed, 4),
        mean_speed: rounded(length / duration, 4),
        path_ratio: (straight > 0.02 * length).then(|| rounded(length / straight, 4)),
        speed_peaks: count_peaks(&speeds, (PROMINENCE * peak_speed).max(4.0 * stretch.speed_noise)),
        sparc: sparc(&whole_speeds, RATE_HZ).map(|sparc| rounded(sparc, 4)),
        part: None,
        distance_shoulders: in_shoulders(straight),
        peak_speed_shoulders: in_shoulders(peak_speed),
        mean_speed_shoulders: in_shoulders(length / duration),
        cut_off,
        extent,
    })
}

fn without_settling(movements: &[Movement]) -> Vec<Movement> {
    let is_settling = |at: usize| {
        let own = &movements[at];
        movements[at.saturating_sub(1)..movements.len().min(at + 2)].iter().any(|other| {
            let apart_s = (own.start - other.end()).max(other.start - own.end());
            apart_s < SETTLING_S && own.extent < SETTLING_SHARE * other.extent
        })
    };
    (0..movements.len()).filter(|&at| !is_settling(at)).map(|at| movements[at].clone()).collect()
}

fn count_peaks(speeds: &[f64], prominence: f64) -> usize {
    let mut count = 1;
    let mut rising = true;
    let mut turn = 0.0f64;
    for &speed in speeds {
        turn = if rising { turn.max(speed) } else { turn.min(speed) };
        if (speed - turn).abs() > prominence {
            rising = !rising;
            turn = speed;
            if rising {
                count += 1;
            }
        }
    }
    count
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::session::report::scale::USUAL_SHOULDERS;
    use crate::session::report::track::RawPoint;

    fn minimum_jerk(share: f64) -> f64 {
        let t = share.clamp(0.0, 1.0);
        t.powi(3) * (10.0 - 15.0 * t + 6.0 * t * t)
    }

    /// `x` is in picture widths. The noise is 0.0007 of the picture.
    fn movements(seed: u64, seconds: f64, x: impl Fn(f64) -> f64) -> Vec<Movement> {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut noise = || 0.0007 * ((0..12).map(|_| random.f64()).sum::<f64>() - 6.0);
        let times = (0..(30.0 * seconds) as u32).map(|frame| f64::from(frame) / 30.0);
        let point = |time_s| RawPoint {
            time_s,
            place: [(x(time_s) + noise()) * 4.0 / 3.0, 0.5 + noise(), 0.0],
            ..RawPoint::default()
        };
        find(&Stretch::new(&times.map(point).collect::<Vec<_>>(), USUAL_SHOULDERS), None)
    }

    #[test]
    fn five_reaches_are_five_smooth_straight_movements() {
        for (seed, reach_s) in (0..24).zip([0.6, 1.0, 1.5, 2.5].into_iter().cycle()) {
            let period_s = reach_s + 1.0;
            let path = |time_s: f64| {
                (0..5)
                    .map(|k| 0.6 * (-1f64).powi(k) * minimum_jerk((time_s - 1.0 - f64::from(k) * period_s) / reach_s))
                    .sum::<f64>()
                    + 0.2
            };
            let found = movements(seed, 1.0 + 5.0 * period_s, path);
            assert_eq!(found.len(), 5, "{reach_s} s");
            for movement in found {
                assert!(
                    (movement.sparc.unwrap() + 1.41).abs() < 0.1
                        && movement.path_ratio.unwrap() < 1.03
                        && movement.speed_peaks == 1,
                    "{movement:?}"
                );
                assert!(
                    (movement.peak_speed * reach_s / 1.5 - 1.0).abs() < 0.1
                        && (movement.duration / reach_s - 0.88).abs() < 0.1,
                    "{movement:?}"
                );
            }
        }
    }

    #[test]
    fn two_overlapping_pushes_are_one_rougher_movement() {
        for seed in 0..10 {
            let smooth = movements(seed, 3.0, |time_s| 0.6 * minimum_jerk(time_s - 1.0));
            let pushed = movements(seed, 3.5, |time_s| {
                0.3 * (minimum_jerk((time_s - 1.0) / 0.8) + minimum_jerk((time_s - 1.6) / 0.8))
            });
            assert!(
                pushed.len() == 1
                    && pushed[0].speed_peaks == 2
                    && pushed[0].sparc.unwrap() < smooth[0].sparc.unwrap() - 0.2,
                "{pushed:?}"
            );
        }
    }

    #[test]
    fn noise_alone_is_no_movement() {
        assert!(movements(1, 120.0, |_| 0.5).is_empty());
    }
}
