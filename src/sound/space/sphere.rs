//! The exact response of a rigid sphere to a near source, divided by that to a far one (Duda and Martens, 1998).

use realfft::num_complex::Complex64;

use crate::base::dsp::{Complex32, Fft};

/// The length of the FIR filter that approximates the response.
pub const LENGTH_S: f32 = 0.022;
/// The series is cut off after this many terms if it has not converged.
const MOST_TERMS: u32 = 2000;

/// `rho` is the distance in radii, and `mu` the sphere's circumference in wavelengths.
pub fn near_over_far(rho: f64, mu: f64, incidence_deg: f64) -> f64 {
    let i = Complex64::I;
    let cosine = incidence_deg.to_radians().cos();
    // Hankel functions overflow, so only the ratios of each to the one before are carried.
    let mut at_surface = -i;
    let mut at_source = -i;
    // h(mu rho) / h(mu) and 1 / h(mu) for the order in hand, each with the constants of its sum.
    let mut near_factor = Complex64::from(1.0 / mu);
    let mut far_factor = near_factor;
    let mut legendre = 1.0;
    let mut legendre_before = 0.0;
    let mut near = Complex64::ZERO;
    let mut far = Complex64::ZERO;
    for m in (0..MOST_TERMS).map(f64::from) {
        let weight = (2.0 * m + 1.0) / (at_surface.inv() - (m + 1.0) / mu);
        near += weight * near_factor * legendre;
        far += weight * far_factor * legendre;
        if m > mu
            && (weight * near_factor).norm() < 1e-7 * near.norm()
            && (weight * far_factor).norm() < 1e-7 * far.norm()
        {
            break;
        }
        at_surface = (2.0 * m + 1.0) / mu - at_surface.inv();
        at_source = (2.0 * m + 1.0) / (mu * rho) - at_source.inv();
        near_factor = near_factor * at_source / at_surface;
        far_factor = far_factor * -i / at_surface;
        let legendre_next = ((2.0 * m + 1.0) * cosine * legendre - m * legendre_before) / (m + 1.0);
        legendre_before = legendre;
        legendre = legendre_next;
    }
    near.norm() / far.norm()
}

/// The minimum-phase filter with the gain of [`near_over_far`], by way of the cepstrum.
pub fn impulse_response(rho: f32, incidence_deg: f32, mu_per_hz: f32, rate_hz: f32) -> Vec<f32> {
    let length = (LENGTH_S * rate_hz) as usize;
    let size = (4 * length).next_power_of_two();
    let mut fft = Fft::new(size);
    let log_gain = |bin: usize| {
        near_over_far(
            rho.into(),
            f64::from((bin as f32).max(0.01) * rate_hz / size as f32 * mu_per_hz),
            incidence_deg.into(),
        )
        .ln() as f32
    };
    let cepstrum = fft.inverse((0..=size / 2).map(|bin| Complex32::from(log_gain(bin)))).to_vec();
    let causal = cepstrum
        .iter()
        .take(size / 2)
        .enumerate()
        .map(|(at, value)| value / size as f32 * if at == 0 { 1.0 } else { 2.0 });
    let bins: Vec<Complex32> = fft.forward(causal).iter().map(|bin| bin.exp()).collect();
    fft.inverse(bins)[..length].iter().map(|tap| tap / size as f32).collect()
}
