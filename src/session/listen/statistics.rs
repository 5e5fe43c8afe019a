//! Estimates with their 95 % confidence intervals.

use serde::Serialize;
use statrs::distribution::{ContinuousCDF, StudentsT};

const Z: f64 = 1.959_964;

/// A value and the ends of its interval.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Estimate {
    pub value: f64,
    /// `None` if there are too few trials to say.
    pub low: Option<f64>,
    pub high: Option<f64>,
}

impl Estimate {
    fn around(value: f64, margin: Option<f64>) -> Self {
        Self { value, low: margin.map(|margin| value - margin), high: margin.map(|margin| value + margin) }
    }
}

fn average(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len();
    values.sum::<f64>() / count as f64
}

/// By Student's t.
pub fn mean(values: &[f64]) -> Estimate {
    let count = values.len();
    let mean = average(values.iter().copied());
    let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
    Estimate::around(mean, (count > 1).then(|| student(count - 1) * (squares / (count * (count - 1)) as f64).sqrt()))
}

/// Per cent, with Wilson's interval.
pub fn share(right: usize, count: usize) -> Estimate {
    let n = count as f64;
    let p = right as f64 / n;
    let bound = |side: f64| {
        Some(
            100.0 * (p + Z * Z / (2.0 * n) + side * Z * (p * (1.0 - p) / n + Z * Z / (4.0 * n * n)).sqrt())
                / (1.0 + Z * Z / n),
        )
    };
    Estimate { value: 100.0 * p, low: bound(-1.0), high: bound(1.0) }
}

/// The least-squares slope of y on x, and Pearson's correlation with Fisher's interval. Neither exists if nothing varies.
pub fn regression(points: &[[f64; 2]]) -> [Option<Estimate>; 2] {
    let count = points.len();
    let means = [0, 1].map(|axis| average(points.iter().map(|point| point[axis])));
    let sum =
        |a: usize, b: usize| points.iter().map(|point| (point[a] - means[a]) * (point[b] - means[b])).sum::<f64>();
    let xx = sum(0, 0);
    let xy = sum(0, 1);
    let yy = sum(1, 1);
    let slope_margin =
        (count > 2).then(|| student(count - 2) * ((yy - xy * xy / xx).max(0.0) / (count - 2) as f64 / xx).sqrt());
    let r = (xy / (xx * yy).sqrt()).clamp(-1.0, 1.0);
    let bound = |side: f64| (count > 3).then(|| (r.atanh() + side * Z / (count as f64 - 3.0).sqrt()).tanh());
    [
        (xx > 1e-9).then(|| Estimate::around(xy / xx, slope_margin)),
        (xx.min(yy) > 1e-9).then(|| Estimate { value: r, low: bound(-1.0), high: bound(1.0) }),
    ]
}

/// The t that 95 % of the distribution lies within. It is not a number if there is no degree of freedom.
fn student(freedom: usize) -> f64 {
    StudentsT::new(0.0, 1.0, freedom as f64).map_or(f64::NAN, |t| t.inverse_cdf(0.975))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tables_values() {
        for (freedom, t) in [(1, 12.7062), (2, 4.3027), (9, 2.2622), (29, 2.0452), (1000, 1.9623), (100_000, 1.96)] {
            assert!((student(freedom) - t).abs() < 1e-3, "{freedom}");
        }
        let Estimate { low, high, .. } = share(8, 10);
        assert!((low.unwrap() - 49.016).abs() < 0.01 && (high.unwrap() - 94.332).abs() < 0.01);
        assert!(mean(&[3.0]).low.is_none() && regression(&[[1.0, 2.0], [2.0, 2.0]])[1].is_none());
    }
}
