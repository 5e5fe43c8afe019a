//! Solo, players, routes and the built-in tunes, from tracks to MIDI files.

use std::fmt::Write;

use midly::MidiMessage;

use crate::harness::{Folder, film_figure, models_folder};
use crate::worlds::notes;

const DUET: &str = r#"
[music]
world = "solo"
players = [{ part = "left_hand", instrument = "acoustic bass", low = 36, high = 55 }, { part = "right_hand", instrument = "flute" }]

[mapping]
routes = [{ from = "mouth", to = "cc 1" }]
"#;

/// `t.csv` has two hands that step up once a second for six, and `t.signals.csv` a mouth that opens all the while.
/// The right hand is a fist from 5.5 s.
fn folder_with_a_player() -> Folder {
    let mut track = String::from("time,frame,id,x,y,w,h,part,person\n");
    let mut signals = String::from("time,frame,person,mouth,right_grip\n");
    for frame in 0..180 {
        let time_s = f64::from(frame) / 30.0;
        let y = 0.9 - 0.15 * (time_s.floor() + ((time_s.fract() - 0.8) / 0.2).max(0.0));
        for (id, x, part) in [(1, 0.3, "left_hand"), (2, 0.7, "right_hand")] {
            writeln!(track, "{time_s:.6},{frame},{id},{x},{:.5},0.1,0.13,{part},1", y.max(0.15)).unwrap();
        }
        writeln!(signals, "{time_s:.6},{frame},1,{:.4},{}", f64::from(frame) / 179.0, u8::from(time_s >= 5.5)).unwrap();
    }
    let folder = Folder::new();
    folder.write("t.csv", track);
    folder.write("t.signals.csv", signals);
    folder.write("duet.toml", DUET);
    folder
}

#[test]
#[ignore = "needs mido"]
fn mido_reads_a_bass_and_a_flute_with_the_mouth_on_the_first_controller() {
    let folder = folder_with_a_player();
    folder.run("$K render t.csv --preset duet.toml -o t.mid");
    let tracks = folder.json("python3 \"$PROJECT/tests/support/receive.py\" tracks t.mid");
    for (name, channel, program, keys) in
        [("Left hand: acoustic bass", 0, 32, 36..=55), ("Right hand: flute", 1, 73, 36..=84)]
    {
        let messages = tracks[name].as_array().unwrap_or_else(|| panic!("{tracks}"));
        let values = |kind: &str, key: &str| -> Vec<u64> {
            let own = messages.iter().filter(|message| message["type"] == kind);
            own.filter(|message| kind != "control_change" || message["control"] == 1)
                .map(|m| m[key].as_u64().unwrap())
                .collect()
        };
        assert!(messages.iter().all(|message| message["channel"] == channel));
        assert_eq!(values("program_change", "program"), [program]);
        let played = values("note_on", "note");
        assert!(played.len() == 6 && played.is_sorted() && played.iter().all(|key| keys.contains(key)), "{played:?}");
        assert_eq!(values("control_change", "value")[..128], Vec::from_iter(0..128));
    }
}

#[test]
fn a_fist_in_a_signals_file_ends_the_note_of_its_own_hand() {
    let folder = folder_with_a_player();
    folder.run("$K render t.csv --preset duet.toml -o t.mid");
    let messages = crate::midi::messages(&folder.bytes("t.mid"));
    let end_s = |own: u8| {
        messages
            .iter()
            .rfind(|(_, channel, message)| *channel == own && matches!(message, MidiMessage::NoteOff { .. }))
            .unwrap()
            .0
    };
    assert!(end_s(0) >= 6.0 && (5.49..5.55).contains(&end_s(1)), "{} {}", end_s(0), end_s(1));
}

#[test]
fn players_keep_the_channels_that_they_name_and_the_accompaniment_makes_way() {
    let folder = folder_with_a_player();
    for (world, others) in [("band", "solo"), ("none", "none"), ("piano", "none")] {
        let players = format!("[{{part='left_hand',channel=11}},{{part='right_hand',world='{others}'}}]");
        folder.run(&format!("$K render t.csv --set music.world={world} --set \"music.players={players}\" -o t.mid"));
        let notes = notes(&folder, "t.mid");
        let on = |channel| notes.iter().filter(move |note| note.channel == channel);
        assert!(on(10).count() >= 5 && on(0).count() >= 5 && on(10).all(|note| note.program != 33), "{world}");
        assert!(world != "band" || notes.iter().any(|note| note.program == 33));
    }
}

#[test]
fn a_route_reaches_midi_from_the_plain_voices() {
    let folder = folder_with_a_player();
    for (mode, expected) in [("mpe", 0), ("single", 4)] {
        let routes = "--set \"mapping.routes=[{from='mouth',to='cc 20',between=[1,0]}]\"";
        folder.run(&format!("$K render t.csv {routes} --set midi.mode={mode} --set midi.channel=5 -o t.mid"));
        let values =
            crate::midi::messages(&folder.bytes("t.mid")).into_iter().filter_map(
                |(_, channel, message)| match message {
                    MidiMessage::Controller { controller, value } if controller == 20 => {
                        Some((channel, value.as_int()))
                    }
                    _ => None,
                },
            );
        assert_eq!(Vec::from_iter(values), Vec::from_iter((0..128).rev().map(|value| (expected, value))));
    }
}

#[test]
fn a_bands_file_has_its_tempo_and_each_change_of_it_and_the_beat_runs_on() {
    let folder = folder_with_a_player();
    folder.write("t.toml", "[music]\nworld = 'band'\ntempo = 150");
    folder.write(
        "t.changes.jsonl",
        "{\"time\":3.0,\"change\":\"setting\",\"key\":\"music.tempo\",\"from\":96.0,\"to\":150.0}\n",
    );
    folder.run("$K render t.csv --preset t.toml -o t.mid");
    let bytes = folder.bytes("t.mid");
    let smf = midly::Smf::parse(&bytes).unwrap();
    let tempos = smf.tracks[0].iter().filter_map(|event| match event.kind {
        midly::TrackEventKind::Meta(midly::MetaMessage::Tempo(beat_us)) => Some(beat_us.as_int()),
        _ => None,
    });
    assert!(Vec::from_iter(tempos) == [625_000, 400_000] && smf.tracks.len() >= 5);
    let notes = notes(&folder, "t.mid");
    let (before, after): (Vec<_>, Vec<_>) = notes.iter().partition(|note| note.time_s < 3.0);
    let is_on_the_beat =
        |time_s: f64, from_s: f64, step_s: f64| (((time_s - from_s) / step_s + 0.5).fract() - 0.5).abs() < 0.03;
    assert!(before.len() > 5 && before.iter().all(|note| is_on_the_beat(note.time_s, notes[0].time_s, 0.15625)));
    // The sixteenth that was already due keeps its time, and the new tempo counts from it.
    let turn_s = notes[0].time_s + ((3.034 - notes[0].time_s) / 0.15625).ceil() * 0.15625;
    let mut after = after.iter().filter(|note| note.time_s > turn_s);
    assert!(after.clone().count() > 5 && after.all(|note| is_on_the_beat(note.time_s, turn_s, 0.1)));
}

#[test]
fn a_tune_is_chosen_by_its_name_and_a_wrong_name_or_route_gets_the_nearest() {
    let folder = folder_with_a_player();
    folder.run("$K render t.csv --preset song --set music.song=Twinkle -o t.mid");
    let melody = notes(&folder, "t.mid").into_iter().filter(|note| note.channel == 0).map(|note| note.key);
    assert_eq!(Vec::from_iter(melody), [72, 72, 79, 79, 81]);
    folder.refuses("render t.csv --preset song --set music.song=twinkel -o t.mid", 1, "did you mean twinkle?");
    folder.write("wrong.toml", DUET.replace("mouth", "mout"));
    folder.refuses("render t.csv --preset wrong.toml -o t.mid", 1, "did you mean mouth?");
}

#[test]
#[ignore = "needs the corpus and moderngl"]
fn a_filmed_blink_plays_the_song_if_it_is_held() {
    models_folder();
    let folder = Folder::new();
    for (seconds, played) in [(0.6, 2), (0.15, 0)] {
        film_figure(&folder, "f", &format!("--move blink --repeats 2 --seconds {seconds}"));
        folder.run("$K render f.mp4 --preset song --set \"mapping.routes=[{from='left_blink',to='play'}]\" -o f.mid");
        assert_eq!(notes(&folder, "f.mid").iter().filter(|note| note.channel == 0).count(), played, "{seconds} s");
    }
}
