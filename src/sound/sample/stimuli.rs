//! The built-in sounds.

use std::f32::consts::TAU;

type Make = fn(f32) -> Vec<f32>;
pub const BUILT_IN: &[(&str, Make)] = &[("ping", ping), ("noise", noise)];

fn times(length_s: f32, rate_hz: f32) -> impl Iterator<Item = f32> {
    (0..(length_s * rate_hz).round() as u32).map(move |frame| frame as f32 / rate_hz)
}

/// Like a sonar's, but with upper partials, which the head and the pinna need in order to shape it.
fn ping(rate_hz: f32) -> Vec<f32> {
    const LENGTH_S: f32 = 0.5;
    const HZ: f32 = 1000.0;
    let sample = |time_s: f32| {
        let harmonics = (1..=12u8).map(f32::from).filter(|k| k * HZ < 0.45 * rate_hz);
        let sum: f32 = harmonics
            .map(|k| {
                (TAU * (k * HZ * time_s).fract() + 0.3 * k * k).sin() * (-time_s * (6.0 + 1.2 * k)).exp() / k.powf(0.8)
            })
            .sum();
        0.12 * sum * (time_s / 0.003).min((LENGTH_S - time_s) / 0.05).min(1.0)
    };
    times(LENGTH_S, rate_hz).map(sample).collect()
}

/// White, and quiet enough to be brought to 20 cm without meeting the limiter.
fn noise(rate_hz: f32) -> Vec<f32> {
    const LENGTH_S: f32 = 0.4;
    const RAMP_S: f32 = 0.03;
    let mut random = fastrand::Rng::with_seed(400);
    times(LENGTH_S, rate_hz)
        .map(|time_s| 0.08 * (random.f32() - 0.5) * (time_s.min(LENGTH_S - time_s) / RAMP_S).min(1.0))
        .collect()
}
