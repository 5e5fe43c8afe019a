//! `--pose`, and the track of a body.

use std::collections::HashMap;

use crate::harness::{Folder, corpus, eventually, models_folder, number};

const HEADER: &str = "time,frame,person,set,index,name,x,y,z,visibility\n";
const LIVE: &str = "--source demo --no-window --duration 0.3";

/// It has `person.mp4`, in which somebody signs with both hands.
fn folder_with_person() -> Folder {
    models_folder();
    let folder = Folder::new();
    std::fs::copy(corpus("people/sign_blue_wall.mp4"), folder.path("person.mp4")).unwrap();
    folder
}

#[test]
fn with_no_body_the_pose_file_is_empty_and_it_is_said() {
    let folder = Folder::new();
    for (command, name) in [("track demo -o t.csv", "a.csv"), (LIVE, "b.csv")] {
        let messages = folder.run(&format!("$K {command} --pose {name}")).1;
        assert!(messages.contains(&format!("{name} has no landmarks, because no body was followed")), "{messages}");
        assert_eq!(folder.text(name), HEADER);
    }
    folder.refuses("render t.csv -o s.wav --pose p.csv", 1, "a track file has no landmarks");
}

#[test]
fn a_pose_file_takes_the_place_of_nothing_that_matters() {
    let folder = Folder::new();
    folder.film("ball.y4m", 0.2, |_| [0.5, 0.5]);
    folder.refuses("track ball.y4m -o t.csv --pose ball.y4m", 1, "it is also an input");
    folder.refuses("--source ball.y4m --no-window --pose ball.y4m", 1, "it is also an input");
    folder.refuses("track ball.y4m -o t.csv --pose t.csv", 1, "two outputs have that name");
    folder.refuses("track ball.y4m -o t.csv --exercise reach --pose t.events.csv", 1, "two outputs have that name");
    folder.refuses(&format!("{LIVE} --record s.wav --pose s.csv"), 1, "two outputs have that name");
    folder.refuses(&format!("{LIVE} --record nowhere/s.wav --pose p.csv"), 1, "cannot record to");
    folder.run(&format!("$K {LIVE} --record s.wav"));
    folder.refuses(&format!("{LIVE} --record s.wav --pose s.csv"), 1, "part of a recording");
    folder.refuses("track ball.y4m -o t.csv --pose s.csv", 1, "part of a recording");

    folder.write("p.csv", "precious");
    assert_eq!(folder.json(&format!("$K {LIVE} --pose p.csv --json"))["files"][0], "p-2.csv");
    assert_eq!([folder.text("p.csv"), folder.text("p-2.csv")], ["precious", HEADER]);
}

#[test]
fn a_bodys_track_is_written_back_as_it_was_read() {
    let folder = Folder::new();
    let columns = "part,person,body_size,arm_elevation,elbow_bend,trunk_lean,shoulder_lift";
    let body = "right_hand,2,0.31234,95.25,,1.5,-3.07";
    folder.write("in.csv", format!("time,x,y,motion,{columns}\n0,0.5,0.5,0.4,{body}\n"));
    folder.run("$K render in.csv -o s.wav --track out.csv");
    let written = folder.text("out.csv");
    assert!(
        written.contains(&format!(",note,{columns},")) && written.ends_with(&format!(",{body},,,,\n")),
        "{written}"
    );
}

#[test]
#[ignore = "needs the corpus"]
fn a_persons_track_replays_exactly_and_its_hands_are_at_their_landmarks() {
    let folder = folder_with_person();
    folder.run("ffmpeg -v error -i person.mp4 -t 4 short.y4m");
    folder.run("$K render short.y4m --preset hands -o a.wav --track a.csv --pose p.csv");
    folder.run("$K render a.csv --preset hands -o b.wav --track b.csv");
    assert!(folder.text("a.csv") == folder.text("b.csv") && folder.bytes("a.wav") == folder.bytes("b.wav"));

    let knuckles = folder.csv("p.csv").into_iter().filter(|row| row["name"] == "middle_finger_mcp");
    let knuckles: HashMap<_, _> = knuckles.map(|row| ([row["time"].clone(), row["set"].clone()], row)).collect();
    let mut near = 0;
    for hand in folder.movers("a.csv").iter().filter(|row| row.contains_key("part")) {
        if let Some(knuckle) = knuckles.get(&[hand["time"].clone(), hand["part"].clone()]) {
            assert_eq!([&knuckle["frame"], &knuckle["person"]], [&hand["frame"], &hand["person"]]);
            near +=
                usize::from(["x", "y"].iter().all(|axis| (number(knuckle, axis) - number(hand, axis)).abs() < 0.08));
        }
    }
    assert!(near > 30 && near * 10 > knuckles.len() * 8, "{near} of {}", knuckles.len());
}

#[test]
#[ignore = "needs the corpus"]
fn live_landmarks_keep_the_recordings_time_and_survive_kill_9() {
    let folder = folder_with_person();
    let mut session = folder.start("$K --source person.mp4 --no-window --preset hands --record s.wav --pose p.csv");
    eventually("both are written", || folder.text("s.csv").matches("_hand").count() > 30);
    session.signal("KILL");
    assert_eq!(session.status(), None);
    let times: HashMap<_, _> =
        folder.csv("p.csv").iter().map(|row| (row["frame"].clone(), number(row, "time"))).collect();
    for hand in folder.movers("s.csv").iter().filter(|row| row.contains_key("part")).take(20) {
        assert!((times[&hand["frame"]] - number(hand, "time")).abs() < 0.05, "{hand:?}");
    }
}

#[test]
#[ignore = "needs the corpus"]
fn a_pose_file_that_fills_the_disk_ends_on_a_whole_row_and_fails_the_session() {
    let folder = folder_with_person();
    let messages =
        folder.run("ulimit -f 20; fails $K --source person.mp4 --no-window --preset hands --duration 5 --pose p.csv").1;
    assert!(messages.contains("What was written to p.csv is safe"), "{messages}");
    assert!(folder.text("p.csv").ends_with('\n') && folder.csv("p.csv").len() >= 33);
}
