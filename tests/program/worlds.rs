//! The musical worlds, with the SoundFont that `scripts/test` installs.

use midly::MidiMessage;

use crate::harness::{Folder, corpus_files, number};
use crate::measure::{Signal, cents, db, hz_of, median};

pub const WORLDS: [&str; 6] = ["piano", "strings", "drums", "band", "water", "song"];

/// A note that begins in a MIDI file of ours.
#[derive(Debug)]
pub struct Note {
    pub time_s: f64,
    pub channel: u8,
    pub program: u8,
    pub key: u8,
}

/// Each must also end.
pub fn notes(folder: &Folder, name: &str) -> Vec<Note> {
    let mut notes = Vec::new();
    let mut down = std::collections::HashSet::new();
    let mut programs = [0; 16];
    for (time_s, channel, message) in crate::midi::messages(&folder.bytes(name)) {
        match message {
            MidiMessage::ProgramChange { program } => programs[usize::from(channel)] = program.as_int(),
            MidiMessage::NoteOn { key, .. } => {
                assert!(down.insert((channel, key)));
                notes.push(Note { time_s, channel, program: programs[usize::from(channel)], key: key.as_int() });
            }
            MidiMessage::NoteOff { key, .. } => assert!(down.remove(&(channel, key))),
            _ => {}
        }
    }
    assert!(down.is_empty());
    notes
}

/// `path.csv`: a path with no column but time and place.
fn folder_with_path(seconds: f64, place_at: impl Fn(f64) -> [f64; 2]) -> Folder {
    let folder = Folder::new();
    let row = |frame: u32| {
        let [x, y] = place_at(f64::from(frame) / 30.0);
        format!("{:.5},{x:.5},{y:.5}\n", f64::from(frame) / 30.0)
    };
    folder.write("path.csv", format!("time,x,y\n{}", (0..(30.0 * seconds) as u32).map(row).collect::<String>()));
    folder
}

/// Movements of 0.4 s, up and down in turn, one in each second.
fn reaching(time_s: f64) -> [f64; 2] {
    let share = ((time_s.fract() - 0.3) / 0.4).clamp(0.0, 1.0);
    let share = share * share * (3.0 - 2.0 * share);
    [0.5, 0.3 + 0.4 * if (time_s as u32).is_multiple_of(2) { share } else { 1.0 - share }]
}

fn level_db(sound: &[Signal]) -> f64 {
    db(sound[0].rms().hypot(sound[1].rms()) * sound[0].duration_s().sqrt())
}

#[test]
fn each_world_rings_out_and_writes_general_midi_with_or_without_a_font() {
    let folder = folder_with_path(4.6, reaching);
    for world in WORLDS {
        let messages = folder.run(&format!("$K render path.csv --preset {world} -o s.wav --midi s.mid")).1;
        assert_eq!(messages.lines().count(), 1, "{messages}");
        let sound = &folder.wav("s.wav")[0];
        let end_s = sound.duration_s();
        assert!(end_s > 4.7 && end_s < 11.0 && sound.between(end_s - 0.1, end_s).peak() < 1e-5, "{world}: {end_s}");
        let notes = notes(&folder, "s.mid");
        let drums = notes.iter().filter(|note| note.channel == 9).count();
        assert!(notes.len() > 1 && (drums == notes.len()) == (world == "drums"), "{world}");
        assert_eq!(drums > 0, ["drums", "band"].contains(&world));
        let first_s = notes[0].time_s;
        assert!(
            sound.between(0.0, first_s - 0.002).peak() == 0.0 && sound.between(first_s, first_s + 0.033).peak() > 3e-4,
            "{world}"
        );

        let messages = folder.run(&format!("KINETONE_SOUNDFONTS=. $K render path.csv --preset {world} -o plain.wav")).1;
        assert_eq!(messages.matches("no SoundFont is installed").count(), 1);
        assert!((level_db(&folder.wav("plain.wav")) - level_db(&folder.wav("s.wav"))).abs() < 4.0, "{world}");
    }
    assert_eq!(folder.json("$K models --json")["soundfont"]["state"], "whole");
    assert_eq!(folder.json("KINETONE_SOUNDFONTS=. $K models --json")["soundfont"]["state"], "missing");
}

#[test]
fn eight_movements_play_a_tunes_first_eight_notes_on_the_instrument_that_is_chosen() {
    let folder = folder_with_path(8.0, reaching);
    let tune = [67, 67, 69, 67, 72, 71, 67, 74, 72, 60];
    let mut track = vec![0, 0xff, 0x51, 3, 0x09, 0x27, 0xc0];
    for key in tune {
        track.extend([0, 0x91, 48, 70, 0, 0x90, key, 90, 96, key, 0, 0, 0x81, 48, 0]);
    }
    folder.write(
        "a tune.MID",
        [b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk", &(track.len() as u32).to_be_bytes()[..], &track].concat(),
    );
    folder.run("$K render path.csv --preset song --set 'music.song=a tune.MID' --set music.instrument=flute -o s.wav --midi s.mid");
    let (melody, others): (Vec<Note>, Vec<Note>) =
        notes(&folder, "s.mid").into_iter().partition(|note| note.channel == 0);
    assert_eq!(melody.iter().map(|note| (note.program, note.key)).collect::<Vec<_>>(), tune.map(|key| (73, key))[..8]);
    assert!(others.len() == 8 && others.iter().all(|note| (note.program, note.key) == (0, 48)));
    let sound = &folder.wav("s.wav")[0];
    for (second, note) in (0..).zip(&melody) {
        let hz = hz_of(note.key.into());
        let heard_hz = sound.between(note.time_s + 0.4, note.time_s + 0.8).strongest_hz(0.7 * hz, 1.4 * hz);
        assert!(cents(heard_hz, hz).abs() < 20.0 && (note.time_s - f64::from(second) - 0.33).abs() < 0.05, "{note:?}");
    }
}

#[test]
fn a_sound_file_plays_while_somebody_moves_and_goes_on_where_it_stopped() {
    let moved_s = |time_s: f64| time_s.clamp(0.5, 2.5) + time_s.clamp(5.0, 7.0);
    let folder = folder_with_path(7.0, |time_s| [0.05 + 0.2 * (moved_s(time_s) - 5.5), 0.5]);
    // Its pitch tells its time: 300 Hz, and 100 more with each second.
    folder
        .sound("song.wav", 1, 10.0, |_, time_s| 0.3 * (std::f64::consts::TAU * (300.0 + 50.0 * time_s) * time_s).sin());
    folder.run("$K render path.csv --preset song --set music.song=song.wav --set music.room=0 -o s.wav");
    let sound = &folder.wav("s.wav")[0];
    let song_s =
        |time_s: f64| (sound.between(time_s - 0.05, time_s + 0.05).strongest_hz(200.0, 2000.0) - 300.0) / 100.0;
    assert!(sound.between(0.0, 0.45).peak() == 0.0 && sound.between(3.3, 4.9).peak() == 0.0);
    assert!((song_s(1.5) - 1.0).abs() < 0.1 && (song_s(5.5) - 2.9).abs() < 0.2, "{} {}", song_s(1.5), song_s(5.5));
}

#[test]
fn a_pad_plays_a_file_from_beside_its_preset_and_that_file_is_never_written_over() {
    let folder = folder_with_path(4.0, reaching);
    folder.run("mkdir kit");
    folder.sound("kit/bell.wav", 2, 0.5, |_, time_s| {
        if time_s < 0.2 { 0.0 } else { 0.1 * (std::f64::consts::TAU * 1234.0 * time_s).sin() }
    });
    folder.write("kit/kit.toml", "[music]\nworld = 'drums'\npads = [[0, 0.5, 1, 1, 'bell.wav']]");
    folder.run("$K render path.csv --preset kit/kit.toml -o s.wav --midi s.mid");
    let sound = &folder.wav("s.wav")[0];
    let hits = notes(&folder, "s.mid");
    assert_eq!(hits.len(), 2);
    for Note { time_s, .. } in hits {
        assert!((sound.between(time_s, time_s + 0.05).strongest_hz(100.0, 5000.0) - 1234.0).abs() < 10.0);
    }
    folder.run("fails $K render path.csv --preset kit/kit.toml -o kit/bell.wav");
}

#[test]
fn a_damaged_or_huge_font_or_song_is_refused_by_its_cause() {
    let folder = folder_with_path(1.0, reaching);
    let font = folder.json("$K models --json")["soundfont"]["path"].as_str().unwrap().to_owned();
    folder.run(&format!(
        "head -c 300000 '{font}' >cut.sf3; truncate -s 3G huge.sf2; truncate -s 20M huge.mid; echo no >text.mid"
    ));
    folder.run("ffmpeg -v error -f lavfi -i anoisesrc=r=1000:d=1300 long.wav");
    for (assignment, cause) in [
        ("soundfont=cut.sf3", "cut.sf3: it is damaged or cut short"),
        ("soundfont=huge.sf2", "the limit of 2 GiB"),
        ("soundfont=path.csv", "not an SF2 or SF3 file"),
        ("soundfont=absent.sf2", "absent.sf2"),
        ("song=huge.mid", "the limit of 16 MiB"),
        ("song=text.mid", "not a MIDI file"),
        ("song=long.wav", "the limit of 1200 seconds"),
    ] {
        folder.refuses(&format!("render path.csv --preset song --set music.{assignment} -o s.wav"), 1, cause);
    }
    let messages = folder.run("KINETONE_SOUNDFONTS=. $K render path.csv --preset piano -o s.wav").1;
    assert!(messages.contains("cut short. The worlds play on") && folder.wav("s.wav")[0].peak() > 0.01, "{messages}");
}

#[test]
fn an_exercise_scores_the_same_in_a_world_and_its_calls_are_heard_and_written() {
    let folder = Folder::new();
    let render = "$K render demo --preset rehab --exercise reach";
    folder.run(&format!("{render} -o plain.wav --track plain.csv"));
    for world in ["piano", "strings", "water"] {
        folder.run(&format!("{render} --set music.world={world} -o s.wav --midi s.mid --track s.csv"));
        assert_eq!(folder.text("s.events.csv"), folder.text("plain.events.csv"));
        let notes = notes(&folder, "s.mid");
        let calls: Vec<&Note> = notes.iter().filter(|note| note.channel == 8).collect();
        assert!(calls.len() > 4 && notes.len() > calls.len() + 4, "{world}");
        let hz = hz_of(calls[0].key.into());
        let heard = folder.wav("s.wav")[0].between(calls[0].time_s, calls[0].time_s + 0.2);
        assert!(heard.component(hz).norm() > 3.0 * heard.component(1.08 * hz).norm(), "{world}");
    }
}

#[test]
fn a_live_recording_in_a_world_plays_again_as_it_was_heard() {
    let folder = Folder::new();
    folder.run("$K --source demo --no-window --preset piano --duration 4 --record s.wav");
    folder.run("$K render s.csv --preset s.toml -o again.wav --track again.csv");
    let notes = |name| folder.movers(name).iter().map(|row| number(row, "note")).collect::<Vec<f64>>();
    assert!(notes("s.csv").len() > 20 && notes("s.csv") == notes("again.csv"));
    let again: Vec<Signal> = folder.wav("again.wav").iter().map(|ear| ear.between(0.0, 4.0)).collect();
    assert!((level_db(&folder.wav("s.wav")) - level_db(&again)).abs() < 1.5);
}

#[test]
#[ignore = "needs fluidsynth"]
fn the_tuning_is_fluidsynths() {
    let folder = Folder::new();
    let font = folder.json("$K models --json")["soundfont"]["path"].as_str().unwrap().to_owned();
    let mut worst = 0.0f64;
    for world in ["piano", "strings"] {
        for y in [0.05, 0.3, 0.5, 0.7, 0.9] {
            let rows: String = (0..60).map(|frame| format!("{},0.5,{y},0.4\n", f64::from(frame) / 30.0)).collect();
            folder.write("held.csv", format!("time,x,y,motion\n{rows}"));
            folder.run(&format!("$K render held.csv --preset {world} --set music.room=0 -o s.wav --midi s.mid"));
            folder.run(&format!("fluidsynth -niq -R 0 -C 0 -r 48000 -F peer.wav '{font}' s.mid"));
            let hz = hz_of(notes(&folder, "s.mid")[0].key.into());
            let [own, peers] = ["s.wav", "peer.wav"]
                .map(|name| folder.wav(name)[0].between(0.1, 1.6).strongest_hz(0.97 * hz, 1.03 * hz));
            worst = worst.max(cents(own, peers).abs());
            assert!(
                cents(own, peers).abs() < 3.0 && cents(own, hz).abs() < 25.0,
                "{world}: {own} and {peers} for {hz}"
            );
        }
    }
    println!("at most {worst:.2} cents from fluidsynth");
}

#[test]
#[ignore = "needs the corpus"]
fn on_real_people_the_worlds_are_as_loud_as_the_default_sound() {
    for (world, differences) in WORLDS.into_iter().zip(levels_against("default")) {
        // A drum sounds only when it is struck, and some people hardly strike.
        let judged = if world == "drums" { vec![median(differences.clone())] } else { differences.clone() };
        assert!(judged.iter().all(|level_db| level_db.abs() < 3.0), "{world}: {differences:.1?}");
    }
    // The models' last digits differ between processors, and give one clip another performance.
    for (world, differences) in WORLDS.into_iter().zip(levels_against("hands")) {
        assert!(median(differences.clone()).abs() < 2.0, "{world}: {differences:.1?}");
    }
}

/// For each world, its level on each clip's track less that of this preset, which has made the track.
fn levels_against(preset: &str) -> [Vec<f64>; 6] {
    let folder = Folder::new();
    let mut differences: [Vec<f64>; 6] = Default::default();
    for clip in corpus_files("people").iter().filter(|path| path.extension().unwrap() == "mp4") {
        folder.run(&format!("$K render '{}' --preset {preset} -o usual.wav --track t.csv", clip.display()));
        let usual_db = level_db(&folder.wav("usual.wav"));
        for (world, differences) in WORLDS.into_iter().zip(&mut differences) {
            folder.run(&format!("$K render t.csv --preset {world} -o s.wav"));
            let level_db = level_db(&folder.wav("s.wav"));
            let has_not_struck = world == "drums" && !level_db.is_finite();
            assert!(usual_db.is_finite() == level_db.is_finite() || has_not_struck, "{world} in {clip:?}");
            differences.extend(Some(level_db - usual_db).filter(|difference| difference.is_finite()));
        }
    }
    for (world, differences) in WORLDS.into_iter().zip(&mut differences) {
        assert!(differences.len() > 5);
        differences.sort_by(f64::total_cmp);
        println!("{world} against {preset}: {:+.1} dB, of {differences:+.1?}", median(differences.clone()));
    }
    differences
}
