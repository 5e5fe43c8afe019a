//! Live sessions on simulated time, against the renders of the files that they record.

use std::path::Path;
use std::sync::Arc;

use fastrand::Rng;
use midly::MidiMessage;

use super::*;
use crate::base::body::Part;
use crate::base::mover::{Mover, motion_of_speed};
use crate::base::stats::Stats;
use crate::io::send::MidiFile;
use crate::io::store::{Hints, Recording};
use crate::rehab::{EventKind, Exercise};
use crate::session::offline::{self, Input, Outputs, Timeline};
use crate::session::pipeline::FrameSink;
use crate::settings::Settings;
use crate::sound::engine::Patch;

const PRESETS: [&str; 8] = ["solo", "piano", "strings", "drums", "band", "water", "song", "default"];
/// The session's clock when the first frame comes.
const FIRST_S: f64 = 1_234.567_891_234;

/// What the user does, at a time from the first frame.
#[derive(Clone, Copy)]
enum Deed {
    Record,
    Set(&'static str),
    Fit,
    Exercise(&'static str),
    Stop,
}

/// Two hands or three things that swing at their own rates and pause. Every other seed has the hands.
fn movers_at(time_s: f64, seed: u64) -> Vec<Mover> {
    let mover = |number: u32| {
        let rate = 2.3 + 1.7 * f64::from(number) + 0.1 * seed as f64;
        let place = |time_s: f64| {
            let moved_s = 3.0 * (time_s / 4.0).floor() + (time_s % 4.0).min(3.0);
            [0.3 + 0.2 * f64::from(number) + 0.1 * moved_s.sin(), 0.5 + 0.35 * (rate * moved_s).sin()].map(|v| v as f32)
        };
        let [[x, y], [last_x, last_y]] = [place(time_s), place(time_s - 0.03)];
        let mover = match Part::HANDS.get(number as usize) {
            _ if seed.is_multiple_of(2) => Mover { id: number + 1, ..Mover::at(x, y) },
            part => Mover::part(*part?, x, y),
        };
        Some(Mover { motion: motion_of_speed((x - last_x).hypot(y - last_y) / 0.03), ..mover }.tidied())
    };
    (0..3).filter_map(mover).collect()
}

/// A recording, and the MIDI of all that was played during it.
struct Recorded {
    recording: Recording,
    midi: MidiFile,
    last_s: f64,
}

/// Plays a session whose frames jitter, drop out and stop for a second, and whose sound card drifts and underruns.
/// Returns the MIDI file of what was played while recording, and the track's last time.
fn play_live(wav: &Path, settings: &Settings, seconds: f64, deeds: &[(f64, Deed)], seed: u64) -> (Vec<u8>, f64) {
    let mut random = Rng::with_seed(seed);
    let mut patch = Patch::new(settings).unwrap();
    let mut pipeline = Pipeline::new(&patch);
    let mut deeds = deeds.iter().peekable();
    let mut recorded = None;
    let record = |pipeline: &mut Pipeline, patch: &Arc<Patch>, time_s: f64| {
        pipeline.begin_take(time_s, pipeline.lead_s);
        let recording = Recording::create(wav, 48_000, patch.settings()).unwrap().0;
        Some(Recorded { recording, midi: MidiFile::default(), last_s: 0.0 })
    };
    let mut elapsed_s = 0.0;
    while elapsed_s < seconds {
        let time_s = FIRST_S + elapsed_s;
        pipeline.lead_s = 0.001 * elapsed_s + 0.01 * random.f64() - if elapsed_s > 5.0 { 0.1 } else { 0.0 };
        while let Some((_, deed)) = deeds.next_if(|(due_s, _)| *due_s <= elapsed_s) {
            match *deed {
                // The frame was captured before the key was pressed.
                Deed::Record => recorded = record(&mut pipeline, &patch, time_s + 0.06),
                Deed::Set(assignment) => {
                    let mut settings = patch.settings().clone();
                    settings.assign(assignment).unwrap();
                    patch = patch.changed_to(&settings).unwrap();
                    pipeline.set_patch(&patch);
                }
                Deed::Fit => pipeline.start_fit(),
                Deed::Exercise(name) => pipeline.start_exercise(Exercise::load(name).unwrap(), 2.0),
                Deed::Stop => pipeline.stop_exercise(),
            }
        }
        if recorded.is_none() && pipeline.starting(time_s).is_some() {
            recorded = record(&mut pipeline, &patch, time_s);
        }
        let is_lost = (6.0..6.5).contains(&elapsed_s);
        let list = if is_lost { Vec::new() } else { movers_at(elapsed_s, seed) };
        let mut frame = pipeline.step(Movers { list, ..Movers::none(time_s) }, &mut []).unwrap();
        assert_eq!(frame.movers.time_s, time_s, "the speakers and other programs keep the session's time");
        if let Some(Ok(fitted)) = &frame.exercise.fitted {
            patch = patch.with_fit(fitted);
            pipeline.set_patch(&patch);
        }
        if let Some(Recorded { recording, midi, last_s }) = &mut recorded {
            *last_s = frame.track_time_s;
            frame.movers.time_s = *last_s;
            midi.take(&frame).unwrap();
            recording.add_movers(&frame.movers, &frame.cues, &frame.followed_signals).unwrap();
            let log = recording.changes.as_mut().unwrap();
            log.set(*last_s, &frame.mapping.settings).unwrap();
            for change in frame.changes {
                log.add(*last_s, change).unwrap();
            }
        }
        let frames = if is_lost { 30.0 } else { f64::from(random.u8(..10) / 9 + 1) };
        elapsed_s += frames / 30.0 + 0.016 * (random.f64() - 0.5);
    }
    let Recorded { recording, midi, last_s } = recorded.unwrap();
    recording.close().unwrap();
    let mut bytes = Vec::new();
    midi.write(last_s, &mut bytes).unwrap();
    (bytes, last_s)
}

/// As `render NAME.csv --preset NAME.toml -o NAME.mid` does.
fn render(wav: &Path) -> Vec<u8> {
    let [track, midi] = ["csv", "mid"].map(|ending| wav.with_extension(ending));
    let mut settings = Settings::default();
    settings.apply_file(&wav.with_extension("toml")).unwrap();
    let timeline = Timeline::of_recording(&track, &mut settings).unwrap();
    let input = Input::open(&track, &settings.tracking, &Hints::default()).unwrap();
    let outputs = Outputs { midi: Some(&midi), ..Outputs::default() };
    offline::run(input, &Patch::new(&settings).unwrap(), timeline, &outputs, &Stats::default()).unwrap();
    std::fs::read(midi).unwrap()
}

/// Every message before this time, with its time and its channel.
fn messages(file: &[u8], end_s: f64) -> Vec<(f64, u8, MidiMessage)> {
    let mut messages = crate::testing::midi::messages(file);
    messages.retain(|(time_s, ..)| time_s + 0.005 < end_s);
    messages
}

fn assert_renders_as_played(seconds: f64, assignments: &[&str], deeds: &[(f64, Deed)]) {
    for (preset, seed) in PRESETS.into_iter().flat_map(|preset| [(preset, 0), (preset, 1)]) {
        let folder = tempfile::tempdir().unwrap();
        let wav = folder.path().join("take.wav");
        let settings = Settings::of(preset, &[&["music.soundfont=built-in"], assignments].concat());
        let (live, last_s) = play_live(&wav, &settings, seconds, deeds, seed);
        let [live, rendered] = [live, render(&wav)].map(|file| messages(&file, last_s));
        let notes = live.iter().filter(|(.., message)| matches!(message, MidiMessage::NoteOn { .. })).count();
        assert!(notes >= 3, "{preset}, seed {seed}: {notes} notes");
        assert_eq!(live.iter().zip(&rendered).find(|(a, b)| a != b), None, "{preset}, seed {seed}");
        assert_eq!(live.len(), rendered.len(), "{preset}, seed {seed}");
    }
}

#[test]
fn a_take_from_the_first_frame_renders_as_it_was_played() {
    assert_renders_as_played(12.0, &[], &[(0.0, Deed::Record)]);
}

#[test]
fn a_take_that_starts_in_mid_movement_renders_as_it_was_played() {
    assert_renders_as_played(12.0, &[], &[(1.7, Deed::Record)]);
    assert_renders_as_played(12.0, &["tracking.one_part=true"], &[(1.7, Deed::Record)]);
}

#[test]
fn settings_that_change_in_a_take_render_as_they_were_played_even_when_undone_before_the_next_frame() {
    let deeds = [
        (0.5, Deed::Record),
        (1.0, Deed::Set("music.tempo=131.7")),
        (1.5, Deed::Set("tracking.max_objects=1")),
        (2.0, Deed::Set("tracking.max_objects=3")),
        (2.5, Deed::Set("pitch.scale=minor")),
        (2.5, Deed::Set("pitch.scale=major")),
        (4.5, Deed::Set("music.seed=7")),
        (5.5, Deed::Set("music.seed=8")),
        (5.5, Deed::Set("music.seed=7")),
        (9.0, Deed::Set("music.world=band")),
    ];
    assert_renders_as_played(12.0, &[], &deeds);
}

#[test]
fn players_and_routes_that_change_in_a_take_render_as_they_were_played() {
    let deeds = [
        (0.5, Deed::Record),
        (2.0, Deed::Set("music.players=[{part='left_hand',world='solo',low=40,volume_db=-2.7,channel=5}]")),
        (
            3.0,
            Deed::Set("mapping.routes=[{from='activity',to='cc 1',between=[0.9,0.1]},{from='right_hand_y',to='mute'}]"),
        ),
        (8.0, Deed::Set("mapping.routes=[{from='activity',to='pitch',person=1,part='left_hand'}]")),
        (9.0, Deed::Set("music.players=[]")),
    ];
    assert_renders_as_played(12.0, &["mapping.least_movement=0.05"], &deeds);
}

#[test]
fn an_exercise_that_starts_its_own_take_renders_as_it_was_played() {
    assert_renders_as_played(12.0, &[], &[(0.3, Deed::Exercise("melody")), (1.0, Deed::Set("pitch.root=62"))]);
}

#[test]
fn fits_and_countdowns_in_a_take_render_as_they_were_played() {
    let deeds = [
        (0.2, Deed::Fit),
        (0.5, Deed::Record),
        (2.0, Deed::Exercise("paced")),
        (13.0, Deed::Stop),
        (13.5, Deed::Exercise("reach")),
        (14.6, Deed::Stop),
    ];
    assert_renders_as_played(18.0, &[], &deeds);
}

#[test]
fn each_hands_own_range_renders_as_it_was_played() {
    let ranges = "mapping.ranges=[{part='left_hand',range=[0,0.2,0.5,0.7]},{part='right_hand',range=[0.4,0,1,1]}]";
    for in_force in ["mapping.range=0,0.2,0.5,0.7", "mapping.range=0.4,0,1,1"] {
        let deeds = [(0.5, Deed::Record), (2.0, Deed::Set("pitch.root=62"))];
        assert_renders_as_played(6.0, &["tracking.one_part=true", ranges, in_force], &deeds);
    }
}

#[test]
fn an_exercise_keeps_its_own_time_when_a_take_begins_in_the_middle_of_it() {
    let mut pipeline = Pipeline::new(&Patch::new(&Settings::default()).unwrap());
    pipeline.start_exercise(Exercise::parse("targets = [[0.5, 0.5]]\ntimeout_s = 3").unwrap(), 0.0);
    let missed = (0..100).find(|&frame| {
        let time_s = FIRST_S + f64::from(frame) / 8.0;
        if frame % 16 == 0 {
            pipeline.begin_take(time_s, 0.0);
        }
        let events = pipeline.step(Movers::of(time_s, &[Mover::at(0.1, 0.1)]), &mut []).unwrap().exercise.events;
        events.iter().any(|event| event.kind == EventKind::Miss)
    });
    assert!(matches!(missed, Some(24 | 25)), "{missed:?}");
}
