//! Spectral arc length (Balasubramanian, Melendez-Calderon, Roby-Brami and Burdet, 2015).

use realfft::RealFftPlanner;

const HIGHEST_HZ: f64 = 10.0;
const LEAST_MAGNITUDE: f64 = 0.05;
const PADDING: usize = 16;

/// The smoothness of evenly sampled speed: about -1.4 for one smooth reach, and lower for anything rougher.
pub fn sparc(speed: &[f64], rate_hz: f64) -> Option<f64> {
    let size = PADDING * speed.len().next_power_of_two();
    let fft = RealFftPlanner::new().plan_fft_forward(size);
    let mut bins = fft.make_output_vec();
    let mut padded = speed.to_vec();
    padded.resize(size, 0.0);
    fft.process(&mut padded, &mut bins).ok()?;
    let top = bins.iter().map(|bin| bin.norm()).fold(0.0, f64::max);
    let curve: Vec<f64> =
        bins.iter().take(1 + (HIGHEST_HZ * size as f64 / rate_hz) as usize).map(|bin| bin.norm() / top).collect();
    let strong = |magnitude: &f64| *magnitude >= LEAST_MAGNITUDE;
    let curve = &curve[curve.iter().position(strong)?..=curve.iter().rposition(strong)?];
    (curve.len() > 1)
        .then(|| -curve.array_windows().map(|[a, b]| (b - a).hypot(1.0 / (curve.len() - 1) as f64)).sum::<f64>())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_reference_values() {
        let gaussian: Vec<f64> = (-100..100).map(|t| (-5.0 * (f64::from(t) / 100.0).powi(2)).exp()).collect();
        assert!((sparc(&gaussian, 100.0).unwrap() + 1.41403).abs() < 1e-5);
        let minimum_jerk: Vec<f64> =
            (0..=100).map(|t| f64::from(t) / 100.0).map(|t| 30.0 * (t * (1.0 - t)).powi(2)).collect();
        assert!((sparc(&minimum_jerk, 100.0).unwrap() + 1.406).abs() < 5e-4);
        assert_eq!(sparc(&[0.0; 50], 100.0), None);
    }
}
