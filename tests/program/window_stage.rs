//! The looks, the kiosk, and what can be done to a recording, in the window.

use crate::desktop::Desktop;
use crate::harness::{Folder, eventually};

fn folder_with_a_white_wall() -> Folder {
    let folder = Folder::new();
    folder.run("ffmpeg -v error -f lavfi -i color=white:64x48:r=5:d=600 wall.y4m");
    folder
}

fn shows_the_wall(desktop: &Desktop) -> bool {
    desktop.screenshot().pixels().filter(|pixel| pixel.0.iter().all(|&level| level > 200)).count() > 100_000
}

#[test]
#[ignore = "needs Xvfb"]
fn a_look_is_one_click_away_and_outlasts_a_change_of_preset() {
    let desktop = Desktop::open(folder_with_a_white_wall(), "$K --source wall.y4m --preset default");
    for look in ["Shadow", "Light"] {
        desktop.turn_on("Camera");
        desktop.is_on("Labels");
        eventually("the wall is shown", || shows_the_wall(&desktop));
        desktop.turn_on(look);
        eventually("the wall has gone", || !shows_the_wall(&desktop));
    }
    desktop.keys("p");
    desktop.wait_for("preset: ");
    let view = desktop.quit().json("$K settings --json --preset config/kinetone/last.toml")["view"].clone();
    assert!(view["look"] == "light" && view["labels"] == false, "{view}");
}

#[test]
#[ignore = "needs Xvfb"]
fn a_kiosk_shows_no_fault_and_obeys_only_its_own_keys() {
    let mut desktop = Desktop::start(Folder::new(), "$K --kiosk --preset installation --source camera:absent");
    desktop.shows("The picture");
    eventually("the stage is lit", || desktop.screenshot().pixels().any(|pixel| pixel.0[2] > 200));
    desktop.keys("q r h f F11 Escape p");
    let words: Vec<String> =
        desktop.nodes().into_iter().map(|node| node.name).filter(|name| !name.is_empty()).collect();
    assert!(words.iter().all(|name| ["Kinetone", "The picture"].contains(&name.as_str())), "{words:?}");
    desktop.keys("ctrl+q");
    assert_eq!(desktop.program.status(), Some(0));
    let log = desktop.folder.text("log");
    assert!(log.contains("absent") && !log.contains("recording to") && !log.contains("preset:"), "{log}");
    assert_eq!(desktop.said(), [""; 0]);
}

#[test]
#[ignore = "needs Xvfb"]
fn a_take_is_renamed_trimmed_exported_and_deleted() {
    let folder = folder_with_a_white_wall();
    folder.run("$K --source demo --no-window --record kinetone-1.wav --duration 2");
    let desktop = Desktop::open(folder, "$K --source wall.y4m --preset default");
    desktop.turn_on("Recordings");
    desktop.click("Rename");
    desktop.type_into("New name", " best");
    desktop.click("Rename it");
    desktop.wait_for("it is now called kinetone-1 best.wav");
    desktop.click("Trim");
    desktop.type_into("From (s)", "1.5\n");
    desktop.click("Save a copy");
    desktop.wait_for("saved the copy");
    desktop.until("the copy is chosen", |nodes| {
        nodes.iter().any(|node| node.name == "kinetone-1 best trimmed.wav").then_some(())
    });
    desktop.click("Export film");
    desktop.wait_for("best trimmed.mp4");
    desktop.click("Delete");
    desktop.click("Delete for good");
    desktop.wait_for("deleted kinetone-1 best trimmed.wav");
    let folder = desktop.quit();
    let takes: Vec<String> = folder.files().into_iter().filter(|name| name.contains("kinetone")).collect();
    assert!(
        takes.iter().all(|name| name.starts_with("kinetone-1 best.") || name.ends_with("trimmed.mp4")),
        "{takes:?}"
    );
    assert!(folder.wav("kinetone-1 best.wav")[0].duration_s() > 1.9);
    let streams = folder.run("ffprobe -v error -show_entries stream=codec_type,duration -of csv=p=0 *.mp4").0;
    assert!(streams.starts_with("video,0.5") && streams.contains("audio,0."), "{streams}");
}
