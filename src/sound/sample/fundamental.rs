//! A sound's fundamental frequency, by YIN (de Cheveigné and Kawahara, 2002).

use crate::base::dsp::rms;
use crate::base::units::quantile;

const LOWEST_HZ: f32 = 30.0;
/// A frame is periodic if its normalised difference falls under this.
const THRESHOLD: f32 = 0.15;
const FRAMES: usize = 9;

/// The median over its loudest frames, if most of those are periodic.
pub fn detect(samples: &[f32], rate_hz: f32) -> Option<f32> {
    let longest = ((rate_hz / LOWEST_HZ) as usize).min(samples.len() / 2);
    let mut frames: Vec<(f32, &[f32])> =
        samples.chunks_exact((2 * longest).max(1)).map(|frame| (rms(frame), frame)).collect();
    frames.sort_by(|a, b| b.0.total_cmp(&a.0));
    let loudest = frames.first()?.0;
    frames.retain(|(level, _)| *level > 0.1 * loudest);
    frames.truncate(FRAMES);
    let periods: Vec<f64> = frames.iter().filter_map(|(_, frame)| period(frame)).map(f64::from).collect();
    quantile(periods.iter().copied(), 0.5)
        .filter(|_| 2 * periods.len() > frames.len())
        .map(|period| rate_hz / period as f32)
}

/// The frame's period in samples, if it is periodic.
fn period(frame: &[f32]) -> Option<f32> {
    let half = frame.len() / 2;
    let differences: Vec<f32> =
        (0..half).map(|lag| frame[..half].iter().zip(&frame[lag..]).map(|(a, b)| (a - b) * (a - b)).sum()).collect();
    // The bottom of the parabola through a lag and its neighbours.
    let dip = |lag: usize| {
        let [before, at, after] = *differences.get(lag - 1..)?.first_chunk()?;
        let offset = 0.5 * (before - after) / (before - 2.0 * at + after);
        (at < before && at <= after).then_some((lag as f32 + offset, at - 0.25 * (before - after) * offset))
    };
    let mut total = 0.0;
    let mut first_dip = None;
    for (lag, difference) in differences.iter().enumerate().skip(1) {
        total += difference;
        if let Some((period, depth)) = dip(lag)
            && depth * (lag as f32) < THRESHOLD * total
        {
            first_dip = Some(period);
            break;
        }
    }
    let period = first_dip?;
    // Measuring the dip several periods later divides its error by their number.
    let times = (0.8 * half as f32 / period).floor().clamp(1.0, 8.0);
    let later = (times * period).round() as usize;
    Some((later.max(2) - 1..=later + 1).find_map(dip).map_or(period, |(lag, _)| lag / times))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_periodic_sound_is_found_within_a_few_cents_even_without_its_fundamental() {
        let mut random = fastrand::Rng::with_seed(14);
        for turn in 0..20u8 {
            let hz = 40.0 * 60f32.powf(random.f32());
            let gains: [f32; 4] = std::array::from_fn(|_| 0.3 + random.f32());
            let sample = |at: u16| {
                (1 + turn % 2..)
                    .zip(gains)
                    .map(|(k, gain)| {
                        gain * (std::f32::consts::TAU * f32::from(k) * hz * f32::from(at) / 48_000.0).sin()
                    })
                    .sum()
            };
            let found = detect(&(0..9600).map(sample).collect::<Vec<f32>>(), 48_000.0).unwrap();
            assert!((1200.0 * (found / hz).log2()).abs() < 3.0, "{found} for {hz}");
        }
        assert!([&[][..], &[0.5], &[0.0; 5000]].iter().all(|samples| detect(samples, 48_000.0).is_none()));
    }
}
