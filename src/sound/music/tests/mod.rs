//! The worlds, by their notes and their samples. They play on the built-in voices, which every machine has.

mod players;
mod routes;
mod solo;
mod tremor;

use std::f64::consts::{PI, TAU};

use super::event::channel;
use super::*;
use crate::base::body::Part;
use crate::base::mover::{Mover, Movers, motion_of_speed};
use crate::base::signal::{self, Reading, Readings};
use crate::io::speakers::Renderer;
use crate::session::pipeline::Pipeline;
use crate::settings::Settings;
use crate::sound::engine::{DirectEngine, Patch};
use crate::testing::ears;
use crate::testing::measure::{Signal, db};

const WORLDS: [&str; 6] = ["piano", "strings", "drums", "band", "water", "song"];
const SOUNDS: [&str; 8] = ["default", "solo", "piano", "strings", "drums", "band", "water", "song"];
const FRAME_S: f64 = 1.0 / 30.0;

fn settings_of(world: &str, assignments: &[&str]) -> Settings {
    Settings::of(world, &[&["music.soundfont=built-in"], assignments].concat())
}

/// A mover on this path, with the motion that its speed gives it.
fn mover_on(path: &impl Fn(f64) -> [f64; 2], time_s: f64) -> Mover {
    let [[x, y], [last_x, last_y]] = [path(time_s), path(time_s - FRAME_S)];
    let speed = (x - last_x).hypot(0.75 * (y - last_y)) / FRAME_S;
    Mover { motion: motion_of_speed(speed as f32), ..Mover::at(x as f32, y as f32) }
}

/// The same, as a part of the first person, who is near enough to fill the picture.
fn part_on(part: Part, path: &impl Fn(f64) -> [f64; 2], time_s: f64) -> Mover {
    let Mover { x, y, motion, .. } = mover_on(path, time_s);
    Mover { motion, h: 0.2, ..Mover::part(part, x, y) }
}

/// With the first person's signals.
fn frame_of(time_s: f64, movers: &[Mover], signals: &[(&str, f64)]) -> Movers {
    let mut readings = Readings::unknown(Some(1));
    for &(name, value) in signals {
        readings.set(signal::Signal::named(name).unwrap(), Reading::Known(value as f32));
    }
    Movers { signals: vec![readings], ..Movers::of(time_s, movers) }
}

/// How far a smooth movement has come at this share of its time.
fn least_jerk(share: f64) -> f64 {
    let share = share.clamp(0.0, 1.0);
    share.powi(3) * (10.0 - 15.0 * share + 6.0 * share * share)
}

#[derive(Clone, Copy, Debug)]
struct Held {
    start_s: f64,
    end_s: f64,
    key: u8,
}

/// All that a world has done, with each event at its own time.
struct Take {
    events: Vec<(f64, MusicEvent)>,
    sound: [Signal; 2],
}

impl Take {
    fn of(settings: &Settings, seconds: f64, path: impl Fn(f64) -> [f64; 2]) -> Self {
        Self::of_frames(settings, seconds, |time_s| Movers::of(time_s, &[mover_on(&path, time_s)]))
    }

    fn of_frames(settings: &Settings, seconds: f64, frame_at: impl Fn(f64) -> Movers) -> Self {
        let patch = Patch::new(settings).unwrap();
        let mut pipeline = Pipeline::new(&patch);
        let mut engine = DirectEngine::new(&patch);
        let mut events = Vec::new();
        let mut sound = vec![[0.0; 2]; (seconds * 48_000.0) as usize];
        for (frame, out) in (0..).zip(sound.chunks_mut(1600)) {
            let time_s = f64::from(frame) * FRAME_S;
            let output = pipeline.step(frame_at(time_s), &mut []).unwrap();
            events.extend(output.sound().music.iter().map(|&event| (time_s + f64::from(event.delay_s), event)));
            engine.take(&patch, output.sound());
            engine.render(out);
        }
        events.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self { events, sound: ears(&sound, 48_000) }
    }

    /// On one channel, or on all.
    fn strikes(&self, channel: Option<u8>) -> Vec<(f64, Strike)> {
        let on_channel = self.events.iter().filter(|(_, event)| channel.is_none_or(|channel| channel == event.channel));
        on_channel
            .filter_map(
                |&(time_s, event)| {
                    if let Action::Strike(strike) = event.action { Some((time_s, strike)) } else { None }
                },
            )
            .collect()
    }

    fn notes(&self, channel: u8) -> Vec<Held> {
        let note = |(start_s, Strike { key, length_s, .. }): (f64, Strike)| {
            let ends_it = |(time_s, event): &&(f64, MusicEvent)| {
                *time_s > start_s
                    && event.channel == channel
                    && [Action::Damp, Action::Release(key)].contains(&event.action)
            };
            let released_s = self.events.iter().find(ends_it).map_or(f64::MAX, |&(time_s, _)| time_s);
            Held { start_s, end_s: released_s.min(start_s + f64::from(length_s)), key }
        };
        self.strikes(Some(channel)).into_iter().map(note).collect()
    }

    fn chord_at(&self, time_s: f64) -> Chord {
        let before = self.events.iter().rev().filter(|(event_s, _)| *event_s <= time_s);
        before
            .filter_map(|(_, event)| if let Action::Chord(chord) = event.action { Some(chord) } else { None })
            .next()
            .unwrap()
    }
}

/// Still until one second, and again from `end_s`.
fn waving(end_s: f64) -> impl Fn(f64) -> [f64; 2] {
    move |time_s| {
        let time_s = time_s.clamp(1.0, end_s) - 1.0;
        [
            0.25 + 0.1 * (1.3 * time_s).sin(),
            0.5 + 0.25 * (4.0 * time_s).sin() * (0.31 * time_s).cos() + 0.15 * (0.9 * time_s).sin(),
        ]
    }
}

#[test]
fn each_world_answers_at_once_from_the_movers_side_and_ends_in_silence() {
    for world in WORLDS {
        let [left, right] = Take::of(&settings_of(world, &[]), 13.0, waving(6.0)).sound;
        assert_eq!(left.between(0.0, 1.03).peak(), 0.0, "{world}");
        assert!(world == "drums" || left.between(1.03, 1.0 + 1.5 * FRAME_S).peak() > 0.003, "{world} is late");
        assert!(db(left.rms() / right.rms()) > 1.0, "{world} is not on the left");
        assert!(left.between(11.0, 13.0).peak() < 1e-5 && left.between(12.9, 13.0).peak() == 0.0, "{world} goes on");
    }
}

#[test]
fn the_same_seed_gives_the_same_samples_and_another_gives_others() {
    for world in ["piano", "strings", "band", "water"] {
        let [first, again, other] = ["music.seed=1", "music.seed=1", "music.seed=2"]
            .map(|seed| Take::of(&settings_of(world, &[seed]), 6.0, waving(6.0)).sound[0].samples.clone());
        assert!(first == again && first != other, "{world}");
    }
}

#[test]
fn every_note_is_of_its_chord_or_passes_by_step_and_higher_is_higher() {
    for world in ["piano", "strings"] {
        let path = |time_s: f64| waving(1e9)(0.5 * time_s);
        let take = Take::of(&settings_of(world, &["pitch.root=62", "pitch.scale=minor", "music.room=0"]), 60.0, path);
        let mut passing = 0;
        for channel in 0..CHANNELS as u8 {
            let strikes = take.strikes(Some(channel));
            for (at, (time_s, strike)) in strikes.iter().enumerate() {
                assert!([2, 4, 5, 7, 9, 10, 0].contains(&(strike.key % 12)), "{world}: {strike:?} is not in D minor");
                if !take.chord_at(*time_s).has(strike.key) && *time_s < 59.0 {
                    let (next_s, next) = strikes[at + 1];
                    let steps = [strikes[at - 1].1.key, next.key].map(|key| key.abs_diff(strike.key));
                    assert!(
                        steps.iter().all(|step| (1..=2).contains(step)) && next_s - time_s < 0.4,
                        "{world} at {time_s}"
                    );
                    passing += 1;
                }
            }
        }
        let hand = take.strikes(Some(0));
        let mut chords: Vec<String> = hand.iter().map(|(time_s, _)| take.chord_at(*time_s).to_string()).collect();
        assert!(
            chords[0] == "Dm" && passing > 0 && hand.len() > if world == "piano" { 60 } else { 25 },
            "{world}: {passing} of {}",
            hand.len()
        );
        chords.sort();
        chords.dedup();
        assert!(chords.len() >= 4, "{chords:?}");
        let keys_where = |is_there: fn(f64) -> bool| {
            hand.iter().filter(move |(time_s, _)| is_there(path(*time_s)[1])).map(|(_, strike)| strike.key)
        };
        assert!(keys_where(|y| y < 0.3).min().unwrap() > keys_where(|y| y > 0.7).max().unwrap(), "{world}");
    }
}

#[test]
fn a_trembling_hand_plays_one_note_at_any_height_and_a_pause_brings_the_harmony_home() {
    for world in ["piano", "strings"] {
        for height in (0..10).map(|step| 0.4 + 0.013 * f64::from(step)) {
            let trembling =
                |time_s: f64| [0.5 + 0.01 * (TAU * 4.3 * time_s).sin(), height + 0.012 * (TAU * 6.0 * time_s).sin()];
            assert_eq!(
                Take::of(&settings_of(world, &["music.room=0"]), 6.0, trembling).strikes(Some(0)).len(),
                1,
                "{world}"
            );
        }
        let paused = |time_s: f64| waving(1e9)(time_s.min(6.5) + (time_s - 9.0).max(0.0));
        let take = Take::of(&settings_of(world, &[]), 10.0, paused);
        assert!(take.chord_at(6.5).to_string() != "C" && take.chord_at(9.1).to_string() == "C", "{world}");
    }
}

/// When a stroke begins, how long it takes to its turn, and how deep it goes.
type Stroke = (f64, f64, f64);

fn strokes(seed: u64) -> Vec<Stroke> {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut start_s = 0.5;
    let stroke = |_| {
        let stroke = (start_s, 0.14 + 0.16 * random.f64(), 0.12 + 0.23 * random.f64());
        start_s += 2.3 * stroke.1 + 0.4 * random.f64();
        stroke
    };
    (0..20).map(stroke).collect()
}

fn depth_at(strokes: &[Stroke], time_s: f64, shape: fn(f64) -> f64) -> f64 {
    let of_one = |&(start_s, down_s, depth): &Stroke| {
        let share = (time_s - start_s) / down_s;
        depth * shape(if share < 1.0 { share } else { 1.0 - (share - 1.0) / 1.3 }.clamp(0.0, 1.0))
    };
    strokes.iter().map(of_one).sum()
}

#[test]
fn twenty_uneven_strokes_give_twenty_even_hits_which_are_harder_when_faster() {
    let cosine: fn(f64) -> f64 = |share| 0.5 - 0.5 * (PI * share).cos();
    for (seed, shape, jitter) in [(1, cosine, 0.0), (2, least_jerk, 0.0), (3, cosine, 0.002), (4, least_jerk, 0.002)] {
        let strokes = strokes(seed);
        let noise = |time_s: f64| jitter * (fastrand::Rng::with_seed((time_s * 30.0).round() as u64).f64() - 0.5);
        let path = |time_s| [0.5, 0.45 + depth_at(&strokes, time_s, shape) + noise(time_s)];
        let hits = Take::of(&settings_of("drums", &["music.room=0"]), strokes[19].0 + 1.0, path).strikes(None);
        assert_eq!(hits.len(), 20, "{seed}");
        let late_ms: Vec<f64> =
            hits.iter().zip(&strokes).map(|(hit, stroke)| 1000.0 * (hit.0 - stroke.0 - stroke.1)).collect();
        let mean_ms = late_ms.iter().sum::<f64>() / 20.0;
        let spread_ms = (late_ms.iter().map(|ms| (ms - mean_ms).powi(2)).sum::<f64>() / 19.0).sqrt();
        println!("jitter {jitter}: {mean_ms:.0} ms from the turn, with a standard deviation of {spread_ms:.1}");
        assert!(late_ms.iter().all(|ms| (-90.0..=10.0).contains(ms)) && spread_ms <= 12.0, "{seed}: {late_ms:.0?}");
        for (a, b) in (0..20).flat_map(|a| (0..20).map(move |b| (a, b))) {
            let is_faster = strokes[a].2 / strokes[a].1 > 1.15 * strokes[b].2 / strokes[b].1;
            assert!(!is_faster || hits[a].1.velocity > hits[b].1.velocity);
        }
        assert!(hits.iter().all(|(_, strike)| (strike.source, strike.key) == (Source::Kit, 36)));
    }
}

#[test]
fn drifting_and_trembling_hit_nothing_but_a_pad_that_sounds_on_entry_and_that_once() {
    let drifting = |time_s: f64| [0.5 + 0.3 * (0.5 * time_s).sin(), 0.5 + 0.3 * (0.8 * time_s).sin()];
    let trembling = |time_s: f64| [0.5 + 0.015 * (TAU * 5.0 * time_s).sin(), 0.5 + 0.012 * (TAU * 7.0 * time_s).sin()];
    assert!(Take::of(&settings_of("drums", &[]), 15.0, drifting).strikes(None).is_empty());
    assert!(Take::of(&settings_of("drums", &[]), 3.0, trembling).strikes(None).is_empty());
    let entered = settings_of("drums", &["music.pads=[[0,0,1,1,'kick'],[0.5,0,1,1,'ride','enter']]"]);
    for (hits, expected) in [(Take::of(&entered, 3.0, trembling), 1), (Take::of(&entered, 15.0, drifting), 2)] {
        assert_eq!(hits.strikes(None).iter().map(|(_, strike)| strike.key).collect::<Vec<_>>(), vec![51; expected]);
    }
}

#[test]
fn the_band_starts_with_the_movement_keeps_its_beat_grows_and_leaves() {
    let take = Take::of(&settings_of("band", &["music.tempo=120"]), 16.0, waving(11.0));
    let strikes = take.strikes(None);
    let first_s = strikes[0].0;
    for (time_s, strike) in &strikes {
        let steps = (time_s - first_s) / 0.125;
        assert!((steps - steps.round()).abs() < 0.001, "{strike:?} is off the beat at {time_s}");
    }
    let entry_s = |channel| take.strikes(Some(channel))[0].0;
    assert!(entry_s(0) == first_s && entry_s(channel::BASS) == first_s && entry_s(channel::DRUMS) > first_s + 0.4);
    assert!(strikes.last().unwrap().0 > 11.5 && take.sound[0].between(15.0, 16.0).peak() < 0.001);
    let gentle = Take::of(&settings_of("band", &[]), 8.0, |time_s| [0.5, 0.8 - 0.05 * time_s]);
    assert!(gentle.strikes(Some(channel::DRUMS)).is_empty() && gentle.strikes(Some(0)).len() > 4);
}

#[test]
fn a_world_that_takes_over_makes_no_gap_or_click_and_the_audio_thread_never_allocates() {
    let path = |time_s: f64| [0.5 + 0.2 * (3.0 * time_s).cos(), 0.5 + 0.2 * (3.0 * time_s).sin()];
    let order = ["default", "piano", "strings", "band", "water", "song", "drums", "default"];
    let mut patch = Patch::new(&Settings::default()).unwrap();
    let mut pipeline = Pipeline::new(&patch);
    let (mut renderer, mut handle, _) = Renderer::new(48_000, &patch);
    let mut sound = vec![[0.0; 2]; order.len() * 3 * 48_000];
    for (frame, out) in sound.chunks_mut(1600).enumerate() {
        if frame % 90 == 0 {
            patch = patch.changed_to(&settings_of(order[frame / 90], &[])).unwrap();
            pipeline.set_patch(&patch);
        }
        let time_s = frame as f64 * FRAME_S;
        handle.play(
            &patch,
            pipeline.step(Movers::of(time_s, &[mover_on(&path, time_s)]), &mut []).unwrap().sound(),
            None,
        );
        for block in out.chunks_mut(64) {
            assert_no_alloc::assert_no_alloc(|| renderer.play(block));
        }
    }
    assert_eq!(assert_no_alloc::violation_count(), 0);
    let mono: Vec<[f32; 2]> = sound.iter().map(|[left, right]| [left + right; 2]).collect();
    let [heard, _] = ears(&mono, 48_000);
    let usual = heard.between(1.0, 3.0).rms();
    for (change_s, world) in (1..6).map(|number| (3.0 * number as f64, order[number])) {
        let around = heard.between(change_s - 0.1, change_s + 0.5);
        let levels_db: Vec<f64> = around.envelope(0.1).iter().map(|level| db(level / usual)).collect();
        assert!(levels_db.iter().all(|level_db| (-10.0..5.0).contains(level_db)), "{world}: {levels_db:.0?}");
    }
    for change_s in [3.0, 6.0] {
        assert!(heard.between(change_s - 0.1, change_s + 0.6).worst_click_db() < -35.0, "{change_s}");
    }
}

#[test]
fn the_room_leaves_the_direct_sound_alone_and_at_its_fullest_is_as_loud() {
    let [dry, wet] =
        ["music.room=0", "music.room=1"].map(|room| Take::of(&settings_of("water", &[room]), 9.0, waving(6.0)).sound);
    for ear in [0, 1] {
        assert_eq!(dry[ear].between(0.0, 1.05).samples, wet[ear].between(0.0, 1.05).samples);
    }
    let power = |sound: &[Signal; 2]| sound[0].rms().powi(2) + sound[1].rms().powi(2);
    assert!((power(&wet) / power(&dry) - 2.0).abs() < 0.3, "{}", power(&wet) / power(&dry));
    assert!(wet[0].between(6.8, 7.0).rms() > 5.0 * dry[0].between(6.8, 7.0).rms());
    let ring_s = 60.0 / db(wet[0].between(6.8, 7.1).rms() / wet[0].between(7.8, 8.1).rms());
    assert!((1.4..2.0).contains(&ring_s), "{ring_s}");
}
