//! An output's name decides its format.

use crate::harness::{Folder, eventually};

const LIVE: &str = "--source demo --no-window";
/// Each ending, with the container and the codec that ffprobe finds.
const FORMATS: [(&str, &str); 4] =
    [("flac", "flac flac"), ("MP3", "mp3 mp3"), ("Ogg", "vorbis ogg"), ("m4a", "aac \"mov,mp4,m4a,3gp,3g2,mj2\"")];

fn folder_with_track() -> Folder {
    let folder = Folder::new();
    folder.write("path.csv", "time,x,y\n0,0.1,0.5\n0.5,0.5,0.2\n1,0.9,0.5\n");
    folder
}

fn format_of(folder: &Folder, name: &str) -> String {
    let probe = "ffprobe -v error -show_entries stream=codec_name:format=format_name -of csv=p=0";
    folder.run(&format!("{probe} 'file:{name}'")).0.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Puts a script in ffmpeg's place, for commands that begin with the text that is returned. It can call `$REAL`.
fn other_ffmpeg(folder: &Folder, script: &str) -> &'static str {
    let real = folder.run("mkdir -p bin; command -v ffmpeg").0;
    folder.write("bin/ffmpeg", format!("#!/bin/bash\nREAL={}\n{script}\n", real.trim()));
    folder.run("chmod +x bin/ffmpeg");
    "env PATH=$PWD/bin:$PATH"
}

#[test]
fn each_ending_gets_its_format_with_the_sound_of_the_wav() {
    let folder = folder_with_track();
    folder.run("$K render path.csv -o plain.wav");
    let plain = &folder.wav("plain.wav")[0];
    for (ending, format) in FORMATS {
        let name = format!("-a:b.{ending}");
        folder.run(&format!(
            "$K render path.csv --output={name}; ffmpeg -v error -y -i file:{name} -c:a pcm_s24le back.wav"
        ));
        assert_eq!(format_of(&folder, &name), format);
        let back = &folder.wav("back.wav")[0];
        assert!(
            (back.duration_s() - plain.duration_s()).abs() < 0.03 && (back.peak() / plain.peak() - 1.0).abs() < 0.1
        );
    }
    let samples = |name: &str| folder.run(&format!("ffmpeg -v error -i file:{name} -c:a pcm_s32le -f md5 -")).0;
    assert_eq!(samples("-a:b.flac"), samples("plain.wav"));
    assert_eq!(folder.files().len(), 3 + FORMATS.len());
}

#[test]
fn place_writes_each_format_at_the_lowest_and_the_highest_rate() {
    let folder = Folder::new();
    for (ending, format) in FORMATS {
        for settings in ["output.rate=8000 --set output.bits=16", "output.rate=192000 --set output.bits=32"] {
            folder.run(&format!("$K place --azimuth 30 --elevation 0 -o placed.{ending} --set {settings}"));
            assert_eq!(format_of(&folder, &format!("placed.{ending}")), format);
        }
    }
}

#[test]
fn an_unknown_ending_or_none_stays_wav_and_needs_no_ffmpeg() {
    let folder = folder_with_track();
    for name in ["take", "take.2", "mp3"] {
        folder.run(&format!("PATH=/nonexistent $K render path.csv -o {name}"));
        assert!(folder.wav(name)[0].peak() > 0.01);
    }
}

#[test]
fn without_ffmpeg_or_its_encoder_a_format_is_refused_before_any_work() {
    let folder = Folder::new();
    let lacking = other_ffmpeg(&folder, "exec $REAL \"${@/libmp3lame/absent}\"");
    for (prefix, cause) in [("env PATH=/nonexistent", "needs ffmpeg"), (lacking, "with the encoder libmp3lame")] {
        // The input is never looked at, and the session would have no end.
        for command in ["render absent.csv -o", "place --azimuth 0 --elevation 0 -o", &format!("{LIVE} --record")] {
            let message = folder.run(&format!("fails {prefix} $K {command} x.mp3")).1;
            assert!(message.contains("cannot write x.mp3") && message.contains(cause), "{message}");
            assert_eq!(folder.files(), ["bin"]);
        }
    }
}

#[test]
fn an_encoding_that_fails_or_is_interrupted_leaves_the_older_file_and_no_other() {
    let folder = folder_with_track();
    folder.write("x.flac", "older");
    let half = "[[ $* == *'-f null'* ]] && exec $REAL \"$@\"; out=${!#}; echo half >\"${out#file:}\"";
    let failing = other_ffmpeg(&folder, &format!("{half}; echo '[error] No space left on device' >&2"));
    assert!(folder.run(&format!("fails {failing} $K render path.csv -o x.flac")).1.contains("No space left"));
    let endless = other_ffmpeg(&folder, &format!("{half}; touch bin/begun; exec sleep 600"));
    let mut render = folder.start(&format!("{endless} $K render path.csv -o x.flac"));
    eventually("the encoding has begun", || folder.path("bin/begun").exists());
    render.signal("INT");
    assert_eq!(render.status(), Some(1));
    assert_eq!((folder.files().join(" "), folder.text("x.flac")), ("bin log path.csv x.flac".into(), "older".into()));
}

#[test]
fn a_live_recording_is_a_wav_until_it_ends_and_replaces_nothing() {
    let folder = Folder::new();
    folder.write("s.flac", "older");
    for (signal, stem) in [("KILL", "s-2"), ("TERM", "s-3")] {
        let mut session = folder.start(&format!("$K {LIVE} --record s.flac"));
        let wav = folder.path(&format!("{stem}.wav"));
        eventually("there is sound", || hound::WavReader::open(&wav).is_ok_and(|wav| wav.duration() > 10_000));
        session.signal(signal);
        assert_eq!(session.status(), (signal == "TERM").then_some(0));
    }
    assert_eq!(folder.files().join(" "), "log s-2.csv s-2.toml s-2.wav s-3.csv s-3.flac s-3.toml s-3.wav s.flac");
    assert!(folder.text("s.flac") == "older" && folder.text("log").contains("s.flac or its .csv"));
    let samples = |name: &str| folder.run(&format!("ffmpeg -v error -i {name} -c:a pcm_s32le -f md5 -")).0;
    assert_eq!((format_of(&folder, "s-3.flac"), samples("s-3.flac")), ("flac flac".into(), samples("s-3.wav")));
}
