//! `place`, the sample voice, and the files that they read.

use crate::harness::{Folder, corpus, corpus_files};
use crate::measure::{Signal, cents, db};

const PLAIN: &str = "--azimuth 0 --elevation 0 --set space.level=none --set output.bits=32";

fn tone(folder: &Folder, options: &str, name: &str) {
    folder.run(&format!("ffmpeg -v error -f lavfi -i 'aevalsrc=0.25*sin(2*PI*330*t):s=44100:d=1' {options} {name}"));
}

#[test]
fn any_ordinary_sound_is_placed_once_whole_and_at_its_own_level() {
    let folder = Folder::new();
    for (options, name) in [
        ("-ar 8000", "a.wav"),
        ("-ar 96000 -c:a pcm_f64le -rf64 always", "b.wav"),
        ("-c:a adpcm_ms", "c.wav"),
        ("-c:a pcm_alaw", "d.wav"),
        ("-c:a pcm_mulaw", "e.wav"),
        ("", "a.flac"),
        ("", "a.mp3"),
        ("-ar 22050", "a.ogg"),
        ("", "a.aiff"),
    ] {
        tone(&folder, options, name);
        let about = folder.json(&format!("$K place {PLAIN} --stimulus {name} -o out.wav --json"));
        assert!((about["stimulus"]["fundamental"].as_f64().unwrap() - 330.0).abs() < 0.3, "{name}: {about}");
        let left = folder.wav("out.wav").remove(0);
        assert!(
            (left.duration_s() - 1.0).abs() < 0.05 && cents(left.strongest_hz(100.0, 2000.0), 330.0).abs() < 0.5,
            "{name}"
        );
        assert!(db(left.between(0.1, 0.9).rms() / 0.1768).abs() < 0.6, "{name}");
    }
}

#[test]
fn navigation_has_an_octave_of_just_major_for_each_45_degrees() {
    let folder = Folder::new();
    for (elevation, ratio) in [(0.0, 1.0), (45.0, 2.0), (-45.0, 0.5), (12.86, 1.25), (-19.3, 0.75), (80.0, 2.0)] {
        folder.run(&format!("$K place --preset navigation --azimuth 30 --elevation {elevation} -o out.wav"));
        let ears = folder.wav("out.wav");
        assert!(cents(ears[1].strongest_hz(800.0 * ratio, 1200.0 * ratio), 1000.0 * ratio).abs() < 3.0, "{elevation}");
        assert!(ears[1].rms() > 1.1 * ears[0].rms() && (ears[0].duration_s() - 0.5).abs() < 0.025);
    }
}

#[test]
fn the_sample_voice_follows_a_mover_without_a_click() {
    let folder = Folder::new();
    tone(&folder, "", "voice.flac");
    folder.write("leap.csv", "time,x,y,motion\n0,0.5,0.5,0.5\n1.3,0.5,0.25,0.5\n2.5,0.5,0.25,0\n");
    for (extra, notes_hz) in [
        ("", [330.0, 660.0]),
        ("--set sample.in_tune=true --set pitch.scale=continuous --set pitch.low=37", [269.29, 530.86]),
    ] {
        folder.run(&format!("$K render leap.csv -o out.wav --set voices.additive=0 --set voices.pluck=0 --set voices.sample=1 --set sample.sound=voice.flac {extra}"));
        let left = folder.wav("out.wav").remove(0);
        for (part, hz) in [left.between(0.1, 0.9), left.between(1.4, 1.9)].iter().zip(notes_hz) {
            assert!(
                cents(part.strongest_hz(100.0, 2000.0), hz).abs() < 3.0 && (db(part.rms()) + 24.0).abs() < 3.0,
                "{hz}"
            );
        }
        assert!(left.worst_click_db() < -50.0, "{}", left.worst_click_db());
    }
}

#[test]
fn files_that_cannot_be_used_name_the_cause() {
    let folder = Folder::new();
    tone(&folder, "", "whole.flac");
    folder.run("echo text >text.wav; : >empty.wav; head -c 8400 whole.flac >cut.flac; printf '\\x89HDF\\r\\n\\x1a\\nrubbish' >bad.sofa");
    for (options, cause) in [
        ("--stimulus none.wav", "there is no sound file none.wav; the built-in sounds are ping, noise"),
        ("--stimulus text.wav", "is not a sound"),
        ("--stimulus empty.wav", "the file is empty"),
        ("--stimulus cut.flac", "cut short"),
        ("--set space.level=hrtf", "space.sofa must name a SOFA file"),
        ("--set space.level=hrtf --set space.sofa=text.wav", "it is not a SOFA file"),
        ("--set space.level=hrtf --set space.sofa=bad.sofa", "damaged"),
    ] {
        folder.refuses(&format!("place --azimuth -30 --elevation -10 -o out.wav {options}"), 1, cause);
    }
    folder.refuses("place --azimuth 0 --elevation 0", 1, "there is no sound device; with -o");
    folder.refuses("place --azimuth 0 --elevation 100", 2, "elevation");
}

#[test]
#[ignore = "needs the corpus"]
fn every_wav_of_the_corpus_reads_as_ffmpeg_reads_it() {
    let folder = Folder::new();
    for path in corpus_files("audio").iter().filter(|path| path.extension().unwrap() == "wav") {
        let name = path.display();
        // ffmpeg does not read the big-endian one, but another has the same samples.
        let plain = name.to_string().replace("-be-1ch-4bytes", "-le-1ch-4bytes-rf64");
        let [rate, channels] = ["sample_rate", "channels"].map(|key| {
            folder
                .run(&format!("ffprobe -v error -show_entries stream={key} -of csv=p=0 '{plain}'"))
                .0
                .trim()
                .parse::<usize>()
                .unwrap()
        });
        // Some are over full scale, so they are turned down.
        folder.run(&format!(
            "$K place {PLAIN} --stimulus '{name}' -o out.wav --set output.rate={rate} --set output.volume_db=-60"
        ));
        // ffmpeg mistakes 24 bits that lie in 32.
        let codec = if name.to_string().contains("24bit-4byte") { "-c:a pcm_s32le" } else { "" };
        folder.run(&format!("ffmpeg -v error -y {codec} -i '{plain}' -f f32le theirs"));
        let theirs: Vec<f32> =
            folder.bytes("theirs").as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect();
        let ours = folder.wav("out.wav").remove(0).samples;
        let mono = theirs.chunks(channels).map(|frame| frame.iter().sum::<f32>() / channels as f32);
        // One is so far over that the limiter still brings its peak down to the ceiling.
        let gain = mono.clone().fold(1000.0, |gain: f32, sample| gain.max(sample.abs() / 0.8912));
        assert!(!theirs.is_empty() && ours.len() == theirs.len() / channels + 8, "{name}");
        assert!(
            mono.zip(&ours[3..]).all(|(theirs, ours)| (theirs - gain * ours).abs() <= 1e-4 * theirs.abs().max(1e-4)),
            "{name}"
        );
    }
}

#[test]
#[ignore = "needs the corpus and h5py"]
fn measured_heads_give_back_their_own_responses() {
    let folder = Folder::new();
    for (name, own_rate) in [("MIT_KEMAR_large_pinna.sofa", 44_100), ("LISTEN_1002_IRC_1002_C_HRIR.sofa", 48_000)] {
        folder.run(&format!(
            "ffmpeg -v error -y -f lavfi -i 'aevalsrc=eq(n\\,0)/8:s={own_rate}:d=0.001' -c:a pcm_f32le impulse.wav"
        ));
        let path = corpus(&format!("audio/{name}"));
        let measured = folder.json(&format!("python3 \"$PROJECT/tests/support/receive.py\" sofa '{path}' 300 30"));
        for rate in [44_100, 48_000] {
            let options = format!(
                "--set space.level=hrtf --set 'space.sofa={path}' --set space.elevation=none --set output.bits=32 --set output.rate={rate}"
            );
            folder.run(&format!("$K place --azimuth 60 --elevation 30 --stimulus impulse.wav -o out.wav {options}; $K place --azimuth 90 --elevation 0 --stimulus noise -o side.wav {options}"));
            let side = folder.wav("side.wav");
            assert!(side[1].rms() > 2.0 * side[0].rms() && side[0].lag_us(&side[1]) > 400.0, "{name}");
            for (ear, heard) in folder.wav("out.wav").iter().enumerate().filter(|_| rate == own_rate) {
                let own = Signal {
                    samples: measured[ear].as_array().unwrap().iter().map(|tap| tap.as_f64().unwrap() as f32).collect(),
                    rate_hz: own_rate.into(),
                };
                assert!(
                    own.samples.iter().zip(&heard.samples[3..]).all(|(own, heard)| (own - 8.0 * heard).abs() < 1e-5),
                    "{name}"
                );
            }
        }
        folder.run(&format!("head -c 500000 '{path}' >cut.sofa"));
        folder.refuses(
            "place --azimuth 0 --elevation 0 -o none.wav --set space.level=hrtf --set space.sofa=cut.sofa",
            1,
            "damaged",
        );
    }
}

#[test]
#[ignore = "needs PulseAudio"]
fn without_an_output_it_is_played_whole() {
    let folder = Folder::new();
    let place = "$K place --azimuth 40 --elevation 0 --stimulus noise";
    folder.run(&format!("{place} -o file.wav; \"$RIGS/with-speakers\" heard.wav -- {place}"));
    let energy = |name| folder.wav(name).iter().map(|ear| ear.rms().powi(2) * ear.duration_s()).collect::<Vec<f64>>();
    assert!(energy("heard.wav").iter().zip(energy("file.wav")).all(|(heard, file)| (heard / file - 1.0).abs() < 0.01));
}
