//! A stick figure with exact landmarks, seen through a pinhole. Filmed people are in `tests/program/signals.rs`.

use glam::{Quat, Vec2, Vec3};

use super::*;
use crate::base::body::{BODY_POINTS, HAND_POINTS, point};
use crate::base::signal::Measure;
use crate::sensing::landmarks::{Body, Hand};

const SIZE: (f32, usize) = (4.0 / 3.0, 480);

/// Angles are in degrees. Only the right arm moves.
#[derive(Clone, Copy, Default)]
struct Stick {
    /// Of the whole figure, which shows its right side at 90.
    yaw: f32,
    lean_forward: f32,
    lean_side: f32,
    elevation: f32,
    /// 0 raises the arm sideways, and 90 forward.
    plane: f32,
    bend: f32,
    camera_tilt: f32,
}

impl Stick {
    /// In the figure's own space, from its hips: x to its left, y down and z behind it.
    fn points(self) -> [Vec3; BODY_POINTS] {
        let [elevation, plane, bend] = [self.elevation, self.plane, self.bend].map(f32::to_radians);
        let outwards = Vec3::new(-plane.cos(), 0.0, -plane.sin());
        let bone = |angle: f32| 0.3 * (angle.cos() * Vec3::Y + angle.sin() * outwards);
        let mut points = [Vec3::ZERO; BODY_POINTS];
        for (at, point) in points.iter_mut().enumerate().take(11) {
            *point = Vec3::new(0.0, -0.675, 0.0) + 0.05 * Vec2::from_angle(at as f32).extend(0.0);
        }
        for (side, x) in [(0, 1.0), (1, -1.0)] {
            let shoulder = Vec3::new(0.17 * x, -0.5, 0.0);
            let bones = if side == 1 { [bone(elevation), bone(elevation + bend)] } else { [bone(0.0); 2] };
            points[point::EARS[side]] = Vec3::new(0.07 * x, -0.675, 0.0);
            points[point::SHOULDERS[side]] = shoulder;
            points[point::ELBOWS[side]] = shoulder + bones[0];
            points[point::WRISTS[side]] = shoulder + bones[0] + bones[1];
        }
        let lean =
            Quat::from_rotation_x(self.lean_forward.to_radians()) * Quat::from_rotation_z(-self.lean_side.to_radians());
        points = points.map(|point| lean * point);
        for (side, x) in [(0, 0.09), (1, -0.09)] {
            for (pair, y) in [(point::HIPS, 0.0), (point::KNEES, 0.42), (point::ANKLES, 0.88)] {
                points[pair[side]] = Vec3::new(x, y, 0.0);
            }
        }
        points.map(|point| Quat::from_rotation_y(-self.yaw.to_radians()) * point)
    }

    fn landmarks(self) -> Landmarks {
        let to_camera = Quat::from_rotation_x(self.camera_tilt.to_radians());
        let hips = to_camera.inverse() * Vec3::new(0.0, 0.0, 2.8);
        let metres = self.points().map(|point| to_camera * point);
        let focal_length = SIZE.0 / 2.0 / 32.5f32.to_radians().tan();
        let place = |point: Vec3| {
            let seen = to_camera * hips + point;
            Vec2::new(SIZE.0, 1.0) / 2.0 + focal_length * seen.truncate() / seen.z
        };
        let body = Body {
            points: metres.map(place),
            depths: metres.map(|point| point.z),
            visibilities: [1.0; BODY_POINTS],
            metres,
            frame: [Vec2::ZERO; 2],
            presence: 1.0,
            has_stale_elbow: [false; 2],
        };
        let (size, face) = (body.size(), Err(Hindrance::NotFollowed));
        Landmarks { person: 1, body: Some(body), size, hands: [None, None], palms: [None; 2], face }
    }

    /// After two seconds at rest, and one in this pose.
    fn readings(self) -> Readings {
        let mut meter = SignalMeter::default();
        meter.set_camera(&Camera { tilt: self.camera_tilt, ..Camera::default() });
        let at_rest = Self { yaw: self.yaw, camera_tilt: self.camera_tilt, ..Self::default() };
        let mut read = |frame: u32| {
            let stick = if frame < 20 { at_rest } else { self };
            meter.read(&[stick.landmarks()], f64::from(frame) / 10.0, SIZE, false).remove(0)
        };
        (0..30).map(&mut read).last().unwrap()
    }
}

fn assert_near(reading: Reading, truth_deg: f32, within_deg: f32) {
    assert!(
        reading.known().is_some_and(|value| (value - truth_deg).abs() <= within_deg),
        "{reading:?} for {truth_deg}"
    );
}

#[test]
fn an_arm_that_moves_across_the_picture_is_measured_from_the_front_and_from_the_side() {
    let mut random = fastrand::Rng::with_seed(1);
    for (yaw, plane) in [(0.0, 0.0), (90.0, 90.0)].repeat(6) {
        let stick = Stick {
            yaw,
            plane,
            elevation: 30.0 + 100.0 * random.f32(),
            bend: 100.0 * random.f32(),
            ..Stick::default()
        };
        let readings = stick.readings();
        assert_near(readings[Measure::ArmElevation.on(Side::Right)], stick.elevation, 8.0);
        assert_near(readings[Measure::ElbowBend.on(Side::Right)], stick.bend, 12.0);
        assert_near(readings[Measure::LeanForward], 0.0, 3.0);
        assert_near(readings[Measure::KneeBend.on(Side::Right)], 0.0, 12.0);
    }
}

#[test]
fn an_arm_that_points_at_the_camera_is_guessed_well_and_its_bend_is_withheld_with_advice() {
    let readings = Stick { plane: 90.0, elevation: 60.0, ..Stick::default() }.readings();
    let guess = readings[Measure::ArmElevation.on(Side::Right)].best_guess().unwrap();
    assert!((guess - 60.0).abs() < 10.0, "{guess}");
    assert!(matches!(readings[Measure::ElbowBend.on(Side::Right)], Reading::Guessed(_, Hindrance::NeedsSideView)));
}

#[test]
fn a_lean_has_its_sign_from_any_side_and_under_a_tilted_camera() {
    for (yaw, camera_tilt) in [(0.0, 0.0), (0.0, 25.0), (45.0, 0.0), (90.0, 0.0), (-90.0, 25.0)] {
        let upright = Stick { yaw, camera_tilt, ..Stick::default() };
        assert_near(upright.readings()[Measure::LeanForward], 0.0, 3.0);
        // From the front at this distance the sizes change little, and a small lean is the likelier cause.
        let within_deg = if yaw == 0.0 { 12.0 } else { 3.0 };
        assert_near(Stick { lean_forward: 25.0, ..upright }.readings()[Measure::LeanForward], 25.0, within_deg);
    }
    assert_near(Stick { lean_side: 15.0, ..Stick::default() }.readings()[Measure::LeanSide], 15.0, 1.5);
    let side_on = Stick { yaw: 90.0, ..Stick::default() }.readings();
    assert_eq!(side_on[Measure::LeanSide].hindrance(), Some(Hindrance::NeedsFrontView));
}

#[test]
fn nonsense_landmarks_give_numbers_or_nothing_and_spoil_no_later_frame() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut meter = SignalMeter::default();
    for frame in 0..200 {
        let mut landmarks = Stick::default().landmarks();
        let spread = [0.0, 0.01, 1.0][random.usize(..3)];
        let mut place = || Vec2::splat(0.5) + spread * Vec2::new(random.f32() - 0.5, random.f32() - 0.5);
        if let Some(body) = landmarks.body.as_mut().filter(|_| frame < 40) {
            body.points = body.points.map(|_| place());
            body.metres = body.metres.map(|_| (place() - 0.5).extend(0.0));
            let points = [(); HAND_POINTS].map(|()| place());
            let metres = points.map(|point| point.extend(0.0));
            landmarks.hands[0] =
                Some(Hand { points, depths: [0.0; HAND_POINTS], metres, presence: 1.0, rightness: 0.5 });
        }
        let readings = meter.read(&[landmarks], f64::from(frame) / 4.0, SIZE, false).remove(0);
        assert!(Signal::all().filter_map(|signal| readings[signal].best_guess()).all(f32::is_finite));
        if frame == 199 {
            assert_near(readings[Measure::LeanForward], 0.0, 5.0);
        }
    }
}
