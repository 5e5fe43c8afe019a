//! Following bodies, with the real models. The corpus's labels are model-labelled, by MediaPipe Holistic.

use std::collections::BTreeSet;

use crate::harness::{Folder, Row, SHAKEN, corpus, corpus_files, models_folder, number, refilm};
use crate::measure::median;

/// The rows that have a mover, for the preset `hands`.
fn track(folder: &Folder, clip: &str, options: &str) -> Vec<Row> {
    models_folder();
    folder.run(&format!("$K track '{clip}' -o t.csv --preset hands {options}"));
    folder.movers("t.csv")
}

fn distinct<'a>(rows: &'a [Row], column: &str) -> BTreeSet<&'a str> {
    rows.iter().map(|row| row.get(column).map_or("", String::as_str)).collect()
}

fn sounding(rows: &[Row]) -> Vec<f64> {
    rows.iter().map(|row| number(row, "motion")).filter(|&motion| motion > 0.0).collect()
}

#[test]
fn with_nobody_there_hands_gives_what_motion_gives() {
    let folder = Folder::new();
    let by_auto = track(&folder, "demo", "");
    assert!(by_auto == track(&folder, "demo", "--set tracking.follow=motion") && distinct(&by_auto, "id").len() == 2);
}

#[test]
fn without_models_auto_says_so_once_and_follows_motion() {
    let folder = Folder::new();
    let messages = folder.run("KINETONE_MODELS=. $K track demo -o t.csv --preset hands").1;
    assert_eq!(messages.matches("kinetone models --get").count(), 1, "{messages}");
    assert!(folder.movers("t.csv").len() > 300);
}

#[test]
#[ignore = "needs the corpus"]
fn the_sound_is_on_the_hands_of_real_people() {
    let folder = Folder::new();
    let files = [corpus_files("people"), corpus_files("video")].concat();
    let mut scores = Vec::new();
    for labels in files.iter().map(|path| path.to_str().unwrap()).filter(|path| path.ends_with(".labels.csv")) {
        let stem = labels.strip_suffix("labels.csv").unwrap();
        let mut clips = files.iter().map(|path| path.to_str().unwrap());
        track(&folder, clips.find(|path| path.starts_with(stem) && !path.ends_with(".csv")).unwrap(), "");
        let score = folder.json(&format!("\"$RIGS/score-hands\" t.csv '{labels}'"));
        println!("{stem} {score}");
        if score["moving"] != 0 {
            scores.push(["heard", "on_hand", "note_error"].map(|key| score[key].as_f64().unwrap()));
        }
    }
    let [heard, on_hand, note_error] =
        [0, 1, 2].map(|at| scores.iter().map(|score| score[at]).sum::<f64>() / scores.len() as f64);
    println!("heard {heard:.3}, on_hand {on_hand:.3}, note_error {note_error:.3}");
    assert!(scores.len() >= 11 && heard >= 0.96 && on_hand >= 0.94 && note_error <= 0.32);
    assert!(scores.iter().all(|score| score[0].min(score[1]) >= 0.85));
}

#[test]
#[ignore = "needs the corpus"]
fn talking_faces_and_empty_rooms_are_silent_and_a_head_can_play() {
    let folder = Folder::new();
    let filling_the_picture = refilm(&folder, "people/sign_blue_wall.mp4", 1, "crop=iw/2:ih*0.55:iw/5:0");
    let face = corpus("people/face_talking.mp4");
    for clip in
        [&face, &corpus("people/empty_room_light_on.mp4"), &corpus("video/still_office.mp4"), filling_the_picture]
    {
        assert_eq!(sounding(&track(&folder, clip, "")), [0.0; 0], "{clip}");
    }
    let rows = track(&folder, &corpus("people/squats_5fps.mp4"), "--set tracking.parts=head");
    assert!(distinct(&rows, "part") == ["head"].into() && distinct(&rows, "id").len() == 1);
    assert!(sounding(&rows).len() * 10 > rows.len() * 6);
}

#[test]
#[ignore = "needs the corpus"]
fn resting_hands_are_silent_before_a_camera_that_shakes() {
    let folder = Folder::new();
    for clip in ["people/talk_gesture_dim.mp4", "people/standing_arm_swings.mp4"] {
        let frozen = format!("trim=end_frame=1,loop=89:1:0,settb=1/30,setpts=N,fps=30,{SHAKEN}");
        let rows = track(&folder, refilm(&folder, clip, 1, &frozen), "");
        assert!(rows.len() > 150 && sounding(&rows).is_empty(), "{clip}: {} of {}", sounding(&rows).len(), rows.len());
    }
}

#[test]
#[ignore = "needs the corpus and OpenCV"]
fn a_resting_hand_is_silent_and_a_slow_one_is_heard_at_once_and_as_loud_from_any_distance() {
    let folder = Folder::new();
    let mut peaks = Vec::new();
    for zoom in [0.7, 1.4] {
        // After a second of rest the right arm takes two seconds over 20 degrees, rests, and goes back.
        let options = format!("--raises 1 --seconds 2 --low 30 --high 50 --noise 6 --zoom {zoom}");
        folder.run(&format!("\"$RIGS/make-arm-raises\" arm.mp4 {options}"));
        let (right, left): (Vec<Row>, Vec<Row>) =
            track(&folder, "arm.mp4", "").into_iter().partition(|row| row["part"] == "right_hand");
        assert!(left.len() >= 200 && right.len() >= 200, "{} and {} rows", left.len(), right.len());
        assert_eq!(sounding(&left), [0.0; 0]);
        for row in &right {
            let into_s = (number(row, "time") + 2.0) % 3.0;
            let is_heard = number(row, "motion") > 0.0;
            assert!(is_heard || !(0.4..1.7).contains(&into_s), "silent at {}", row["time"]);
            assert!(!is_heard || into_s < 2.2, "heard at {}", row["time"]);
        }
        peaks.push(sounding(&right).into_iter().fold(0.0, f64::max));
    }
    assert!((peaks[0] / peaks[1] - 1.0).abs() < 0.1, "{peaks:?}");
}

#[test]
#[ignore = "needs the corpus"]
fn hands_are_followed_in_dim_light_and_with_no_arm_or_body_in_sight() {
    let folder = Folder::new();
    let dim = "colorchannelmixer=rr=0.15:gg=0.15:bb=0.15,format=yuv420p,noise=alls=6:allf=t";
    track(&folder, refilm(&folder, "people/sign_blue_wall.mp4", 10, dim), "");
    let score = folder.json(&format!("\"$RIGS/score-hands\" t.csv '{}'", corpus("people/sign_blue_wall.labels.csv")));
    assert!(score["heard"].as_f64() > Some(0.95) && score["on_hand"].as_f64() > Some(0.95), "{score}");

    let rows = track(&folder, &corpus("video/webcam_hand_dim.mp4"), "--set tracking.follow=body");
    assert!(sounding(&rows).len() >= 15 && distinct(&rows, "id").len() == 1);
}

#[test]
#[ignore = "needs the corpus"]
fn three_people_keep_their_numbers_and_areas_choose_among_them() {
    let folder = Folder::new();
    let clip = refilm(&folder, "people/three_aerobics.mp4", 8, "null");
    let rows = track(&folder, clip, "--set tracking.people=4");
    assert_eq!([distinct(&rows, "person").len(), distinct(&rows, "id").len()], [3, 6]);
    for (area, middle) in [("region=0,0,0.38,1", 0.25), ("ignore=0,0,0.6,1", 0.7)] {
        let rows = track(&folder, clip, &format!("--set tracking.people=4 --set tracking.{area}"));
        assert_eq!(distinct(&rows, "person"), ["1"].into(), "{area}");
        assert!((median(rows.iter().map(|row| number(row, "x")).collect()) - middle).abs() < 0.07, "{area}");
    }
}

#[test]
#[ignore = "needs the corpus"]
fn auto_bridges_a_lost_moment_and_turns_to_motion_when_the_person_has_gone() {
    let folder = Folder::new();
    // She is hidden for half a second, and from five seconds on there is only a square that slides.
    let hidden = "drawbox=c=gray:t=fill:enable=between(t\\,2\\,2.5)+gte(t\\,5)[a];color=white:s=40x40[b];\
                  [a][b]overlay=x=100*(t-5):y=150:enable=gte(t\\,5):shortest=1";
    let rows = track(&folder, refilm(&folder, "people/sign_blue_wall.mp4", 9, hidden), "");
    let (parts, things): (Vec<Row>, Vec<Row>) = rows.into_iter().partition(|row| row.contains_key("part"));
    assert!(distinct(&parts, "person") == ["1"].into() && distinct(&parts, "id").len() <= 2);
    assert!(parts.iter().all(|row| !(2.05..2.45).contains(&number(row, "time")) && number(row, "time") < 5.1));
    assert!(things.len() > 40 && things.iter().all(|row| number(row, "time") > 6.9));
}

#[test]
#[ignore = "needs the corpus"]
fn a_render_of_a_body_is_the_same_each_time() {
    let folder = Folder::new();
    let clip = corpus("people/laptop_wave.mp4");
    folder.run(&format!("for name in a b; do $K render '{clip}' --preset hands -o $name.wav; done; cmp a.wav b.wav"));
    assert!(folder.wav("a.wav")[0].rms() > 0.01);
}
