//! Each model, measured from its impulse response.

use std::f64::consts::TAU;

use super::sofa::Sofa;
use super::*;
use crate::base::mover::Mover;
use crate::settings::Settings;
use crate::sound::engine::{Patch, place_once};
use crate::sound::mapping::Place;
use crate::testing::measure::{Signal, db};
use crate::testing::{ears, perform};

/// Small enough to stay clear of the limiter at any distance.
const IMPULSE: f32 = 1.0 / 1024.0;

fn place(azimuth_deg: f32, elevation_deg: f32) -> Place {
    Place { azimuth_deg, elevation_deg, ..Place::default() }
}

fn responses_of(models: &Models, rate_hz: u32, place: Place) -> [Signal; 2] {
    ears(
        &place_once(models, rate_hz, &[IMPULSE], place)
            .iter()
            .map(|frame| frame.map(|sample| sample / IMPULSE))
            .collect::<Vec<_>>(),
        rate_hz,
    )
}

fn responses(assignments: &[&str], place: Place) -> [Signal; 2] {
    let patch = Patch::new(&Settings::of("default", assignments)).unwrap();
    responses_of(&patch.models, patch.rate_hz, place)
}

#[test]
fn the_pan_laws_follow_their_formulas_and_fold_the_back_to_the_front() {
    for azimuth in [-30.0, 0.0, 20.0, 160.0, 380.0, -200.0] {
        let front = f64::from(azimuth).to_radians().sin().asin();
        let gains = |law| responses(&[law], place(azimuth, 0.0)).map(|ear| 10f64.powf(ear.gain_db(500.0) / 20.0));
        let [left, right] = gains("space.level=tangent");
        let [linear_left, linear_right] = gains("space.level=linear");
        assert!(((right - left) / (right + left) - front.tan()).abs() < 1e-3 && (left.hypot(right) - 1.0).abs() < 1e-3);
        assert!(
            (linear_right - 0.5 - front.to_degrees() / 180.0).abs() < 1e-3
                && (linear_left + linear_right - 1.0).abs() < 1e-3
        );
        let [left, right] = responses(&["space.level=none", "space.head_radius=0.07"], place(azimuth, 0.0));
        assert!(
            (left.delay_us(&right) - 1e6 * 0.07 * (front + front.sin()) / 343.0).abs() < 1.0
                && left.gain_db(500.0).abs() < 0.01
        );
    }
}

#[test]
fn the_heads_measurements_give_its_radius() {
    let [left, right] = responses(&["space.head_size=15,22,19"], place(30.0, 0.0));
    let radius_m = (0.51 * 7.5 + 0.019 * 11.0 + 0.18 * 9.5 + 3.2) / 100.0;
    assert!((left.delay_us(&right) - 1e6 * radius_m * (TAU / 12.0 + 0.5) / 343.0).abs() < 1.0);
}

#[test]
fn head_shadow_is_within_a_decibel_of_its_formula() {
    for (azimuth, rate) in (-180..180i16)
        .step_by(15)
        .map(f32::from)
        .zip(["output.rate=48000", "output.rate=44100", "output.rate=96000"].into_iter().cycle())
    {
        for (ear, axis) in responses(&["space.level=head-shadow", rate], place(azimuth, 0.0)).iter().zip([-90.0, 90.0])
        {
            let alpha = 1.05 + 0.95 * (f64::from(azimuth - axis).to_radians().cos().acos() * 180.0 / 150.0).cos();
            for hz in [100.0, 1000.0, 2000.0, 4000.0, 8000.0] {
                let x = TAU * hz / (2.0 * 343.0 / 0.0875);
                assert!(
                    (ear.gain_db(hz) - db((alpha * x).hypot(1.0) / x.hypot(1.0))).abs() < 0.6,
                    "{azimuth} at {hz} Hz"
                );
            }
        }
    }
}

#[test]
fn the_pinna_and_the_floor_echo_at_their_delays() {
    for (azimuth, elevation) in [(0.0, 90.0), (0.0, 0.0), (40.0, -35.0), (-140.0, 50.0)] {
        let [left, _] =
            responses(&["space.elevation=pinna", "space.level=none", "space.floor_echo=3"], place(azimuth, elevation));
        let turn = (0.5 * f64::from(azimuth).to_radians().sin().asin()).cos();
        let table = [
            (0.5, 1.0, 2.0, 1.0),
            (-1.0, 5.0, 4.0, 0.5),
            (0.5, 5.0, 7.0, 0.5),
            (-0.25, 5.0, 11.0, 0.5),
            (0.25, 5.0, 13.0, 0.5),
        ];
        let echoes = table.map(|(gain, a, b, d): (f64, f64, f64, f64)| {
            (gain, (a * turn * (d * f64::from(90.0 - elevation)).to_radians().sin() + b) / 44_100.0)
        });
        for hz in (1..=20).map(|step| 490.0 * f64::from(step)) {
            let sum: realfft::num_complex::Complex64 = echoes
                .iter()
                .chain(&[(1.0, 0.0), (0.3, 0.003)])
                .map(|(gain, delay_s)| realfft::num_complex::Complex64::cis(-TAU * hz * delay_s) * gain)
                .sum();
            assert!(
                (10f64.powf(left.gain_db(hz) / 20.0) - sum.norm()).abs() < 0.02,
                "{azimuth}, {elevation} at {hz} Hz"
            );
        }
    }
}

#[test]
fn the_near_field_filter_and_the_sphere_match_the_exact_table() {
    const HZ: [f64; 7] = [100.0, 500.0, 1000.0, 2000.0, 4000.0, 8000.0, 15_000.0];
    let rows: Vec<Vec<f64>> = include_str!("../../../tests/tables/near-field-exact.csv")
        .lines()
        .skip(1)
        .map(|line| line.split(',').map(|cell| cell.parse().unwrap()).collect())
        .collect();
    assert!(rows.len() > 30);
    for row in rows {
        let place = Place { distance_m: 0.0875 * row[1] as f32, ..place(100.0 - row[0] as f32, 0.0) };
        let errors_db = |model| {
            let [_, right] = responses(&[model, "space.level=none", "space.delay=false"], place);
            HZ.iter()
                .zip(&row[2..])
                .map(|(&hz, exact)| right.gain_db(hz) - db(1.6 / (0.0875 * row[1])) - exact)
                .collect::<Vec<f64>>()
        };
        let filter = errors_db("space.distance=near-field");
        let sphere = errors_db("space.distance=sphere");
        assert!(filter.iter().map(|error| error * error).sum::<f64>() / 7.0 < 1.0, "{row:?}: {filter:?}");
        assert!(sphere.iter().all(|error| error.abs() < 0.05), "{row:?}: {sphere:?}");
    }
}

#[test]
fn the_near_field_has_no_pole_anywhere() {
    let near_field = near_field::NearField::new();
    for incidence in (0..=72u8).map(|step| 2.5 * f32::from(step)) {
        let gains = (0..7000u16)
            .map(|step| near_field.filter(incidence, 1.25 * 1.001f32.powi(step.into()), 0.0875, 48_000.0))
            .map(|filter| {
                assert!(filter.feedback.abs() < 1.0);
                [1.0, -1.0].map(|z| db(((filter.now + z * filter.last) / (1.0 - z * filter.feedback)).into()))
            });
        assert!(
            gains
                .collect::<Vec<_>>()
                .array_windows()
                .all(|[a, b]| (a[0] - b[0]).abs() < 0.2 && (a[1] - b[1]).abs() < 0.2),
            "{incidence}"
        );
    }
}

#[test]
fn a_measured_direction_gives_back_its_own_response_at_any_rate() {
    let mut random = fastrand::Rng::with_seed(16);
    let taps = (0..4 * 64u16).map(|at| (random.f32() - 0.5) * (-f32::from(at % 64) / 8.0).exp()).collect();
    let sofa =
        Sofa { rate_hz: 44_100.0, positions: vec![[0.0, 1.0, 0.0], [0.0, -1.0, 0.0]], taps, delays: vec![20.0, 0.0] };
    for rate_hz in [44_100, 48_000, 96_000] {
        let models = Models::new(
            &Settings::of("default", &["space.level=hrtf"]).space,
            Some(Hrtf::new(&sofa, rate_hz).unwrap().into()),
            rate_hz,
        );
        for (ear, heard) in responses_of(&models, rate_hz, place(80.0, 10.0)).iter().enumerate() {
            let own = Signal { samples: sofa.response(1, ear).0.into(), rate_hz: 44_100.0 };
            let gain = |signal: &Signal, hz| 10f64.powf(signal.gain_db(hz) / 20.0);
            assert!(
                [300.0, 2000.0, 5000.0, 9000.0].iter().all(|&hz| (gain(heard, hz) - gain(&own, hz)).abs() < 0.02),
                "{rate_hz}"
            );
            assert_eq!(heard.between(0.0, 0.0004).peak() == 0.0, ear == 0);
        }
    }
}

#[test]
fn a_mover_comes_nearer_as_it_grows_and_no_model_clicks_on_the_way() {
    for model in [
        "space.level=head-shadow",
        "space.level=tangent",
        "space.elevation=pinna",
        "space.floor_echo=4",
        "space.distance=near-field",
    ] {
        let settings =
            Settings::of("classic", &["space.distance=level", model, "voices.pluck=0", "smoothing.ramp_ms=45"]);
        let mover = |time_s: f64| {
            let size = if time_s < 1.0 { 0.1 } else { 0.4 };
            vec![Mover {
                luma: 0.0,
                motion: 0.2,
                w: size,
                h: size,
                ..Mover::at(
                    0.5 + 0.5 * (TAU * 2.0 * time_s).sin() as f32,
                    0.2 + 0.1 * (TAU * 2.0 * time_s).cos() as f32,
                )
            }]
        };
        let [left, _] = perform(&settings, 2.0, mover);
        assert!(left.worst_click_db() < -50.0, "{model}: {}", left.worst_click_db());
        assert!((left.between(1.4, 1.9).rms() / left.between(0.4, 0.9).rms() - 4.0).abs() < 0.6, "{model}");
    }
}
