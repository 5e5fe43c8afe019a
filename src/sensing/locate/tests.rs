//! Plane waves of noise, delayed exactly, through the locator.

use std::f64::consts::TAU;

use glam::DVec3;

use super::array::BlindSide;
use super::direction::{Direction, towards};
use super::locator::{Bearing, Segment};
use super::*;
use crate::base::dsp::{Complex32, Fft};

const RATE_HZ: u32 = 48_000;
const FRAMES: usize = 1 << 15;

/// The noise of this seed, below `highest_hz`.
fn noise(seed: u64, delay_frames: f64, highest_hz: f64) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(seed).fork();
    let bins = (0..(highest_hz / f64::from(RATE_HZ) * FRAMES as f64) as u32).map(|bin| {
        Complex32::cis((TAU * (random.f64() - f64::from(bin) * delay_frames / FRAMES as f64)) as f32) * 3e-4
    });
    Fft::new(FRAMES).inverse(bins).into()
}

fn named(name: &str) -> Array {
    Array::built_in(name).unwrap().unwrap()
}

fn wave(array: &Array, direction: DVec3) -> Vec<Vec<f32>> {
    let Array::Microphones(places) = array else { unreachable!() };
    places.iter().map(|place| noise(1, -place.dot(direction) / 340.0 * f64::from(RATE_HZ), 24_000.0)).collect()
}

fn mixed(a: &[f32], b: &[f32], gain: f32) -> Vec<f32> {
    a.iter().zip(b).map(|(a, b)| a + gain * b).collect()
}

fn locate(array: &Array, method: Method, planes: &[Vec<f32>]) -> (Vec<Segment>, Option<Bearing>) {
    let mut locator = Locator::new(&SetUp::new(array.clone(), Some(method), 340.0).unwrap(), RATE_HZ, 0.25);
    (locator.push(planes), locator.finish().1)
}

fn error_deg(found: Option<Bearing>, truth: DVec3) -> f64 {
    let found = towards(found.unwrap().azimuth.unwrap(), found.unwrap().elevation.unwrap());
    found.dot(truth).min(1.0).acos().to_degrees()
}

#[test]
fn a_pair_resolves_whole_and_half_samples() {
    for method in [Method::Gcc, Method::Phat, Method::Ml] {
        for (delay, azimuth) in [(1.0, 8.14), (3.0, 25.15), (5.0, 45.10), (0.5, 4.06), (-2.5, -20.74), (0.0, 0.0)] {
            let found = locate(&named("pair:0.05"), method, &[noise(1, delay, 24e3), noise(1, 0.0, 24e3)]).1.unwrap();
            assert!((found.azimuth.unwrap() - azimuth).abs() < 0.06 && found.confidence > 0.9, "{method:?} {found:?}");
            assert!((found.delay_us.unwrap() - delay / 0.048).abs() < 0.2);
        }
    }
}

#[test]
fn any_array_finds_any_direction_on_its_open_side() {
    let mut random = fastrand::Rng::with_seed(2);
    for round in 0..24 {
        let mut place = || {
            DVec3::from_array(std::array::from_fn(
                |axis| if round % 4 == 2 && axis == 1 { 0.0 } else { 0.4 * random.f64() },
            ))
        };
        let scattered = Array::of((0..6).map(|_| place()).collect()).unwrap();
        let array = ["cross", "circle"].get(round % 4).map_or(scattered, |name| named(name));
        let mut truth = towards(360.0 * random.f64(), 15.0 + 45.0 * random.f64());
        let found = locate(&array, Method::Phat, &wave(&array, truth)).1;
        if let Some(BlindSide { direction: side, .. }) = array.blind_side() {
            truth = truth.across(&[side]) + side * truth.dot(side).abs();
        }
        assert!(error_deg(found, truth) < 1.0, "{array:?} {truth:?} {found:?}");
    }
}

#[test]
fn maximum_likelihood_beats_phat_in_noise_over_part_of_the_band() {
    let array = named("pair:0.1");
    let truth = towards(20.0, 0.0);
    let mean_deg = |method| {
        let error = |seed: u64| {
            let planes =
                (seed..).zip(wave(&array, truth)).map(|(seed, plane)| mixed(&plane, &noise(seed, 0.0, 13_000.0), 10.0));
            error_deg(locate(&array, method, &planes.collect::<Vec<_>>()).1, truth)
        };
        (1..9).map(|round| error(10 * round)).sum::<f64>() / 8.0
    };
    let [ml_deg, phat_deg] = [Method::Ml, Method::Phat].map(mean_deg);
    println!("mean error in degrees: ml {ml_deg:.3}, phat {phat_deg:.3}");
    assert!(ml_deg < 0.7 * phat_deg);
}

#[test]
fn both_b_formats_give_azimuth_and_elevation_beside_a_weaker_sound() {
    let truth = towards(-130.0, 25.0);
    let other = towards(40.0, -10.0);
    for (name, gains) in
        [("ambix", (|[x, y, z]| [1.0, -x, z, y]) as fn([f64; 3]) -> [f64; 4]), ("fuma", |[x, y, z]| [0.7, y, -x, z])]
    {
        let channel = |(own, other): (f64, f64)| {
            let own: Vec<f32> = noise(1, 0.0, 24e3).iter().map(|sample| sample * own as f32).collect();
            mixed(&own, &noise(2, 0.0, 3e3), other as f32)
        };
        let planes: Vec<_> = gains(truth.to_array()).into_iter().zip(gains(other.to_array())).map(channel).collect();
        assert!(error_deg(locate(&named(name), Method::Intensity, &planes).1, truth) < 0.5, "{name}");
    }
}

#[test]
fn silence_and_unrelated_noises_have_no_direction() {
    for (name, method) in
        [("pair:0.1", Method::Ml), ("pair:1", Method::Gcc), ("circle", Method::Phat), ("ambix", Method::Intensity)]
    {
        let array = named(name);
        let (segments, whole) = locate(&array, method, &vec![vec![0.25; FRAMES]; array.channels()]);
        assert!(whole.is_none() && segments.iter().all(|segment| segment.bearing.azimuth.is_none()));
        let planes: Vec<_> = (0..array.channels() as u64).map(|seed| noise(seed, 0.0, 24e3)).collect();
        let (segments, whole) = locate(&array, method, &planes);
        assert!(
            segments.iter().map(|segment| segment.bearing).chain(whole).all(|found| found.azimuth.is_none()),
            "{name}"
        );
    }
}

#[test]
fn the_size_of_the_pieces_changes_nothing() {
    let array = named("pair:0.2");
    let mut random = fastrand::Rng::with_seed(3);
    let planes = wave(&array, towards(-50.0, 0.0));
    let mut locator = Locator::new(&SetUp::new(array.clone(), None, 340.0).unwrap(), RATE_HZ, 0.25);
    let mut segments = Vec::new();
    let mut at = 0;
    while at < FRAMES {
        let end = FRAMES.min(at + random.usize(..3000));
        segments.extend(locator.push(&[planes[0][at..end].into(), planes[1][at..end].into()]));
        at = end;
    }
    assert_eq!(format!("{segments:?}"), format!("{:?}", locate(&array, Method::Phat, &planes).0));
    assert_eq!(segments.len(), 2);
}
