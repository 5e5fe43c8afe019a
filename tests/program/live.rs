//! `live` on a machine with no devices, and what becomes of its recordings.

use crate::harness::{Folder, eventually, number};
use crate::measure::cents;

const RECORD: &str = "$K --source demo --no-window --record s.wav";

fn wait_for_seconds_of_sound(folder: &Folder, seconds: f64) {
    eventually("it has recorded", || {
        folder.path("s.wav").metadata().is_ok_and(|file| file.len() as f64 > seconds * 288_000.0)
    });
}

#[test]
fn a_session_that_needs_its_window_ends_without_one() {
    let messages = Folder::new().run("fails $K --source demo --need-window").1;
    assert_eq!(messages.trim(), "kinetone: there is no display");
}

#[test]
fn a_sleep_is_left_out_of_the_recording_and_the_source_goes_on_where_it_was() {
    let folder = Folder::new();
    folder.run(
        "$K --source demo --no-window --record s.wav --duration 6 2>log &
        until grep -q 'recording to' log; do sleep 0.05; done; kill -STOP $!; sleep 7; kill -CONT $!; wait $!",
    );
    assert_eq!(folder.whole_recording("s", 0.5), 6.0);
    let track = folder.text("s.csv");
    let at = track.lines().next().unwrap().split(',').position(|column| column == "time").unwrap();
    let mut seconds: Vec<u32> =
        track.lines().skip(1).map(|row| row.split(',').nth(at).unwrap().parse::<f32>().unwrap() as u32).collect();
    seconds.dedup();
    assert!(seconds.starts_with(&[0, 1, 2, 3, 4, 5]), "{seconds:?}");
}

#[test]
fn with_no_output_at_all_the_demo_goes_to_a_new_file() {
    let folder = Folder::new();
    folder.write("kinetone-demo.wav", "taken");
    let messages = folder.run("$K --source demo").1;
    assert!(
        messages.contains("there is no sound device")
            && messages.contains("without a window")
            && messages.contains("saved kinetone-demo-2.wav"),
        "{messages}"
    );
    assert_eq!(folder.whole_recording("kinetone-demo-2", 0.5), 10.0);
    assert!(folder.wav("kinetone-demo-2.wav")[0].rms() > 0.02 && folder.text("kinetone-demo.wav") == "taken");
}

#[test]
fn a_session_plays_again_from_its_own_files() {
    let folder = Folder::new();
    // It keeps to one height and then to another, so that a few milliseconds of skew change no pitch.
    folder.film("ball.y4m", 2.0, |time_s| [0.1 + 0.4 * time_s, 0.6 - 0.2 * ((time_s - 0.9) / 0.2).clamp(0.0, 1.0)]);
    let result = folder.json("$K --source ball.y4m --no-window --record s.wav --preset theremin --json");
    assert_eq!(result["stats"]["frames"].as_u64().unwrap() + result["stats"]["frames_dropped"].as_u64().unwrap(), 60);
    folder.whole_recording("s", 0.5);
    folder.run("$K render s.csv --preset s.toml -o again.wav --track again.csv");
    assert_eq!(folder.text("s.csv"), folder.text("again.csv"));
    let pitches =
        |name| [0.4, 1.5].map(|from_s| folder.wav(name)[0].between(from_s, from_s + 0.4).strongest_hz(250.0, 520.0));
    let [live, again] = ["s.wav", "again.wav"].map(pitches);
    assert!((cents(live[1], live[0]) - 720.0).abs() < 30.0, "{live:?}");
    assert!((0..2).all(|at| cents(live[at], again[at]).abs() < 5.0), "{live:?} and {again:?}");
}

#[test]
fn a_camera_that_was_asked_for_is_not_replaced() {
    let folder = Folder::new();
    let messages = folder.run("fails $K --source camera:Nonesuch --no-window --duration 0.5 --record s.wav").1;
    assert!(messages.contains("no picture came before the end: there is no camera called \"Nonesuch\""), "{messages}");
    assert_eq!((folder.wav("s.wav")[0].peak(), folder.wav("s.wav")[0].duration_s()), (0.0, 0.5));
}

#[test]
fn two_sources_make_one_wide_field() {
    let folder = Folder::new();
    folder.film("left.y4m", 2.0, |time_s| [0.4 + 0.6 * time_s, 0.5]);
    folder.film("right.y4m", 2.0, |time_s| [-0.6 + 0.6 * time_s, 0.5]);
    folder.run("$K --source left.y4m --source right.y4m --no-window --record s.wav");
    let rows = folder.movers("s.csv");
    assert!(rows.iter().all(|row| row["id"] == "1" && row["aspect"] == "2.66667"));
    assert!(number(&rows[0], "x") < 0.35 && number(rows.last().unwrap(), "x") > 0.7);
}

#[test]
fn ctrl_c_and_sigterm_leave_complete_files() {
    for signal in ["INT", "TERM"] {
        let folder = Folder::new();
        let mut session = folder.start(&format!("{RECORD} --stats stats.json"));
        wait_for_seconds_of_sound(&folder, 1.0);
        session.signal(signal);
        assert_eq!(session.status(), Some(0));
        let duration_s = folder.whole_recording("s", 0.5);
        assert_eq!(folder.bytes("s.wav").len(), 120 + 6 * (duration_s * 48_000.0).round() as usize);
        assert!(folder.json("cat stats.json")["frames"].as_u64().unwrap() > 0);
    }
}

#[test]
fn kill_9_loses_only_the_last_second() {
    let folder = Folder::new();
    let mut session = folder.start(RECORD);
    wait_for_seconds_of_sound(&folder, 3.3);
    session.signal("KILL");
    assert_eq!(session.status(), None);
    assert!(folder.whole_recording("s", 1.0) > 2.3);
    folder.run("$K render s.csv --preset s.toml -o again.wav");
}

#[test]
fn when_the_disk_fills_the_files_stay_valid_and_the_session_goes_on() {
    let folder = Folder::new();
    let messages = folder.run(&format!("ulimit -f 301; fails {RECORD} --duration 3 --stats stats.json")).1;
    assert!(messages.contains("the recording has stopped") && messages.contains("s.wav is safe"), "{messages}");
    assert_eq!(folder.whole_recording("s", 1.0), f64::from((301 * 1024 - 120) / 6) / 48_000.0);
    let stats = folder.json("cat stats.json");
    assert!(stats["frames"].as_u64().unwrap() + stats["frames_dropped"].as_u64().unwrap() > 80);
}

#[test]
#[ignore = "needs root, to mount a small disk"]
fn a_disk_that_is_really_full() {
    let folder = Folder::new();
    folder.write(
        "inside",
        format!("mount -t tmpfs -o size=400k small disk; cd disk; fails {RECORD} --duration 3; cp s.* .."),
    );
    assert!(folder.run("mkdir disk; unshare --mount bash -e inside").1.contains("the disk is full"));
    assert!(folder.whole_recording("s", 1.0) > 1.0);
}

#[test]
fn a_terminal_shows_status_and_takes_the_keys() {
    let folder = Folder::new();
    folder.write("keys", "until grep -qs 'press H' seen; do sleep 0.1; done; printf hsmr; until grep -qs 'REC 0:01' seen; do sleep 0.1; done; printf q");
    folder.run("bash keys | timeout 90 script -qefc \"$K --source demo --no-window --osc 127.0.0.1:9\" seen");
    let seen = folder.text("seen");
    assert!(
        ["start or stop recording", "scale: just-major", "MUTED", "Demo", "saved kinetone-"]
            .iter()
            .all(|text| seen.contains(text)),
        "{seen}"
    );
    let name = folder.files().into_iter().find_map(|name| Some(name.strip_suffix(".wav")?.to_owned())).unwrap();
    assert!(folder.whole_recording(&name, 0.5) >= 1.0);
}
