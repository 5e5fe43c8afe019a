use std::sync::Arc;

use glam::Vec2;
use image::{GrayImage, Rgba};

use super::*;
use crate::base::body::Part;
use crate::base::mover::{Mover, Movers};
use crate::rehab::Guidance;
use crate::session::pipeline::Pipeline;
use crate::session::view::scene::Role;
use crate::session::view::shot::Shadow;
use crate::settings::Settings;
use crate::sound::engine::Patch;

const LOOKS: [Look; 3] = [Look::Camera, Look::Shadow, Look::Light];
const WORLDS: [&str; 8] = ["default", "piano", "strings", "drums", "band", "water", "song", "solo"];
const SIZE_PX: [u32; 2] = [128, 96];
const FRAMES_PER_S: u32 = 32;

/// The scene after each frame, with the loudest notes that a world can have.
fn played(preset: &str, changes: &[&str], seconds: u32, movers_at: impl Fn(f32) -> Vec<Mover>) -> Vec<Scene> {
    let patch = Patch::new(&Settings::of(preset, &[changes, &["music.soundfont=built-in"]].concat())).unwrap();
    let (mut pipeline, mut scene) = (Pipeline::new(&patch), Scene::new(patch.mapping.clone()));
    let play = |frame: u32| {
        let time_s = f64::from(frame) / f64::from(FRAMES_PER_S);
        scene.update(&pipeline.step(Movers::of(time_s, &movers_at(time_s as f32)), &mut []).unwrap());
        scene.clone()
    };
    (0..seconds * FRAMES_PER_S).map(play).collect()
}

/// A hand that goes down and up so many times a second, and dwells a little at each end.
fn beating(part: Part, [x, y]: [f32; 2], hz: f32, time_s: f32) -> Mover {
    let swing = (1.3 * (std::f32::consts::TAU * hz * time_s).sin()).clamp(-1.0, 1.0);
    Mover { motion: 1.0, h: 0.2, ..Mover::part(part, x, y + 0.12 * swing) }
}

fn one_hand(time_s: f32) -> Vec<Mover> {
    vec![beating(Part::LeftHand, [0.25, 0.6], 1.0, time_s)]
}

fn wall(grey: u8) -> [(Shot, [f32; 2]); 1] {
    let picture = RgbaImage::from_pixel(8, 6, Rgba([grey, grey, grey, 255]));
    [(Shot { picture: Some(Arc::new(picture)), shadow: None }, [0.0, 1.0])]
}

fn drawn(scene: &Scene, look: Look, shots: &[(Shot, [f32; 2])]) -> RgbaImage {
    let view = &View { look, labels: false };
    Stage::default().draw(scene, &Viewing { size_px: SIZE_PX, time_s: scene.time_s, view, shots, taken: &[] }).clone()
}

/// The pixels that clearly differ.
fn differences(a: &RgbaImage, b: &RgbaImage) -> Vec<Vec2> {
    let differs = |&(x, y, pixel): &(u32, u32, &Rgba<u8>)| (0..3).any(|at| pixel.0[at].abs_diff(b[(x, y)].0[at]) > 12);
    a.enumerate_pixels().filter(differs).map(|(x, y, _)| Vec2::new(x as f32, y as f32)).collect()
}

#[test]
fn only_the_cameras_look_shows_the_camera() {
    let scene = played("piano", &[], 1, one_hand).pop().unwrap();
    assert_eq!(LOOKS.map(|look| drawn(&scene, look, &wall(0)) == drawn(&scene, look, &wall(255))), [false, true, true]);
}

#[test]
fn a_shadow_is_dark_and_only_in_its_look() {
    let scene = played("water", &[], 1, |_| Vec::new()).pop().unwrap();
    let shape = GrayImage::from_fn(40, 30, |x, _| [if x >= 20 { 255 } else { 0 }].into());
    let shots = [(Shot { picture: None, shadow: Some(Shadow::after(None, shape, 0.0)) }, [0.0, 1.0])];
    let picture = drawn(&scene, Look::Shadow, &shots);
    assert!(picture[(96, 80)].0[2] < 30 && picture[(32, 80)].0[2] > 90);
    assert!(drawn(&scene, Look::Light, &shots) == drawn(&scene, Look::Light, &[]));
}

#[test]
fn in_every_world_and_look_a_note_is_seen_at_the_hand_as_it_sounds_and_then_fades() {
    for world in WORLDS {
        let scenes = played(world, &[], 9, |time_s| if time_s < 2.0 { one_hand(time_s) } else { Vec::new() });
        let has_a_new_note = |scene: &&Scene| {
            let mut notes = scene.sounds.list.iter().filter(|sound| sound.role == Role::Lead);
            notes.any(|sound| (0.05..0.15).contains(&(scene.time_s - sound.start_s)))
        };
        let sounding = scenes.iter().find(has_a_new_note).unwrap_or_else(|| panic!("{world} has no note"));
        for look in LOOKS {
            let seen_of = |scene: &Scene| {
                let silent = Scene { sounds: Default::default(), ..scene.clone() };
                differences(&drawn(scene, look, &wall(90)), &drawn(&silent, look, &wall(90)))
            };
            let at_the_hand = seen_of(sounding).iter().filter(|at| at.distance(Vec2::new(32.0, 58.0)) < 20.0).count();
            assert!(at_the_hand >= 5, "{world}, {look:?}: {at_the_hand}");
            // The band plays on to the end of its phrase.
            assert!(world == "band" || seen_of(scenes.last().unwrap()).is_empty(), "{world}, {look:?}");
        }
    }
}

#[test]
fn each_players_notes_have_their_own_world_and_colour() {
    let players = "music.players=[{part='right_hand',world='water'},{part='left_hand',world='drums'}]";
    let hands = |time_s| vec![one_hand(time_s)[0], beating(Part::RightHand, [0.75, 0.4], 0.7, time_s)];
    let scene = played("piano", &[players], 3, hands).pop().unwrap();
    assert_ne!(scene.markers[0].colour(), scene.markers[1].colour());
    for (marker, world) in scene.markers.iter().zip(["drums", "water"]) {
        let notes: Vec<_> =
            scene.sounds.list.iter().filter(|sound| (sound.from[0] - marker.mover.x).abs() < 0.1).collect();
        assert!(notes.len() >= 2, "{world}");
        assert!(notes.iter().all(|note| note.world.name() == world && note.colour == marker.colour()), "{world}");
    }
}

#[test]
fn an_empty_stage_invites_until_somebody_comes() {
    let scenes = played("piano", &[], 10, |time_s| if time_s < 8.0 { Vec::new() } else { one_hand(time_s) });
    let [early, waiting, later, visited] = [2, 6, 7, 9].map(|seconds| &scenes[(seconds * FRAMES_PER_S + 16) as usize]);
    let is_inviting = |scene: &Scene| scene.invitation.at(scene.time_s) > 0.01;
    assert_eq!([early, waiting, visited].map(is_inviting), [false, true, false]);
    for look in LOOKS {
        assert!(differences(&drawn(waiting, look, &wall(90)), &drawn(later, look, &wall(90))).len() > 10, "{look:?}");
    }
}

#[test]
fn an_exercises_target_is_seen_in_every_look() {
    let plain = Scene { guidance: Some(Guidance::default()), ..played("rehab", &[], 1, one_hand).pop().unwrap() };
    let guidance = Guidance { target: Some(([0.75, 0.25], 0.0)), radius: 0.1, ..Guidance::default() };
    let guided = Scene { guidance: Some(guidance), ..plain.clone() };
    for look in LOOKS {
        let seen = differences(&drawn(&plain, look, &wall(255)), &drawn(&guided, look, &wall(255)));
        assert!(seen.len() > 250 && seen.iter().all(|at| at.distance(Vec2::new(96.0, 24.0)) < 12.0), "{look:?}");
    }
}

#[test]
fn labels_overlap_neither_each_other_nor_the_windows_words() {
    let mut random = fastrand::Rng::with_seed(1);
    for preset in ["piano", "drums", "song"].repeat(5) {
        let huddle = Vec2::new(random.f32(), random.f32());
        let mut mover =
            |id| Mover { id, ..Mover::at(0.8 * huddle.x + 0.2 * random.f32(), 0.8 * huddle.y + 0.2 * random.f32()) };
        let crowd: Vec<Mover> = (1..=16).map(&mut mover).collect();
        let scene = played(preset, &[], 1, |_| crowd.clone()).pop().unwrap();
        let mut canvas = Canvas::default();
        canvas.begin([random.u32(500..1300), 500], scene.aspect, false);
        let mut labels = Labels::new(&canvas, &[Bounds::around(huddle, Vec2::splat(0.1))]);
        labels.name_all(&mut canvas, &Moment::new(&scene, scene.time_s, Look::Light));
        assert!(labels.taken.len() > 1, "{preset}");
        for (at, label) in labels.taken.iter().enumerate().skip(1) {
            assert!(labels.taken[..at].iter().all(|other| !other.overlaps(*label)));
            let room = canvas.whole.grown(1e-4);
            assert!(label.min.cmpge(room.min).all() && label.max.cmple(room.max).all());
        }
    }
}

/// The largest share of any ninth of the picture that flashes more than three times in a second. WCAG 2.3.1 allows a
/// quarter: a flash is a rise and a fall of a tenth of white's luminance, and the ninth is ten degrees of the visual field.
fn flashing_share(frames: &[RgbaImage]) -> f32 {
    let linear: Vec<f32> = (0..=255u8).map(|level| ((f32::from(level) / 255.0 + 0.055) / 1.055).powf(2.4)).collect();
    let luminance = |pixel: Rgba<u8>| {
        [0.2126, 0.7152, 0.0722]
            .iter()
            .zip(pixel.0)
            .map(|(weight, level)| weight * linear[usize::from(level)])
            .sum::<f32>()
    };
    let flashes = |x: u32, y: u32| {
        let (mut turns, mut is_rising) = (Vec::new(), None);
        let [mut darkest, mut lightest] = [luminance(frames[0][(x, y)]); 2];
        for (number, frame) in (0..).zip(frames) {
            let now = luminance(frame[(x, y)]);
            (darkest, lightest) = (darkest.min(now), lightest.max(now));
            let rises = now - darkest >= 0.1 && is_rising != Some(true);
            if rises || (lightest - now >= 0.1 && is_rising != Some(false)) {
                turns.push(number);
                (is_rising, darkest, lightest) = (Some(rises), now, now);
            }
        }
        turns.windows(7).any(|turns: &[u32]| turns[6] - turns[0] < FRAMES_PER_S)
    };
    let [width, height] = SIZE_PX;
    let map = GrayImage::from_fn(width, height, |x, y| [u8::from(flashes(x, y))].into());
    let ninth = |left, top| image::imageops::crop_imm(&map, left, top, width / 3, height / 3).to_image();
    let corners =
        (0..=2 * width / 3).step_by(4).flat_map(|left| (0..=2 * height / 3).step_by(4).map(move |top| (left, top)));
    let counts = corners.map(|(left, top)| ninth(left, top).iter().map(|&cell| u32::from(cell)).sum::<u32>());
    counts.max().unwrap() as f32 / (width / 3 * (height / 3)) as f32
}

#[test]
fn a_strobe_is_measured_as_flashing_and_a_slow_blink_is_not() {
    let blinking = |frames_a_blink: u32| {
        let frame = |at: u32| {
            RgbaImage::from_pixel(SIZE_PX[0], SIZE_PX[1], Rgba([if at % frames_a_blink < 2 { 120 } else { 30 }; 4]))
        };
        flashing_share(&(0..2 * FRAMES_PER_S).map(frame).collect::<Vec<_>>())
    };
    assert_eq!([blinking(8), blinking(16)], [1.0, 0.0]);
}

#[test]
fn nothing_large_flashes_under_eight_hits_a_second() {
    let mut worst: f32 = 0.0;
    for world in WORLDS {
        let hands = |time_s: f32| {
            vec![
                beating(Part::LeftHand, [0.45, 0.7], 4.0, time_s),
                beating(Part::RightHand, [0.55, 0.7], 4.0, time_s + 0.125),
            ]
        };
        let scenes = played(world, &[], 3, hands);
        let hits =
            scenes.last().unwrap().sounds.list.iter().filter(|sound| (1.0..2.0).contains(&sound.start_s)).count();
        assert!(world != "drums" || hits == 8, "{hits}");
        for look in if world == "drums" { &LOOKS[..] } else { &LOOKS[1..2] } {
            let frames: Vec<_> =
                scenes[FRAMES_PER_S as usize..].iter().map(|scene| drawn(scene, *look, &wall(40))).collect();
            let share = flashing_share(&frames);
            println!("{world}, {look:?}: {:.0} % of ten degrees flashes", 100.0 * share);
            worst = worst.max(share);
        }
    }
    assert!(worst < 0.25, "{worst}");
}
