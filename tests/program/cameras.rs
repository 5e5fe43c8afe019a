//! Real V4L2 cameras, in a guest Linux.

use std::ops::Range;

use crate::harness::{FAILS, Folder, PROGRAM, Row, corpus, models_folder, number};
use crate::measure::{Signal, cents, hz_of, median};
use crate::waiting::WAITING;

/// Runs `script` in the guest, in the folder. It has the functions of [`WAITING`].
/// `$K $RECORD FILE` has a low sample rate, because at 48 kHz the emulated processor can fall behind the clock.
fn in_guest(folder: &Folder, options: &str, script: &str) -> String {
    let record = "RECORD='--no-window --set output.rate=16000 --record'";
    folder.write(
        "guest",
        format!("K='{PROGRAM}'\n{record}\nexport ALSA_CONFIG_PATH=/dev/null\n{FAILS}\n{WAITING}\n{script}"),
    );
    folder.run(&format!("\"$RIGS/with-camera\" --scratch . {options} -- bash -e guest")).0
}

/// An emulated processor stalls, which puts the sound and the track further out of step than a real one does.
fn guests_recording(folder: &Folder, name: &str) -> f64 {
    folder.whole_recording_within(name, 1.5, 1.5)
}

fn signing(format: &str) -> String {
    format!("--feed '{}' --format {format}", corpus("video/webcam_signing.mkv"))
}

#[test]
#[ignore = "needs QEMU and the corpus"]
fn the_sound_follows_a_signers_hands() {
    for (format, name) in [("yuyv", "YUYV"), ("mjpeg", "MJPEG")] {
        let folder = Folder::new();
        let script = "$K devices; for driver in auto nokhwa; do $K $RECORD $driver.wav --duration 6 --set camera.driver=$driver; done";
        assert!(in_guest(&folder, &signing(format), script).contains(&format!("used at 640x480 30fps {name}")));
        for driver in ["auto", "nokhwa"] {
            println!("{format} by {driver}");
            assert_eq!(guests_recording(&folder, driver), 6.0);
            let rows = folder.movers(&format!("{driver}.csv"));
            assert_on_the_signer(&rows);
            assert_plays_their_notes(&folder.wav(&format!("{driver}.wav"))[0], &rows);
        }
    }
}

/// The guest joins the looped clip anywhere and sees as few as a quarter of its frames. Her head moves too, most of all
/// at the loop's cut, so it may have a voice beside her hands. `corpus.rs` is stricter, with every frame and no cut.
fn assert_on_the_signer(rows: &[Row]) {
    let within = |x: Range<f64>, y: Range<f64>| -> Vec<&Row> {
        rows.iter().filter(|row| x.contains(&number(row, "x")) && y.contains(&number(row, "y"))).collect()
    };
    let frames = |rows: &[&Row]| rows.chunk_by(|a, b| a["frame"] == b["frame"]).count();
    let (body, hands) = (within(0.3..0.75, 0.15..1.1), within(0.3..0.75, 0.45..1.1));
    assert!(rows.len() > 20 && body.len() * 10 > rows.len() * 8, "{} of {} are on her", body.len(), rows.len());
    assert!(frames(&hands) * 10 > frames(&body) * 8, "a hand in {} of {} frames", frames(&hands), frames(&body));
    for side in [0.3..0.52, 0.52..0.75] {
        assert!(within(side.clone(), 0.45..1.1).len() * 20 > rows.len(), "no hand at {side:?}");
    }
    // She signs before her chest, and then drops her hands to her sides.
    let [raised, dropped] = [0.45..0.65, 0.75..1.1].map(|y| {
        let notes: Vec<f64> = within(0.3..0.75, y.clone()).iter().map(|row| number(row, "note")).collect();
        assert!(!notes.is_empty(), "no hand at the height {y:?}");
        median(notes)
    });
    assert!((50.0..62.0).contains(&raised) && dropped < raised - 2.0, "notes {raised} and {dropped}");
}

/// In most half seconds, the strongest tone is the first or third harmonic of a note that the track has about then.
fn assert_plays_their_notes(sound: &Signal, rows: &[Row]) {
    let semitones_off = |from_s: f64| {
        let heard_hz = sound.between(from_s, from_s + 0.5).strongest_hz(60.0, 400.0);
        rows.iter()
            .filter(|row| (-0.5..1.0).contains(&(number(row, "time") - from_s)))
            .flat_map(|row| [0.0, 19.02].map(|harmonic| hz_of(number(row, "note") + harmonic)))
            .map(|hz| cents(heard_hz, hz).abs() / 100.0)
            .fold(f64::INFINITY, f64::min)
    };
    let off = median((0..12).map(|part| semitones_off(0.5 * f64::from(part))).collect());
    assert!(sound.rms() > 0.005 && off < 0.2, "{off} semitones off, at a level of {}", sound.rms());
}

#[test]
#[ignore = "needs QEMU and the corpus"]
fn a_frozen_camera_falls_silent_comes_back_and_does_not_hold_up_quitting() {
    let folder = Folder::new();
    let script = "$K $RECORD s.wav 2>log & recorded s 3
        kill -STOP $CAMERA_FEED_PID; told 'has stopped'; kill -CONT $CAMERA_FEED_PID; told watching; recorded_more s 3
        kill -STOP $CAMERA_FEED_PID; told 'has stopped' 2; kill -TERM $!; wait $!";
    in_guest(&folder, &signing("yuyv"), script);
    guests_recording(&folder, "s");
    let mut sounding: Vec<bool> =
        folder.wav("s.wav")[0].envelope(1.0).into_iter().map(|level| level > 0.0).skip_while(|on| !on).collect();
    sounding.dedup();
    assert_eq!(sounding, [true, false, true, false]);
}

#[test]
#[ignore = "needs QEMU"]
fn a_camera_is_taken_up_when_it_appears_and_again_when_it_returns_as_another_device() {
    let folder = Folder::new();
    // vivid reconnects when its last user closes it. So the script holds it open, and then pauses the program, which
    // would otherwise take it up again before the driver could be unloaded.
    let script = "plug() { /run/rig/busybox insmod /run/rig/vivid.ko node_types=1 num_inputs=1 input_types=0 vid_cap_nr=$1; }
        unplug() { until /run/rig/busybox rmmod vivid 2>/dev/null; do sleep 0.2; done; }
        unplug; $K $RECORD s.wav --set camera.lock_exposure=true 2>log & told 'this is the demo'
        plug 0; told watching; told 'exposure cannot be locked'; fails $K --source camera --no-window --duration 1 2>busy
        exec 9</dev/video0; v4l2-ctl -c disconnect=1 || :; told 'has stopped'
        kill -STOP $!; exec 9<&-; unplug; kill -CONT $!; plug 3; told watching 2; recorded_more s 1; kill -INT $!; wait $!";
    in_guest(&folder, "", script);
    guests_recording(&folder, "s");
    assert!(folder.text("busy").contains("another program is using it"), "{}", folder.text("busy"));
    assert!(folder.text("log").lines().count() < 12, "{}", folder.text("log"));
}

#[test]
#[ignore = "needs QEMU"]
fn every_raw_encoding_gives_frames() {
    let folder = Folder::new();
    let script = "for mode in YUYV UYVY NV12 YU12 GREY; do $K --source camera:vivid --no-window --duration 2 --set \"camera.mode=320x180 12.5 $mode\" --stats $mode.json 2>>log; done
        chmod 600 /dev/video0; cp $K /run/k; fails setpriv --reuid 65534 --clear-groups /run/k --source camera --no-window --duration 1 2>forbidden";
    in_guest(&folder, "", script);
    for mode in ["YUYV", "UYVY", "NV12", "YU12", "GREY"] {
        assert!(folder.json(&format!("cat {mode}.json"))["frames"].as_u64().unwrap() > 5, "{mode}");
    }
    assert!(!folder.text("log").contains("skipped"), "{}", folder.text("log"));
    assert!(folder.text("forbidden").contains("usermod -aG video"), "{}", folder.text("forbidden"));
}

#[test]
#[ignore = "needs QEMU and the corpus"]
fn a_signers_hands_are_followed_live_on_a_machine_far_too_slow_for_every_frame() {
    let folder = Folder::new();
    folder.run(&format!("cp -r '{}' models", models_folder().display()));
    // The emulated processor takes seconds over a frame, so the session lasts until a hand is in its track.
    let script = "$K $RECORD s.wav --set tracking.follow=body --set tracking.models=./models 2>log &
        until [ \"$(grep -cs _hand s.csv)\" -ge 4 ] 2>/dev/null; do sleep 1; done; kill -TERM $!; wait $!";
    in_guest(&folder, &signing("yuyv"), script);
    let rows = folder.movers("s.csv");
    assert!(rows.iter().all(|row| row["part"].ends_with("_hand") && (0.25..0.8).contains(&number(row, "x"))));
    // A camera is mirrored, so her own left is on the left.
    let middle_of = |part| median(rows.iter().filter(|row| row["part"] == part).map(|row| number(row, "x")).collect());
    assert!(middle_of("left_hand") < middle_of("right_hand"));
}
