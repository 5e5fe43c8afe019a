//! Real V4L2 cameras, in a guest Linux.

use crate::harness::{Folder, PROGRAM, corpus, number};
use crate::measure::median;

/// Runs `script` in the guest, in the folder. `until_logged TEXT` waits for a line in the file `log`.
fn in_guest(folder: &Folder, options: &str, script: &str) -> String {
    let prelude =
        "until_logged() { until [ \"$(grep -cs \"$1\" log)\" -ge \"${2:-1}\" ] 2>/dev/null; do sleep 0.2; done; }";
    folder.write("guest", format!("K='{PROGRAM}'\nexport ALSA_CONFIG_PATH=/dev/null\n{prelude}\n{script}"));
    folder.run(&format!("\"$RIGS/with-camera\" --scratch . {options} -- bash -e guest")).0
}

fn signing(format: &str) -> String {
    format!("--feed '{}' --format {format}", corpus("video/webcam_signing.mkv"))
}

#[test]
#[ignore = "needs QEMU and the corpus"]
fn the_sound_follows_a_signers_hands() {
    for (format, name) in [("yuyv", "YUYV"), ("mjpeg", "MJPEG")] {
        let folder = Folder::new();
        let script = "$K devices; for driver in auto nokhwa; do $K --no-window --duration 6 --record $driver.wav --set camera.driver=$driver; done";
        assert!(in_guest(&folder, &signing(format), script).contains(&format!("used at 640x480 30fps {name}")));
        for driver in ["auto", "nokhwa"] {
            assert_eq!(folder.whole_recording(driver, 1.5), 6.0);
            // She signs in front of her chest, a little right of centre before mirroring.
            let rows = folder.movers(&format!("{driver}.csv"));
            let on_hands =
                rows.iter().filter(|row| (0.25..0.7).contains(&number(row, "x")) && number(row, "y") > 0.4).count();
            assert!(
                rows.len() > 20 && on_hands * 10 > rows.len() * 8,
                "{format} by {driver}: {on_hands} of {}",
                rows.len()
            );
            let sound = folder.wav(&format!("{driver}.wav")).remove(0);
            let note = 69.0 + 12.0 * (sound.strongest_hz(60.0, 400.0) / 440.0).log2();
            assert!(
                sound.rms() > 0.005
                    && rows
                        .iter()
                        .any(|row| [0.0, 19.02].iter().any(|third| (number(row, "note") + third - note).abs() < 0.2))
            );
            assert!((50.0..60.0).contains(&median(rows.iter().map(|row| number(row, "note")).collect())));
        }
    }
}

#[test]
#[ignore = "needs QEMU and the corpus"]
fn a_frozen_camera_falls_silent_comes_back_and_does_not_hold_up_quitting() {
    let folder = Folder::new();
    let script = "$K --no-window --record s.wav 2>log & until_logged recording; sleep 3
        kill -STOP $CAMERA_FEED_PID; until_logged 'has stopped'; kill -CONT $CAMERA_FEED_PID; until_logged watching; sleep 3
        kill -STOP $CAMERA_FEED_PID; until_logged 'has stopped' 2; kill -TERM $!; wait $!";
    in_guest(&folder, &signing("yuyv"), script);
    folder.whole_recording("s", 1.5);
    let mut sounding: Vec<bool> =
        folder.wav("s.wav")[0].envelope(1.0).into_iter().map(|level| level > 0.0).skip_while(|on| !on).collect();
    sounding.dedup();
    assert_eq!(sounding, [true, false, true, false]);
}

#[test]
#[ignore = "needs QEMU"]
fn a_camera_is_taken_up_when_it_appears_and_again_when_it_returns_as_another_device() {
    let folder = Folder::new();
    let script = "plug() { /run/rig/busybox insmod /run/rig/vivid.ko node_types=1 num_inputs=1 input_types=0 vid_cap_nr=$1; }
        unplug() { until /run/rig/busybox rmmod vivid 2>/dev/null; do sleep 0.2; done; }
        unplug; $K --no-window --record s.wav --set camera.lock_exposure=true 2>log & until_logged 'this is the demo'
        plug 0; until_logged watching; until_logged 'exposure cannot be locked'; ! $K --source camera --no-window --duration 1 2>busy
        v4l2-ctl -c disconnect=1 || :; until_logged 'has stopped'; unplug; plug 3; until_logged watching 2; sleep 1; kill -INT $!; wait $!";
    in_guest(&folder, "", script);
    folder.whole_recording("s", 1.5);
    assert!(folder.text("busy").contains("another program is using it"), "{}", folder.text("busy"));
    assert!(folder.text("log").lines().count() < 12, "{}", folder.text("log"));
}

#[test]
#[ignore = "needs QEMU"]
fn every_raw_encoding_gives_frames() {
    let folder = Folder::new();
    let script = "for mode in YUYV UYVY NV12 YU12 GREY; do $K --source camera:vivid --no-window --duration 2 --set \"camera.mode=320x180 12.5 $mode\" --stats $mode.json 2>>log; done
        chmod 600 /dev/video0; cp $K /run/k; ! setpriv --reuid 65534 --clear-groups /run/k --source camera --no-window --duration 1 2>forbidden";
    in_guest(&folder, "", script);
    for mode in ["YUYV", "UYVY", "NV12", "YU12", "GREY"] {
        assert!(folder.json(&format!("cat {mode}.json"))["frames"].as_u64().unwrap() > 5, "{mode}");
    }
    assert!(!folder.text("log").contains("skipped"), "{}", folder.text("log"));
    assert!(folder.text("forbidden").contains("usermod -aG video"), "{}", folder.text("forbidden"));
}
