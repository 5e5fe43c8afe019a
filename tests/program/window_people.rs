//! Choosing who is followed, in the window.

use crate::desktop::Desktop;
use crate::harness::{Folder, corpus, number};

/// The patient sits at the left of the picture and the therapist at the right, for five minutes.
fn two_side_by_side() -> Folder {
    let folder = Folder::new();
    let clip = corpus("rooms/therapist_table.mp4");
    folder.run(&format!("ffmpeg -v error -stream_loop 19 -i '{clip}' -an -c copy two.mp4"));
    folder
}

#[test]
#[ignore = "needs Xvfb and the corpus"]
fn with_two_in_view_an_exercise_waits_for_a_click_on_the_patient_and_then_keeps_to_them() {
    let desktop = Desktop::open(two_side_by_side(), "$K --source two.mp4 --profile Ann");
    desktop.shows("The person on the right");
    desktop.click("Fit the range");
    desktop.says("Who is the patient? Click them, or press their number. 1 is the person on the left.");
    desktop.keys("Escape");
    desktop.no_longer_shows("Who is the patient?");
    desktop.click("Reach");
    desktop.shows("Who is the patient?");
    assert!(!desktop.folder.text("log").contains("recording to"));
    desktop.click_within("The picture", [0.42, 0.6]);
    desktop.is_on("The person on the left, heard");
    desktop.wait_for("recording to");
    desktop.keys("2");
    desktop.wait_for("press Stop before you choose somebody else");
    desktop.shows("Stop  0:03");
    desktop.keys("Escape");
    desktop.wait_for("saved");

    // The next person is not the one who was chosen for Ann.
    desktop.type_into("Name", "Bob");
    desktop.keys("Return");
    let is_open =
        |nodes: &[crate::screen_reader::Node]| !nodes.iter().any(|node| node.role == "radio button" && node.is_on);
    desktop.until("nobody is chosen", |nodes| is_open(nodes).then_some(()));
    let folder = desktop.quit();
    let session = &folder.json("$K report config/kinetone/people/Ann/*.csv --json")["sessions"][0];
    assert!(session["somebody_else_seen"] == true && session["person_chosen"] == true, "{session}");
    let rows = folder.movers(session["file"].as_str().unwrap());
    assert!(!rows.is_empty() && rows.iter().all(|row| number(row, "x") < 0.7));
}

#[test]
#[ignore = "needs Xvfb and the corpus"]
fn a_digit_the_keyboard_and_a_screen_reader_each_choose_somebody() {
    let desktop = Desktop::open(two_side_by_side(), "$K --source two.mp4");
    desktop.shows("The person on the right");
    desktop.keys("2");
    desktop.says("The person on the right is chosen");
    desktop.shows("The person on the left, not heard");
    desktop.press("The person on the left");
    desktop.is_on("The person on the left, heard");
    desktop.tab_to("The person on the right", "shift+Tab");
    desktop.keys("Return");
    desktop.is_on("The person on the right, heard");
    desktop.turn_on("Set-up");
    desktop.choose("Who plays", "Who raises a hand");
    desktop.shows("Nobody is heard until somebody holds a hand above their head");
    desktop.turn_on("Already mirrored");
    let tracking = &desktop.quit().json("$K settings --json --preset config/kinetone/last.toml")["tracking"];
    assert!(tracking["choose"] == "raised_hand" && tracking["was_mirrored"] == true, "{tracking}");
}

#[test]
#[ignore = "needs Xvfb and the corpus"]
fn a_chosen_person_who_is_hidden_is_said_to_be_and_is_still_chosen_afterwards() {
    let folder = Folder::new();
    let clip = corpus("rooms/therapist_table.mp4");
    let cover = "drawbox=w=iw*0.55:h=ih:c=gray:t=fill:enable=gte(t\\,5)";
    folder.run(&format!(
        "ffmpeg -v error -t 10 -i '{clip}' -an -vf '{cover}' -preset ultrafast once.mp4
        ffmpeg -v error -stream_loop 29 -i once.mp4 -c copy two.mp4"
    ));
    let desktop = Desktop::open(folder, "$K --source two.mp4 --profile Ann");
    desktop.until("the patient is chosen", |nodes| {
        let patient = nodes.iter().find(|node| node.name.starts_with("The person on the left"))?;
        if !patient.is_on {
            desktop.keys("1");
        }
        patient.is_on.then_some(())
    });
    desktop.says("the patient is out of sight");
    desktop.shows("The person in the picture, not heard");
    desktop.is_on("The person on the left, heard");
    desktop.quit();
}
