//! The worlds, the recordings and the scan, in the window.

use crate::harness::{Folder, eventually};
use crate::measure::hz_of;
use crate::window::{Desktop, RECORDINGS_TAB, TABS_ROW};
use crate::worlds::WORLDS;

/// The middle of a world's card in the window.
fn card_row(world: &str) -> u32 {
    292 + 42 * WORLDS.iter().position(|known| *known == world).unwrap() as u32
}

#[test]
#[ignore = "needs Xvfb"]
fn in_the_window_a_pad_is_drawn_and_a_song_is_chosen_and_a_damaged_one_changes_nothing() {
    let folder = Folder::new();
    folder.sound("mine.wav", 1, 2.0, |_, time_s| 0.3 * (2000.0 * time_s).sin());
    folder.write("bad.mid", "no");
    let desktop = Desktop::open(folder, "$K --source demo");
    desktop.click(1100, card_row("drums"));
    desktop.click(1000, 614);
    desktop.xdotool("mousemove 300 200 sleep 0.3 mousedown 1 sleep 0.3 mousemove 400 300 sleep 0.3");
    desktop.xdotool("mousemove 500 450 sleep 0.3 mouseup 1 sleep 0.3");
    desktop.click(1100, card_row("song"));
    // The dialog lists the two files in the order of their names, under the folder of settings.
    for row in [1, 0] {
        desktop.click(1160, 614);
        desktop.xdotool(&format!("sleep 1 mousemove 460 {} sleep 0.3 click 1 sleep 0.5", 244 + 28 * row));
        desktop.click(960, 603);
    }
    desktop.wait_for("not a MIDI file");
    let music = desktop.quit().json("$K settings --json --preset config/kinetone/last.toml")["music"].clone();
    assert!(music["world"] == "song" && music["song"].as_str().unwrap().ends_with("mine.wav"), "{music}");
    assert_eq!(music["pads"].as_array().unwrap().len(), 7);
}

#[test]
#[ignore = "needs Xvfb and PulseAudio"]
fn the_window_plays_a_recording_as_it_was_and_in_another_world() {
    let folder = Folder::new();
    folder.film("ball.y4m", 3.0, |time_s| [0.5 + 0.3 * (3.0 * time_s).sin(), 0.5]);
    folder.run("$K --source ball.y4m --no-window --record kinetone-1.wav");
    folder.film("still.y4m", 120.0, |_| [0.5, 0.5]);
    let desktop = Desktop::open(folder, "\"$RIGS/with-speakers\" heard.wav -- $K --source still.y4m");
    let is_playing = || desktop.screenshot().get_pixel(455, 697).0 == [86, 214, 190];
    let play_through = || {
        eventually("it is heard", is_playing);
        desktop.xdotool("sleep 8");
        assert!(!is_playing());
    };
    desktop.click(RECORDINGS_TAB, TABS_ROW);
    desktop.click(1005, 220);
    play_through();
    desktop.click(1160, 251);
    desktop.keys("Down Down Down Down Return");
    play_through();
    let heard = &desktop.quit().wav("heard.wav")[0];
    let levels = heard.envelope(0.1);
    let starts_s: Vec<f64> = (1..levels.len())
        .filter(|&at| levels[at] > 1e-3 && levels[at.saturating_sub(20)..at].iter().all(|&level| level <= 1e-3))
        .map(|at| 0.1 * at as f64)
        .collect();
    let [tone, water] = starts_s[..] else { panic!("{starts_s:?}") };
    let middle_c = |from_s: f64| {
        let part = heard.between(from_s + 0.2, from_s + 2.0);
        part.component(hz_of(60.0)).norm() / part.rms()
    };
    assert!(middle_c(tone) > 5.0 * middle_c(water), "{} and {}", middle_c(tone), middle_c(water));
}

#[test]
#[ignore = "needs Xvfb and pyatspi"]
fn a_screen_reader_is_told_each_change_and_finds_each_control() {
    let desktop = Desktop::open(Folder::new(), "\"$RIGS/screen-reader\" $K --source demo --preset scan >spoken");
    let folder = &desktop.folder;
    eventually("the tree is read", || folder.text("tree").contains("image: The picture that is being scanned"));
    let presses =
        [("n", "negative on"), ("z", "zoom 2"), ("c", "contrast 2"), ("s", "speed 2"), ("b", "1000 to 8000 hertz")];
    let others =
        [("o", "mono on"), ("k", "colour on"), ("m", "muted"), ("f m", "sound on"), ("f minus", "volume -3 dB")];
    for (keys, words) in presses.into_iter().chain(others).chain([("h", "Help. F2: mute")]) {
        desktop.keys(keys);
        eventually(words, || folder.text("spoken").contains(&format!("said: {words}")));
    }
    desktop.keys("Escape");
    for name in ["Negative on  (N)", "Zoom 2  (Z)", "Contrast 2  (C)", "Speed 2  (S)", "Mono on  (O)", "Colour on  (K)"]
    {
        eventually(name, || folder.text("tree").contains(&format!("button: {name}")));
    }
    assert_eq!(folder.text("spoken").matches("said: zoom 2").count(), 1);
    desktop.quit();
}
