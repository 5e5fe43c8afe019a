//! The listening tests and free practice, in the window.

use crate::harness::{Folder, eventually};
use crate::window::Desktop;

/// An arrow between two presses shows that both are meant, however busy the machine is. These two cancel out.
const THERE_AND_BACK: &str = "Right Left";

fn answers<const N: usize>(folder: &Folder, columns: [&str; N]) -> Vec<String> {
    folder.csv("r.csv").iter().map(|row| columns.map(|column| row[column].as_str()).join(" ")).collect()
}

fn wait_until_spoken(desktop: &Desktop, words: &str) {
    eventually(words, || desktop.folder.text("spoken").contains(words));
}

#[test]
#[ignore = "needs Xvfb"]
fn a_localise_trial_is_answered_by_a_click_and_the_next_by_the_keys() {
    let desktop = Desktop::open(Folder::new(), "$K listen localise -o r.csv");
    desktop.keys(&format!("Return {THERE_AND_BACK}"));
    desktop.click(640, 342);
    desktop.keys("r Left Left Up Return");
    assert_eq!(answers(&desktop.quit(), ["answer", "answer_2", "replays"]), ["0 0 0", "-10 6.43 1"]);
}

#[test]
#[ignore = "needs Xvfb"]
fn a_double_click_a_double_press_and_a_held_key_each_answer_one_trial() {
    let desktop = Desktop::open(Folder::new(), "$K listen speed -o r.csv");
    desktop.xdotool("key --repeat 2 --delay 60 Return");
    desktop.keys(THERE_AND_BACK);
    desktop.xdotool("mousemove 790 360 sleep 0.3 click --repeat 2 --delay 120 1 sleep 0.5");
    desktop.keys(THERE_AND_BACK);
    desktop.xdotool("key --repeat 2 --delay 60 Return");
    desktop.keys("Right");
    desktop.xdotool("keydown Return sleep 2.5 keyup Return");
    assert_eq!(answers(&desktop.quit(), ["answer"]), ["second", "first", "second"]);
}

#[test]
#[ignore = "needs Xvfb and pyatspi"]
fn a_test_begins_with_its_briefing_and_ends_with_a_drawn_summary() {
    let folder = Folder::new();
    folder.write(
        "short.toml",
        "task = 'height'\ntrials = 2\nseconds = 0.5\nnotes = [84]\npublished = [['height error', 15]]",
    );
    let desktop = Desktop::open(folder, "\"$RIGS/screen-reader\" $K listen short.toml -o r.csv >spoken");
    let is_shown = |words: &str| eventually(words, || desktop.folder.text("tree").contains(words));
    is_shown("One tone, for 0.5 s");
    desktop.keys("Return Up Return Down");
    desktop.xdotool("key --repeat 2 --delay 60 Return");
    // The truth is 90 degrees, and the answers are 3 and -3.
    is_shown("Height error: 90.0\u{b0}");
    let shot = desktop.screenshot();
    let count = |colour: [u8; 3]| shot.pixels().filter(|pixel| pixel.0 == colour).count();
    let (bar, published) = ([30, 112, 102], [255, 200, 100]);
    assert!(count(bar) > 1500 && count(published) > 30, "{} and {}", count(bar), count(published));
    assert!(desktop.quit().text("r.html").contains("<svg"));
}

#[test]
#[ignore = "needs Xvfb and pyatspi"]
fn practice_reads_out_the_angle_and_takes_a_sound_from_the_dialog() {
    let folder = Folder::new();
    folder.sound("mine.wav", 1, 1.25, |_, time_s| 0.3 * (2000.0 * time_s).sin());
    let desktop = Desktop::open(folder, "\"$RIGS/screen-reader\" $K listen explore >spoken");
    let is_shown = |words: &str| eventually(words, || desktop.folder.text("tree").contains(words));
    is_shown("Click a cell to hear it");
    desktop.keys("Left Left Up");
    wait_until_spoken(&desktop, "10\u{b0} left, 6.4\u{b0} up");
    let open_the_dialog = || {
        desktop.click(1160, 171);
        desktop.keys("Down Down Return");
        is_shown("mine.wav");
    };
    open_the_dialog();
    desktop.keys("Escape");
    eventually("the dialog has closed", || !desktop.folder.text("tree").contains("mine.wav"));
    open_the_dialog();
    desktop.keys("Up");
    desktop.keys("Return");
    is_shown("1.25 s, sample rate 48000 Hz");
    desktop.quit();
}
