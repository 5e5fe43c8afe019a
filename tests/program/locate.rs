//! `locate`, and microphones as a live source.

use crate::harness::{Folder, corpus, number, project};
use crate::measure::median;
use crate::waiting::WAITING;

/// Noise that reaches each channel so many samples late, at each time. It is silent where there is no delay.
fn noise(folder: &Folder, name: &str, channels: u16, seconds: f64, delay: impl Fn(u16, f64) -> Option<u64>) {
    folder.sound(name, channels, seconds, |channel, time_s| {
        let seed = |delay: u64| (1000 + (48_000.0 * time_s).round() as u64 - delay).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        delay(channel, time_s).map_or(0.0, |delay| 0.2 * (fastrand::Rng::with_seed(seed(delay)).f64() - 0.5))
    });
}

#[test]
fn a_sound_that_changes_side_becomes_a_track_that_plays_there() {
    let folder = Folder::new();
    let delay = |channel: u16, time_s: f64| {
        [Some([3, 0]), None, Some([0, 5])][time_s as usize].map(|own| own[usize::from(channel)])
    };
    noise(&folder, "both.wav", 2, 3.0, delay);
    let pair = "--array pair:0.05 --speed-of-sound 340";
    let found = folder.json(&format!("$K locate both.wav {pair} --json --track t.csv -o page.html"));
    let azimuth = |segment: usize| found["segments"][segment]["azimuth"].as_f64();
    assert!(
        (azimuth(1).unwrap() - 25.15).abs() < 0.1 && azimuth(5).is_none() && (azimuth(10).unwrap() + 45.1).abs() < 0.1
    );
    assert!(found["front_back_ambiguous"] == true && folder.text("page.html").contains("front from back"));

    folder.run("$K render t.csv -o t.wav");
    let ears = folder.wav("t.wav");
    let level = |ear: usize, from_s: f64| ears[ear].between(from_s, from_s + 0.3).rms();
    assert!(level(1, 0.4) > 1.3 * level(0, 0.4) && level(0, 1.4) == 0.0 && level(0, 2.4) > 2.0 * level(1, 2.4));

    for channel in 0..2 {
        noise(&folder, &format!("{channel}.wav"), 1, 3.0, |_, time_s| delay(channel, time_s));
    }
    assert_eq!(folder.json(&format!("$K locate 0.wav 1.wav {pair} --json")), found);
    assert!(folder.run(&format!("$K locate both.wav {pair}")).0.contains("front from back"));
}

#[test]
fn a_pair_shows_no_elevation_and_a_level_array_none_below_it() {
    let folder = Folder::new();
    let shown = |channels: u16, array: &str| {
        noise(&folder, "n.wav", channels, 0.5, |channel, _| Some([7, 0, 19, 12][usize::from(channel)]));
        (folder.run(&format!("$K locate n.wav --array '{array}' -o page.html")).0, folder.text("page.html"))
    };
    let (text, page) = shown(2, "pair:0.1");
    assert!([text, page].iter().all(|shown| !shown.contains("Elevation") && !shown.contains(", elevation")));
    let (text, page) = shown(4, &project("tests/samples/array.txt"));
    let plot = page.split("<figcaption>Elevation").nth(1).unwrap().split("</svg>").next().unwrap();
    assert!(text.contains("Elevation") && plot.contains("\n80\n") && !plot.contains("\n-"), "{plot}");
}

#[test]
fn it_gives_back_the_time_difference_that_place_made() {
    let folder = Folder::new();
    for azimuth in [-60.0, -25.0, 0.0, 10.0, 45.0, 60.0f64] {
        let found = folder.json(&format!(
            "$K place --preset classic --azimuth {azimuth} --elevation 0 --stimulus noise -o n.wav; $K locate n.wav --array pair:0.26 --json"
        ));
        let expected_us = 1e6 * 0.1 * (azimuth.to_radians() + azimuth.to_radians().sin()) / 345.0;
        println!("{azimuth}: {} us for {expected_us:.2}", found["delay_us"]);
        assert!((found["delay_us"].as_f64().unwrap() - expected_us).abs() < 10.0);
    }
}

#[test]
fn what_cannot_be_located_gets_its_cause() {
    let folder = Folder::new();
    noise(&folder, "a.wav", 1, 0.5, |_, _| Some(0));
    noise(&folder, "longer.wav", 1, 0.6, |_, _| Some(0));
    noise(&folder, "silent.wav", 2, 0.5, |_, _| None);
    noise(&folder, "dead.wav", 2, 0.5, |channel, _| (channel == 0).then_some(0));
    folder.run("ffmpeg -v error -i a.wav -ar 44100 slower.wav");
    folder.write("twice.txt", "0,0,0\n0.1,0,0\n0,0,0\n");
    for (arguments, status, cause) in [
        ("a.wav a.wav --array circle", 1, "needs 8 channels, but the files have 2"),
        ("a.wav longer.wav --array pair:0.1", 1, "differ in length"),
        ("a.wav slower.wav --array pair:0.1", 1, "differ in sample rate"),
        ("a.wav --array twice.txt", 1, "1 and 3 are at the same point"),
        ("silent.wav --array pair:0", 2, "same point"),
        ("silent.wav --array pair:0.1", 1, "is silent"),
        ("dead.wav --array pair:0.1", 1, "channel 2 is silent"),
        ("a.wav --array square", 2, "built-in arrays"),
        ("a.wav --array cross --method intensity", 2, "needs B-format"),
    ] {
        folder.refuses(&format!("locate {arguments} --track t.csv -o page.html"), status, cause);
    }
    folder.refuses("--source microphones --no-window", 2, "--array");
    folder.refuses("--array cross", 2, "--source microphones");
}

#[test]
#[ignore = "needs the corpus"]
fn real_arrays_are_within_five_degrees() {
    let folder = Folder::new();
    for row in folder.csv(&corpus("array/expected.csv")) {
        let command = format!("cd '{}'; $K locate {} --array {} --json", corpus("array"), row["file"], row["array"]);
        let found = folder.json(&command)["azimuth"].as_f64().unwrap();
        println!("{}: {found} for {}", row["file"], row["azimuth"]);
        assert!(((found - number(&row, "azimuth") + 540.0) % 360.0 - 180.0).abs() <= 5.0);
    }
}

#[test]
#[ignore = "needs PulseAudio"]
fn live_microphones_drive_the_voices_and_the_recording() {
    let folder = Folder::new();
    let array = project("tests/samples/array.txt");
    // The microphones are at the corners of a 10 cm square. Delays of 7 and 12 samples are 30 degrees to the right.
    noise(&folder, "room.wav", 4, 3.0, |channel, _| Some([7, 0, 19, 12][usize::from(channel)]));
    // Its own sound goes to another device, as it would to headphones.
    folder.write(
        "inside",
        format!(
            "{WAITING} pactl load-module module-null-sink sink_name=headphones norewinds=1 >/dev/null
        $K --source microphones --array circle --no-window --duration 1 2>refusal && exit 1
        $K --source microphones --array '{array}' --output headphones --no-window --duration 6 --record s.wav 2>log &
        recorded s 1
        paplay --channel-map=front-left,front-right,rear-left,rear-right room.wav; wait $!"
        ),
    );
    folder.run("\"$RIGS/with-speakers\" --channels 4 --timeout 60 heard.wav -- bash -e inside");
    assert!(folder.text("refusal").contains("needs 8 channels"));
    let movers = folder.movers("s.csv");
    let ears = folder.wav("s.wav");
    assert!((median(movers.iter().map(|row| number(row, "azimuth")).collect()) - 30.3).abs() < 1.0);
    assert!(
        (22..=33).contains(&movers.len())
            && ears[0].between(0.0, 0.8).peak() == 0.0
            && ears[1].rms() > 1.4 * ears[0].rms()
    );
}
