//! Songs, pad sounds and sample voices as users find and record them.

use std::f64::consts::TAU;

use crate::harness::Folder;
use crate::measure::{Signal, db};

/// With `stroke.csv`, one downward stroke that lands at about 1 s, and `moving.csv`, eight seconds of steady circling.
fn folder() -> Folder {
    let folder = Folder::new();
    let track = |frames: u32, place_at: &dyn Fn(f64) -> [f64; 2]| {
        let row = |frame| {
            let time_s = f64::from(frame) / 30.0;
            let [x, y] = place_at(time_s);
            format!("{time_s:.4},{x:.4},{y:.4}\n")
        };
        format!("time,x,y\n{}", (0..frames).map(row).collect::<String>())
    };
    let stroke = |time_s: f64| {
        let share = ((time_s - 0.5) / 0.6).clamp(0.0, 1.0);
        [0.5, 0.25 + 0.5 * share.powi(3) * (10.0 - 15.0 * share + 6.0 * share * share)]
    };
    folder.write("stroke.csv", track(60, &stroke));
    folder.write(
        "moving.csv",
        track(240, &|time_s: f64| [0.5 + 0.1 * (4.0 * time_s).sin(), 0.5 + 0.15 * (4.0 * time_s).cos()]),
    );
    folder
}

fn hit(time_s: f64) -> f64 {
    if time_s < 0.0 { 0.0 } else { 0.5 * (TAU * 440.0 * time_s).sin() * (-6.0 * time_s).exp() }
}

fn pad_heard(folder: &Folder, name: &str) -> Signal {
    folder.write(
        "pad.toml",
        format!("[music]\nworld = 'drums'\nsoundfont = 'built-in'\nroom = 0\npads = [[0, 0, 1, 1, '{name}']]"),
    );
    folder.run("$K render stroke.csv --preset pad.toml -o out.wav");
    folder.wav("out.wav").remove(0)
}

fn onset_s(sound: &Signal) -> f64 {
    let threshold = 0.2 * sound.peak() as f32;
    sound.samples.iter().position(|sample| sample.abs() >= threshold).unwrap() as f64 / sound.rate_hz
}

fn mean(sound: &Signal) -> f64 {
    sound.samples.iter().copied().map(f64::from).sum::<f64>() / sound.samples.len() as f64
}

#[track_caller]
fn assert_same_hit(heard: &Signal, clean: &Signal, what: &str) {
    let [own, right] = [heard, clean].map(|sound| sound.between(1.0, 1.5));
    assert!((onset_s(heard) - onset_s(clean)).abs() < 0.005, "{what}: at {} s", onset_s(heard));
    assert!(db(own.rms() / right.rms()).abs() < 1.0, "{what}: {} dB", db(own.rms() / right.rms()));
    assert!((own.strongest_hz(20.0, 5000.0) - 440.0).abs() < 2.0 && mean(&own).abs() < 0.002, "{what}");
}

#[test]
fn a_pad_sounds_at_its_hit_and_at_one_level_however_it_was_recorded() {
    let folder = folder();
    folder.sound("clean.wav", 1, 1.0, |_, time_s| hit(time_s));
    let clean = pad_heard(&folder, "clean.wav");
    let mut random = fastrand::Rng::with_seed(25);
    let mut check = |what: &str, channels, seconds, sample: fn(u16, f64, f64) -> f64| {
        folder.sound("hit.wav", channels, seconds, |channel, time_s| sample(channel, time_s, random.f64() - 0.5));
        assert_same_hit(&pad_heard(&folder, "hit.wav"), &clean, what);
    };
    check("hiss", 1, 8.0, |_, time_s, noise| hit(time_s - 0.7) + 0.05 * noise);
    check("hum", 1, 2.0, |_, time_s, _| hit(time_s - 0.7) + 0.02 * (TAU * 50.0 * time_s).sin());
    check("a click first", 1, 2.0, |_, time_s, noise| {
        hit(time_s - 0.7) + if time_s < 0.01 { 0.1 * noise } else { 0.0 }
    });
    check("an offset", 1, 2.0, |_, time_s, _| hit(time_s - 0.7) + 0.3);
    check("very quiet", 1, 1.0, |_, time_s, _| 1e-4 * hit(time_s));
    check("opposite polarity", 2, 1.0, |channel, time_s, _| if channel == 0 { hit(time_s) } else { -hit(time_s) });
    check("one channel of eight", 8, 1.0, |channel, time_s, _| if channel == 5 { hit(time_s) } else { 0.0 });
}

#[test]
fn a_pad_is_heard_however_it_was_packed() {
    let folder = folder();
    folder.sound("clean.wav", 1, 1.0, |_, time_s| hit(time_s));
    let clean = pad_heard(&folder, "clean.wav");
    folder.run("ffmpeg -v error -i clean.wav hit.ogg hit.mp3; cp hit.ogg ogg.aiff");
    let chunk = |tag: &[u8], contents: &[u8]| [tag, &(contents.len() as u32).to_le_bytes(), contents].concat();
    let format = |tag: u16, frame_bytes: u16| {
        chunk(b"fmt ", [tag, 1, 48_000, 0, 0, 0, frame_bytes, 16].map(u16::to_le_bytes).as_flattened())
    };
    let pcm: Vec<u8> =
        (0..48_000).flat_map(|at| ((3e4 * hit(f64::from(at) / 48_000.0)) as i16).to_le_bytes()).collect();
    for (name, chunks) in [
        ("ogg.wav", vec![format(0x674f, 1), chunk(b"data", &folder.bytes("hit.ogg"))]),
        ("mp3.wav", vec![format(0x55, 1), chunk(b"data", &folder.bytes("hit.mp3"))]),
        ("no-frame-size.wav", vec![format(1, 0), chunk(b"data", &pcm)]),
        ("format-last.wav", vec![chunk(b"data", &pcm), format(1, 2)]),
        ("unpadded.wav", vec![format(1, 2), chunk(b"note", b"odd"), chunk(b"data", &pcm)]),
    ] {
        folder.write(name, chunk(b"RIFF", &[b"WAVE".to_vec(), chunks.concat()].concat()));
        assert_same_hit(&pad_heard(&folder, name), &clean, name);
    }
    assert_same_hit(&pad_heard(&folder, "ogg.aiff"), &clean, "a wrong ending");
}

#[test]
fn a_pads_long_sound_fades_in_stillness() {
    let folder = folder();
    folder.sound("long.wav", 1, 20.0, |_, time_s| 0.5 * (TAU * 440.0 * time_s).sin());
    let heard = pad_heard(&folder, "long.wav");
    assert!(db(heard.between(4.5, 5.0).rms() / heard.between(1.5, 2.0).rms()).abs() < 1.0);
    assert!(heard.duration_s() < 8.0, "{}", heard.duration_s());
}

#[test]
fn a_song_or_a_sample_voice_with_an_offset_or_one_loud_second_keeps_to_the_usual_level() {
    let folder = folder();
    let tone = |time_s: f64| (TAU * 440.0 * time_s).sin();
    folder.sound("plain.wav", 1, 12.0, |_, time_s| 0.3 * tone(time_s));
    // It is named as a MIDI file, too.
    folder.sound("offset.mid", 1, 12.0, |_, time_s| 0.3 + 0.3 * tone(time_s));
    folder.sound(
        "leap.wav",
        1,
        12.0,
        |_, time_s| if (4.0..5.0).contains(&time_s) { 0.9 } else { 0.005 } * tone(time_s),
    );
    let song = "--preset song --set music.soundfont=built-in --set music.room=0 --set music.song";
    let voice = "--set voices.additive=0 --set voices.pluck=0 --set voices.sample=1 --set pitch.low=60 --set pitch.high=62 --set sample.sound";
    for (how, most_db) in [(song, 5.0), (voice, 7.0)] {
        let [plain, offset, leap] = ["plain.wav", "offset.mid", "leap.wav"].map(|name| {
            folder.run(&format!("$K render moving.csv {how}={name} -o out.wav"));
            folder.wav("out.wav").remove(0).between(1.0, 8.0)
        });
        let loudest = |sound: &Signal| sound.envelope(0.1).into_iter().fold(0.0, f64::max);
        assert!(mean(&offset).abs() < 0.001 && db(offset.rms() / plain.rms()).abs() < 0.5, "{how}");
        assert!(db(loudest(&leap) / loudest(&plain)) < most_db, "{how}: {}", db(loudest(&leap) / loudest(&plain)));
        if how == song {
            let quiet_db = db(leap.between(0.0, 2.0).rms() / plain.between(0.0, 2.0).rms());
            assert!(quiet_db.abs() < 2.0, "the quiet part is at {quiet_db} dB");
        }
    }
}

#[test]
fn a_song_that_is_cut_short_plays_and_says_so_even_for_a_midi_file() {
    let folder = folder();
    folder.write("cut.bin", b"junk MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\x01\0\0\x90\x40\x50\x60\x40\0\0\x43");
    let (_, messages) = folder.run("$K render stroke.csv --preset song --set music.song=cut.bin -o out.mid");
    assert!(messages.contains("cut.bin: it is cut short"), "{messages}");
    assert!(folder.bytes("out.mid").windows(2).any(|bytes| bytes == [0x90, 0x40]));
}
