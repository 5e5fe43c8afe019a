//! The listening tests and free practice, in the window.

use crate::desktop::Desktop;
use crate::harness::{Folder, eventually};

/// An arrow between two presses shows that both are meant, however busy the machine is. These two cancel out.
const THERE_AND_BACK: &str = "Right Left";

fn answers<const N: usize>(folder: &Folder, columns: [&str; N]) -> Vec<String> {
    folder.csv("r.csv").iter().map(|row| columns.map(|column| row[column].as_str()).join(" ")).collect()
}

#[test]
#[ignore = "needs Xvfb"]
fn a_localise_trial_is_answered_by_a_click_and_the_next_by_the_keys() {
    let desktop = Desktop::open(Folder::new(), "$K listen localise -o r.csv");
    desktop.keys(&format!("Return {THERE_AND_BACK}"));
    desktop.click("azimuth");
    desktop.shows("Trial 2 ");
    desktop.keys("r Left Left Up Return");
    assert_eq!(answers(&desktop.quit(), ["answer", "answer_2", "replays"]), ["0 0 0", "-10 6.43 1"]);
}

#[test]
#[ignore = "needs Xvfb"]
fn a_double_click_a_double_press_and_a_held_key_each_answer_one_trial() {
    let desktop = Desktop::open(Folder::new(), "$K listen speed -o r.csv");
    desktop.xdotool("key --repeat 2 --delay 60 Return");
    desktop.keys(THERE_AND_BACK);
    desktop.point_at("second", [0.5, 0.5]);
    desktop.xdotool("click --repeat 2 --delay 120 1");
    desktop.shows("Trial 2 ");
    desktop.keys(THERE_AND_BACK);
    desktop.xdotool("key --repeat 2 --delay 60 Return");
    desktop.shows("Trial 3 ");
    desktop.keys("Right");
    // Long enough for the key to repeat many times.
    desktop.xdotool("keydown Return sleep 2.5 keyup Return");
    assert_eq!(answers(&desktop.quit(), ["answer"]), ["second", "first", "second"]);
}

#[test]
#[ignore = "needs Xvfb"]
fn a_test_begins_with_its_briefing_and_ends_with_a_drawn_summary() {
    let folder = Folder::new();
    folder.write(
        "short.toml",
        "task = 'height'\ntrials = 2\nseconds = 0.5\nnotes = [84]\npublished = [['height error', 15]]",
    );
    let desktop = Desktop::open(folder, "$K listen short.toml -o r.csv");
    desktop.shows("One tone, for 0.5 s");
    desktop.keys("Return Up Return Down");
    desktop.xdotool("key --repeat 2 --delay 60 Return");
    // The truth is 90 degrees, and the answers are 3 and -3.
    desktop.shows("Height error: 90.0\u{b0}");
    let count = |colour: [u8; 3]| desktop.screenshot().pixels().filter(|pixel| pixel.0 == colour).count();
    let (bar, published) = ([30, 112, 102], [255, 200, 100]);
    eventually("the bar and the published figure are drawn", || count(bar) > 1500 && count(published) > 30);
    assert!(desktop.quit().text("r.html").contains("<svg"));
}

#[test]
#[ignore = "needs Xvfb"]
fn practice_reads_out_the_angle_and_takes_a_sound_from_the_dialog() {
    let folder = Folder::new();
    folder.sound("mine.wav", 1, 1.25, |_, time_s| 0.3 * (2000.0 * time_s).sin());
    let desktop = Desktop::open(folder, "$K listen explore");
    desktop.shows("Click a cell to hear it");
    desktop.keys("Left Left Up");
    desktop.says("10\u{b0} left, 6.4\u{b0} up");
    let open_the_dialog = || {
        desktop.choose("Sound", "a file");
        desktop.shows("mine.wav");
    };
    open_the_dialog();
    desktop.keys("Escape");
    desktop.no_longer_shows("mine.wav");
    open_the_dialog();
    desktop.keys("Up");
    desktop.control("Open");
    desktop.keys("Return");
    desktop.shows("1.25 s, sample rate 48000 Hz");
    desktop.quit();
}
