//! The tracker, in scenes whose movers are known.

use std::f32::consts::TAU;

use super::*;
use crate::base::mover::{Mover, Movers};
use crate::sensing::source::scenes::{Disc, Room, mottle};
use crate::settings::Settings;
use crate::testing::measure::median;

/// Time, then a point of the picture.
type Light = fn(f32, f32, f32) -> f32;
const STEADY: Light = |_, _, _| 1.0;
/// A mover need not be found before this.
const WARM_UP_S: f64 = 0.25;

/// A room, its light and a camera, in which discs are filmed and tracked.
struct Scenario {
    room: Room,
    settings: Settings,
    times_s: Vec<f32>,
    light: Light,
    /// Frames for which this is true are repeats of the last.
    repeats: fn(usize) -> bool,
}

impl Scenario {
    fn new(seconds: f32) -> Self {
        Self::at_rate(seconds, 30.0, (320, 240))
    }

    fn at_rate(seconds: f32, frames_per_s: f32, (width, height): (usize, usize)) -> Self {
        let times_s = (0..(seconds * frames_per_s) as u16).map(|frame| f32::from(frame) / frames_per_s).collect();
        Self {
            room: Room::new(width, height, 1),
            settings: Settings::default(),
            times_s,
            light: STEADY,
            repeats: |_| false,
        }
    }

    fn with(self, assignments: &[&str]) -> Self {
        Self { settings: Settings::of("default", assignments), ..self }
    }

    /// Each frame's movers, and the discs that it showed.
    fn run(mut self, discs_at: impl Fn(f32) -> Vec<Disc>) -> Vec<(Movers, Vec<Disc>)> {
        let mut tracker = Tracker::new(&self.settings.tracking, false);
        let mut discs = Vec::new();
        let mut frames = Vec::new();
        for (frame, &time_s) in self.times_s.iter().enumerate() {
            if frame == 0 || !(self.repeats)(frame) {
                discs = discs_at(time_s);
                self.room.draw(&discs, |x, y| (self.light)(time_s, x, y));
            }
            let movers = tracker.track(&self.room.frame(time_s.into()).unwrap()).unwrap();
            if movers.time_s > WARM_UP_S {
                frames.push((movers, discs.clone()));
            }
        }
        frames
    }
}

/// In every frame each disc has one mover on it, always the same one. Gives the median error.
fn followed(frames: &[(Movers, Vec<Disc>)]) -> f64 {
    let mut ids = std::collections::HashMap::new();
    let mut errors = Vec::new();
    for (movers, discs) in frames {
        assert_eq!(movers.list.len(), discs.len(), "{movers:?}");
        for (number, disc) in discs.iter().enumerate() {
            let distance = |mover: &Mover| (mover.x - disc.x).hypot(mover.y - disc.y);
            let nearest = movers.list.iter().min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap();
            let id = *ids.entry(number).or_insert(nearest.id);
            let own =
                movers.list.iter().find(|mover| mover.id == id).unwrap_or_else(|| panic!("{id} is lost in {movers:?}"));
            assert!(distance(own) < disc.radius, "disc {number} in {movers:?}");
            errors.push(distance(own).into());
        }
    }
    median(errors)
}

fn motions(frames: &[(Movers, Vec<Disc>)]) -> Vec<f64> {
    frames.iter().map(|(movers, _)| movers.list[0].motion.into()).collect()
}

fn circling(time_s: f32) -> Vec<Disc> {
    vec![Disc::circling(0.3 * time_s)]
}

const LIGHTS: [(&str, Light); 4] = [
    ("hunting exposure", |time_s, _, _| 1.0 + 0.2 * (3.0 * time_s).sin()),
    ("a lamp on one side", |time_s, x, _| if (0.8..1.5).contains(&time_s) { 0.5 + 0.4 * x } else { 1.0 }),
    ("mains bands", |time_s, _, y| 1.0 + 0.1 * (TAU * (3.0 * y + 9.7 * time_s)).sin()),
    ("clouds", |time_s, x, y| 0.9 + 0.2 * mottle(x + 0.3 * time_s, y)),
];

#[test]
fn a_still_room_is_silent_and_a_mover_is_followed_in_any_light() {
    for (name, light) in LIGHTS {
        assert!(
            Scenario { light, ..Scenario::new(2.0) }.run(|_| vec![]).iter().all(|(movers, _)| movers.list.is_empty()),
            "{name}"
        );
        let error = followed(&Scenario { light, ..Scenario::new(2.0) }.run(circling));
        assert!(error < 0.0075, "{name}: {error}");
    }
}

#[test]
fn a_noisy_sensor_is_silent_and_still_sees() {
    let noisy = || {
        let mut scenario = Scenario { light: |_, _, _| 0.5, ..Scenario::new(2.0) };
        scenario.room.noise = 8.0;
        scenario
    };
    assert!(noisy().run(|_| vec![]).iter().all(|(movers, _)| movers.list.is_empty()));
    assert!(followed(&noisy().run(circling)) < 0.005);
}

#[test]
fn slow_fast_and_plain_movers_are_followed_with_their_luminance() {
    assert!(followed(&Scenario::new(3.0).run(|time_s| vec![Disc::at(0.4 + 0.02 * time_s, 0.5)])) < 0.02);
    assert!(
        followed(&Scenario::new(2.0).run(|time_s| vec![Disc { radius: 0.04, ..Disc::circling(1.2 * time_s) }])) < 0.005
    );
    let plain = Scenario::new(3.5)
        .run(|time_s| vec![Disc { radius: 0.2, texture: 0.0, luma: 0.15, ..Disc::at(0.15 + 0.2 * time_s, 0.5) }]);
    assert!(followed(&plain) < 0.02);
    assert!(plain.iter().all(|(movers, _)| (movers.list[0].luma - 0.15).abs() < 0.01));
}

#[test]
fn two_hands_keep_their_ids_when_they_cross() {
    let hands = |time_s: f32| {
        vec![
            Disc::at(0.2 + 0.2 * time_s, 0.47),
            Disc { luma: 0.12, texture: 0.04, ..Disc::at(0.8 - 0.2 * time_s, 0.53) },
        ]
    };
    assert!(followed(&Scenario::new(3.0).run(hands)) < 0.005);
}

#[test]
fn somebody_who_fills_most_of_the_picture_is_heard() {
    let frames =
        Scenario::new(2.0).run(|time_s| vec![Disc { radius: 0.52, luma: 0.65, ..Disc::at(0.4 + 0.1 * time_s, 0.5) }]);
    assert!(frames.iter().all(|(movers, _)| movers.list.iter().any(|mover| mover.motion > 0.1)));
}

#[test]
fn a_soft_shadow_has_no_voice() {
    let shadow: Light = |time_s, x, y| {
        let Disc { x: own_x, y: own_y, .. } = circling(time_s)[0];
        1.0 - 0.4 * (-((x - own_x - 0.1).powi(2) + (y - own_y - 0.1).powi(2)) / 0.008).exp()
    };
    assert!(followed(&Scenario { light: shadow, ..Scenario::new(2.0) }.run(circling)) < 0.01);
}

#[test]
fn a_hard_shadow_is_heard_only_without_its_caster_and_a_grey_thing_always() {
    let far = |time_s: f32| Disc { luma: 0.26, texture: 0.0, radius: 0.09, ..Disc::at(0.2 + 0.3 * time_s, 0.8) };
    let shadow: Light = |time_s, x, y| if ((x - 0.2 - 0.3 * time_s) / 0.75).hypot(y - 0.8) < 0.09 { 0.65 } else { 1.0 };
    let hand = |time_s: f32| Disc::at(0.3 + 0.2 * time_s, 0.3);
    // The room's first frame holds the shadow, which must get clear of that place.
    followed(&Scenario { light: shadow, ..Scenario::new(2.0) }.run(|time_s| vec![hand(time_s)])[15..]);
    let alone = Scenario { light: shadow, ..Scenario::new(1.5) }.run(|_| vec![]);
    assert!(alone[15..].iter().all(|(movers, _)| !movers.list.is_empty()));
    followed(&Scenario::new(1.5).run(|time_s| vec![hand(time_s), far(time_s)])[15..]);
}

#[test]
fn a_small_creeping_thing_is_heard_beside_a_large_quick_one() {
    let traffic = |time_s: f32| {
        let far = Disc { radius: 0.035 + 0.003 * time_s, luma: 0.1, ..Disc::at(0.6, 0.1 + 0.025 * time_s) };
        vec![far, Disc { radius: 0.13, ..Disc::at(0.5, 0.35 + 0.2 * time_s) }]
    };
    followed(&Scenario::new(2.5).run(traffic)[15..]);
}

#[test]
fn the_weaker_hand_is_heard_at_six_frames_a_second_even_if_each_is_sent_five_times() {
    let hands = |time_s: f32| {
        let (sin, cos) = (TAU * 0.8 * time_s).sin_cos();
        let weaker = Disc { radius: 0.05, luma: 0.62, ..Disc::at(0.75, 0.5 + 0.12 * (TAU * 0.45 * time_s).sin()) };
        vec![Disc::at(0.27 + 0.16 * cos, 0.5 + 0.16 * sin), weaker]
    };
    let slow = Scenario::at_rate(6.0, 6.0, (320, 240));
    for scenario in [slow, Scenario { repeats: |frame| frame % 5 != 0, ..Scenario::new(6.0) }] {
        let frames = scenario.run(hands);
        let both = frames.iter().filter(|(movers, _)| movers.list.len() == 2).count();
        assert!(both * 10 > frames.len() * 9, "{both} of {}", frames.len());
    }
}

#[test]
fn a_mover_is_followed_before_a_wall_that_is_burnt_out() {
    let wall: Light = |time_s, x, y| {
        let Disc { x: own_x, y: own_y, radius, .. } = circling(time_s)[0];
        if ((x - own_x) / 0.75).hypot(y - own_y) < radius { 0.5 } else { 9.0 }
    };
    followed(&Scenario { light: wall, ..Scenario::new(1.5) }.run(circling));
}

#[test]
fn a_mover_that_rests_for_a_minute_is_silent_leaves_no_ghost_and_keeps_its_id() {
    let frames = Scenario::at_rate(63.0, 10.0, (160, 120))
        .run(|time_s| vec![Disc::at(0.2 + 0.2 * (time_s.min(1.0) + (time_s - 61.0).max(0.0)), 0.5)]);
    let during =
        |span: std::ops::Range<f64>| frames.iter().filter(move |(movers, _)| span.contains(&movers.time_s)).cloned();
    assert!(during(1.4..61.0).all(|(movers, _)| movers.list.is_empty()));
    assert!(followed(&during(0.0..1.0).chain(during(61.25..63.0)).collect::<Vec<_>>()) < 0.01);
}

#[test]
fn repeated_frames_cause_no_stutter() {
    for repeats in [|frame| frame % 2 == 1, |frame| frame % 6 == 5] {
        let frames = Scenario { repeats, ..Scenario::new(2.0) }.run(circling);
        assert!(followed(&frames) < 0.005);
        assert!(motions(&frames).iter().all(|motion| (motion - 0.5).abs() < 0.07), "{:?}", motions(&frames));
    }
}

#[test]
fn one_movement_has_the_same_path_and_motion_at_any_rate_and_size() {
    let reference = median(motions(&Scenario::new(1.2).run(circling)));
    let mut uneven = Scenario::at_rate(1.2, 60.0, (320, 240));
    uneven
        .times_s
        .retain(|time_s| mottle(*time_s * 3.0, 0.0) > 0.0 || ((time_s * 60.0).round() as u32).is_multiple_of(4));
    for scenario in [Scenario::at_rate(1.2, 15.0, (1920, 1440)), Scenario::at_rate(1.2, 60.0, (321, 241)), uneven] {
        let frames = scenario.run(circling);
        assert!(followed(&frames) < 0.005);
        assert!((median(motions(&frames)) / reference - 1.0).abs() < 0.05);
    }
}

#[test]
fn motion_rises_with_speed_and_is_a_half_for_a_crossing_in_two_seconds() {
    let speeds = [0.02, 0.05, 0.1, 0.25, 0.5, 1.0, 2.0];
    // A square picture, so that the circle is one.
    let found = speeds.map(|speed| {
        median(motions(
            &Scenario::at_rate(1.5, 30.0, (300, 300)).run(|time_s| vec![Disc::circling(speed * time_s / (0.3 * TAU))]),
        ))
    });
    assert!(found.is_sorted_by(|a, b| 1.1 * a < *b) && (found[4] - 0.5).abs() < 0.03, "{found:?}");
}

#[test]
fn leaves_fall_silent_and_a_walker_beside_them_is_heard() {
    let leaves: Light = |time_s, x, y| {
        let gust = |phase: f32| 0.003 * mottle(5.0 * x + phase + 0.9 * time_s, 5.0 * y - 1.3 * time_s);
        if x < 0.35 { 0.6 + 0.9 * foliage(70.0 * (x + gust(0.0)), 55.0 * (y + gust(0.4))) } else { 1.0 }
    };
    for seed in 1..=3 {
        let frames =
            Scenario { light: leaves, room: Room::new(200, 150, seed), ..Scenario::at_rate(9.0, 20.0, (200, 150)) }
                .run(|time_s| vec![Disc::at(0.75, 0.3 * (time_s - 6.0))]);
        let heard = |on: fn(&Mover) -> bool| {
            frames[frames.len() - 40..].iter().filter(|(movers, _)| movers.list.iter().any(on)).count()
        };
        let leaves = heard(|mover| mover.x < 0.4);
        let walker = heard(|mover| (mover.x - 0.75).abs() < 0.01);
        assert!(leaves <= 4 && walker == 40, "{leaves} {walker}");
    }
}

/// From 0 to 1, with no pattern that repeats.
fn foliage(u: f32, v: f32) -> f32 {
    let corner = |right: f32, down: f32| {
        fastrand::Rng::with_seed(
            ((u + 9.0 + right) as u64 * 1000 + (v + 9.0 + down) as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15),
        )
        .f32()
    };
    let along = |down: f32| crate::base::units::lerp(corner(0.0, down), corner(1.0, down), (u + 9.0).fract());
    crate::base::units::lerp(along(0.0), along(1.0), (v + 9.0).fract())
}

#[test]
fn the_tip_stays_on_the_hand_while_an_arm_swings() {
    let arm = |time_s: f32| {
        let (sin, cos) = (0.7 * (3.0 * time_s).sin()).sin_cos();
        (0..=24u8)
            .rev()
            .map(|step| f32::from(step) / 40.0)
            .map(|along| Disc { radius: 0.04, texture: 0.0, ..Disc::at(0.5 + 0.75 * along * sin, 0.95 - along * cos) })
            .collect()
    };
    let error = |point: &str| {
        let frames = Scenario::new(3.0).with(&[point, "tracking.max_objects=1"]).run(arm);
        let mut errors: Vec<f32> = frames
            .iter()
            .filter_map(|(movers, discs)| {
                movers.list.first().map(|mover| (mover.x - discs[0].x).hypot(mover.y - discs[0].y))
            })
            .collect();
        errors.sort_by(f32::total_cmp);
        errors[errors.len() * 9 / 10]
    };
    assert!(
        error("tracking.point=tip") < 0.08 && error("tracking.point=centre") > 0.15,
        "{}",
        error("tracking.point=tip")
    );
}

#[test]
fn a_colour_is_followed_at_rest_in_dim_light_past_skin_furniture_and_other_movers() {
    use crate::sensing::source::canvas::Canvas;
    let mut tracker = Tracker::new(&Settings::of("default", &["tracking.colour=#c02828"]).tracking, false);
    for frame in 0..120u8 {
        let time_s = f32::from(frame) / 30.0;
        let x = 0.5 + 0.3 * time_s.min(2.0);
        let lit = |rgb: [u8; 3]| rgb.map(|level| if frame < 40 { level } else { level / 3 });
        let mut canvas = Canvas::new(320, 240, |_| lit([120, 130, 140]));
        canvas.stroke([0.15, 0.2], [0.15, 0.3], 0.1, lit([190, 35, 40]));
        canvas.stroke([1.3 - 0.3 * time_s, 0.4], [1.3 - 0.3 * time_s, 0.9], 0.12, lit([225, 170, 145]));
        canvas.stroke([x, 0.6], [x, 0.6], 0.05, lit([200, 40, 45]));
        let movers = tracker.track(&canvas.frame(time_s.into()).unwrap()).unwrap().list;
        if frame > 8 {
            assert!(
                movers.len() == 1 && movers[0].id == 1 && (movers[0].x - 0.75 * x).hypot(movers[0].y - 0.6) < 0.005,
                "{frame}: {movers:?}"
            );
            assert!(frame > 60 || movers[0].motion > 0.25, "{frame}: {movers:?}");
            assert!(frame < 75 || movers[0].motion == 0.0);
        }
    }
}

#[test]
fn only_what_is_inside_the_region_and_not_ignored_is_heard_as_the_picture_is_shown() {
    let hands = |time_s: f32| [0.25, 0.75].map(|x| Disc::at(x, 0.2 + 0.4 * time_s)).to_vec();
    let xs = |assignments: &[&str]| {
        Scenario::new(1.0)
            .with(assignments)
            .run(hands)
            .pop()
            .unwrap()
            .0
            .list
            .iter()
            .map(|mover| (mover.x * 100.0).round())
            .collect::<Vec<_>>()
    };
    assert_eq!(xs(&["tracking.region=0,0,0.5,1"]), [25.0]);
    assert_eq!(xs(&["tracking.ignore=0,0,0.5,1"]), [75.0]);
    assert_eq!(xs(&["tracking.region=0,0,0.5,1", "tracking.mirror=true"]), [25.0]);
    assert_eq!(xs(&["tracking.max_objects=1"]).len(), 1);
}

#[test]
fn sensitivity_decides_whether_a_faint_mover_is_heard() {
    let heard = |sensitivity: &str| {
        let frames = Scenario::new(1.5)
            .with(&[sensitivity])
            .run(|time_s| vec![Disc { luma: 0.47, texture: 0.01, radius: 0.04, ..Disc::circling(0.3 * time_s) }]);
        frames.iter().filter(|(movers, _)| !movers.list.is_empty()).count()
    };
    assert!(heard("tracking.sensitivity=1") > 25 && heard("tracking.sensitivity=0") < 10);
}

#[test]
fn pictures_of_any_shape_and_content_give_movers_within_the_picture() {
    let mut random = fastrand::Rng::with_seed(12);
    let mut tracker = Tracker::new(&Settings::default().tracking, true);
    let mut time_s = 0.0;
    let mut found = 0;
    for (width, height) in [(1, 1), (2, 2), (1, 300), (300, 2), (5, 5), (3, 40), (4000, 3), (33, 17), (160, 120)] {
        let mut room = Room::new(width, height, 2);
        for _ in 0..40 {
            room.noise = if random.u8(..8) == 0 { 80.0 } else { 0.0 };
            room.draw(
                &[
                    Disc { radius: 0.3 * random.f32(), ..Disc::at(random.f32(), random.f32()) },
                    Disc::circling(time_s as f32),
                ],
                |_, _| 1.0,
            );
            time_s += [0.0, 0.03, 0.03, 0.03, 0.03, 0.5][random.usize(..6)];
            for mover in tracker.track(&room.frame(time_s).unwrap()).unwrap().list {
                assert!(
                    [mover.x, mover.y, mover.w, mover.h, mover.motion, mover.luma]
                        .iter()
                        .all(|value| (0.0..=1.0).contains(value))
                );
                found += 1;
            }
        }
    }
    assert!(found > 0);
}
