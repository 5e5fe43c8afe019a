//! Roughness, by the model of Daniel and Weber (1997).

use std::f32::consts::TAU;

use super::Curve;
use super::envelopes::{Envelopes, Modulation, centre_bark};

pub const FRAME_S: f64 = 0.2;
/// Makes 1 kHz at 60 dB, fully modulated at 70 Hz, one asper, which is the unit's definition. The authors' is 0.25.
const SCALE: f32 = 0.1984;
/// The outer and middle ear: Bark and dB.
const EAR: Curve = Curve(
    &[
        0.0, 10.0, 12.0, 13.0, 14.0, 15.0, 16.0, 16.5, 17.0, 18.0, 18.5, 19.0, 20.0, 21.0, 21.5, 22.0, 22.5, 23.0,
        23.5, 24.0, 25.0, 26.0,
    ],
    &[
        0.0, 0.0, 1.15, 2.31, 3.85, 5.62, 6.92, 7.38, 6.92, 4.23, 2.31, 0.0, -1.43, -2.59, -3.57, -5.19, -7.41, -11.3,
        -20.0, -40.0, -130.0, -999.0,
    ],
);
/// Each channel's weight, by its Bark.
const WEIGHTS: Curve = Curve(
    &[0.0, 1.0, 2.5, 4.9, 6.5, 8.0, 9.0, 10.0, 11.0, 11.5, 13.0, 17.5, 21.0, 24.0],
    &[0.0, 0.35, 0.7, 0.7, 1.1, 1.25, 1.26, 1.18, 1.08, 1.0, 0.66, 0.46, 0.38, 0.3],
);
/// The envelope's band-pass (hertz and gain), after the number of the last channel that it serves.
const FILTERS: [(usize, Curve); 5] = [
    (
        4,
        Curve(
            &[0.0, 17.0, 23.0, 25.0, 32.0, 37.0, 48.0, 67.0, 90.0, 114.0, 171.0, 206.0, 247.0, 294.0, 358.0],
            &[0.0, 0.8, 0.95, 0.975, 1.0, 0.975, 0.9, 0.8, 0.7, 0.6, 0.4, 0.3, 0.2, 0.1, 0.0],
        ),
    ),
    (
        15,
        Curve(
            &[0.0, 32.0, 43.0, 56.0, 69.0, 92.0, 120.0, 142.0, 165.0, 231.0, 277.0, 331.0, 397.0, 502.0],
            &[0.0, 0.8, 0.95, 1.0, 0.975, 0.9, 0.8, 0.7, 0.6, 0.4, 0.3, 0.2, 0.1, 0.0],
        ),
    ),
    (
        20,
        Curve(
            &[
                0.0, 23.5, 34.0, 47.0, 56.0, 63.0, 79.0, 100.0, 115.0, 135.0, 159.0, 172.0, 194.0, 215.0, 244.0, 290.0,
                348.0, 415.0, 500.0, 645.0,
            ],
            &[0.0, 0.4, 0.6, 0.8, 0.9, 0.95, 1.0, 0.975, 0.95, 0.9, 0.85, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.1, 0.0],
        ),
    ),
    (
        41,
        Curve(
            &[
                0.0, 19.0, 44.0, 52.5, 58.0, 75.0, 101.5, 114.5, 132.5, 143.5, 165.5, 197.5, 241.0, 290.0, 348.0,
                415.0, 500.0, 645.0,
            ],
            &[0.0, 0.4, 0.8, 0.9, 0.95, 1.0, 0.95, 0.9, 0.85, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.1, 0.0],
        ),
    ),
    (
        47,
        Curve(
            &[
                0.0, 15.0, 41.0, 49.0, 53.0, 64.0, 71.0, 88.0, 94.0, 106.0, 115.0, 137.0, 180.0, 238.0, 290.0, 348.0,
                415.0, 500.0, 645.0,
            ],
            &[0.0, 0.4, 0.8, 0.9, 0.965, 0.99, 1.0, 0.95, 0.9, 0.85, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.1, 0.0],
        ),
    ),
];

pub fn envelopes(rate_hz: u32, frames: usize) -> Envelopes {
    let turns = (0..frames).map(|at| TAU * at as f32 / frames as f32);
    let blackman = turns.map(|x| 0.42 - 0.5 * x.cos() + 0.08 * (2.0 * x).cos()).collect();
    let filter = |channel, hz| FILTERS[FILTERS.partition_point(|(last, _)| *last <= channel)].1.at(hz);
    Envelopes::new(rate_hz, blackman, &EAR, 645.0, filter)
}

pub fn asper(channels: &[Modulation]) -> f32 {
    let part = |(at, channel): (usize, &Modulation)| {
        WEIGHTS.at(centre_bark(at)) * (channel.depth.min(1.0) * channel.likeness).powi(2)
    };
    SCALE * channels.iter().enumerate().map(part).sum::<f32>()
}
