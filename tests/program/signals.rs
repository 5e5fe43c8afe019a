//! Signals, from films whose truth is known, and as files.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::harness::{Folder, MODEL_FILES, Row, corpus, film_figure, models_folder, number};

const ARM: [&str; 2] = ["right_arm_elevation", "right_elbow_bend"];

/// One signal in each frame that has a truth: the value, if one was given, and the truth.
#[derive(Default)]
struct Course(Vec<(Option<f64>, f64)>);

impl Course {
    fn of(signals: &[Row], truths: &[Row], name: &str) -> Self {
        let by_frame: BTreeMap<usize, &Row> = signals.iter().map(|row| (number(row, "frame") as usize, row)).collect();
        let value = |frame| by_frame.get(&frame).filter(|row| row.contains_key(name)).map(|row| number(row, name));
        let known =
            truths.iter().enumerate().filter(|(_, truth)| truth.contains_key(name) && !number(truth, name).is_nan());
        Self(known.map(|(frame, truth)| (value(frame), number(truth, name))).collect())
    }

    fn given(&self) -> Vec<[f64; 2]> {
        self.0.iter().filter_map(|&(value, truth)| Some([value?, truth])).collect()
    }

    fn mean(&self, of: impl Fn([f64; 2]) -> f64) -> f64 {
        self.given().into_iter().map(of).sum::<f64>() / self.given().len().max(1) as f64
    }

    /// The RMS error, the share of frames with a value, and the share of those that is more than 15 out.
    fn score(&self) -> [f64; 3] {
        [
            self.mean(|[value, truth]| (value - truth).powi(2)).sqrt(),
            self.given().len() as f64 / self.0.len() as f64,
            self.mean(|[value, truth]| f64::from((value - truth).abs() > 15.0)),
        ]
    }

    fn correlation(&self) -> f64 {
        let means = [0, 1].map(|at| self.mean(|pair| pair[at]));
        let covariance = |a: usize, b: usize| self.mean(|pair| (pair[a] - means[a]) * (pair[b] - means[b]));
        covariance(0, 1) / (covariance(0, 0) * covariance(1, 1)).sqrt()
    }
}

fn signals_of(folder: &Folder, film: &str) -> Vec<Row> {
    models_folder();
    folder.run(&format!("$K track '{film}' -o t.csv --signals t.signals.csv --preset hands"));
    folder.csv("t.signals.csv")
}

/// The signals of a figure's film, and its truth.
fn filmed(options: &str) -> [Vec<Row>; 2] {
    let folder = Folder::new();
    film_figure(&folder, "f", &format!("--noise --move {options}"));
    [signals_of(&folder, "f.mp4"), folder.csv("f.truth.csv")]
}

/// `limits` are each signal's most RMS error, least share of frames, and most share that is far out.
fn assert_view(view: &str, films: &[[Vec<Row>; 2]], limits: &[(&[&str], [f64; 3])]) {
    for (names, [most_error, least_share, most_far]) in limits {
        let courses =
            films.iter().flat_map(|[signals, truths]| names.iter().map(|name| Course::of(signals, truths, name)));
        let [error, share, far] = Course(courses.flat_map(|course| course.0).collect()).score();
        println!(
            "{view}, {names:?}: {error:.1} degrees in {:.0} % of frames, {:.1} % far out",
            100.0 * share,
            100.0 * far
        );
        assert!(error <= *most_error && share >= *least_share && far <= *most_far);
    }
}

fn assert_figures(view: &str, moves: &[&str], limits: [[f64; 3]; 3]) -> Vec<[Vec<Row>; 2]> {
    let films: Vec<_> = moves.iter().map(|options| filmed(&format!("{options} --repeats 2"))).collect();
    assert_view(view, &films, &[(&ARM[..1], limits[0]), (&ARM[1..], limits[1]), (&["lean_forward"], limits[2])]);
    films
}

#[test]
#[ignore = "needs the corpus and moderngl"]
fn angles_across_the_picture() {
    let moves = ["raise-side", "raise-forward --yaw 90", "curl-side", "curl --yaw 90", "reach-leaning --yaw 90"];
    let films = assert_figures("across", &moves, [[6.0, 0.9, 0.05], [6.0, 0.9, 0.05], [3.0, 0.8, 0.05]]);
    for [signals, truths] in &films[..2] {
        let lean = Course::of(signals, truths, "lean_forward").given();
        assert!(lean.iter().all(|[lean, _]| lean.abs() <= 6.0), "a still trunk leans: {lean:?}");
    }
}

#[test]
#[ignore = "needs the corpus and moderngl"]
fn angles_from_45_degrees() {
    let moves =
        ["raise-forward", "raise-side", "curl", "reach-leaning", "drink"].map(|name| format!("{name} --yaw 45"));
    assert_figures(
        "45 degrees",
        &moves.each_ref().map(String::as_str),
        [[8.0, 0.8, 0.05], [11.0, 0.7, 0.05], [4.0, 0.8, 0.05]],
    );
}

#[test]
#[ignore = "needs the corpus and moderngl"]
fn angles_towards_the_camera() {
    let moves = ["raise-forward", "raise-diagonal", "curl", "reach-leaning"];
    assert_figures("forward", &moves, [[9.0, 0.3, 0.05], [12.0, 0.25, 0.06], [5.0, 0.8, 0.05]]);
}

#[test]
#[ignore = "needs the corpus and moderngl"]
fn angles_at_a_table() {
    let moves = ["reach-leaning --table", "reach-leaning --table --yaw 45", "reach --table --yaw 90"];
    assert_figures("at a table", &moves, [[12.0, 0.0, 0.05], [12.0, 0.0, 0.05], [7.0, 0.8, 0.05]]);
}

#[test]
#[ignore = "needs the corpus"]
fn angles_of_a_real_person_with_markers() {
    let folder = Folder::new();
    let film =
        [signals_of(&folder, &corpus("rooms/markers_squat.mp4")), folder.csv(&corpus("rooms/markers_squat.truth.csv"))];
    let limits: [(&[&str], _); 4] = [
        (&["left_arm_elevation", ARM[0]], [12.0, 0.5, 1.0]),
        (&["left_elbow_bend", ARM[1]], [12.5, 0.5, 1.0]),
        (&["left_knee_bend", "right_knee_bend"], [12.0, 0.8, 1.0]),
        (&["lean_forward"], [10.0, 0.8, 1.0]),
    ];
    assert_view("markers", &[film], &limits);
}

#[test]
#[ignore = "needs the corpus and moderngl"]
fn the_hand_and_the_face_follow_their_truth() {
    for (options, name) in [
        ("grasp", "right_grip"),
        ("pinch --seconds 0.1", "right_pinch"),
        ("turn --side left", "left_forearm_turn"),
        ("blink", "left_blink"),
        ("mouth", "mouth"),
        ("brows", "brows"),
        ("head-turn", "head_turn"),
        ("head-nod", "head_nod"),
    ] {
        let [signals, truths] = filmed(&format!("{options} --repeats 1"));
        let course = Course::of(&signals, &truths, name);
        println!("{name}: {:.3}", course.correlation());
        assert!(course.correlation() >= 0.95 && course.score()[1] > 0.9, "{name}");
    }
}

#[test]
#[ignore = "needs the corpus"]
fn every_tap_and_every_closing_of_a_real_hand_shows() {
    for (clip, name, [open, shut], count) in
        [("finger_tapping", "left_pinch", [0.9, 0.5], 23), ("hand_open_close", "left_grip", [0.3, 0.6], 13)]
    {
        let rows = signals_of(&Folder::new(), &corpus(&format!("rooms/{clip}.mp4")));
        let shares =
            rows.iter().filter(|row| row.contains_key(name)).map(|row| (number(row, name) - open) / (shut - open));
        let mut are_shut: Vec<bool> =
            shares.filter(|share| !(0.0..1.0).contains(share)).map(|share| share > 0.0).collect();
        are_shut.dedup();
        assert_eq!(are_shut.iter().filter(|&&is_shut| is_shut).count(), count, "{clip}");
    }
}

#[test]
#[ignore = "needs the corpus and moderngl"]
fn a_report_gives_no_withheld_peak_and_a_forward_lean_is_heard() {
    let folder = Folder::new();
    film_figure(&folder, "raise", "--move raise-forward --repeats 1");
    folder.run("$K track raise.mp4 -o raise.csv --preset hands --exercise raise");
    let (report, told) = folder.run("$K report raise.csv raise.signals.csv --json -o raise.html");
    let session = &serde_json::from_str::<Value>(&report).unwrap()["sessions"][0];
    assert_eq!((&session["arm_elevation"], &session["angles"]), (&Value::Null, &json!("space")), "{session}");
    assert!(told.contains("side-on") && folder.text("raise.html").contains("side-on"));
    assert!(folder.csv("raise.signals.csv")[20].contains_key("right_arm_elevation"));

    film_figure(&folder, "lean", "--move reach-leaning --repeats 1");
    folder.run("$K track lean.mp4 -o lean.csv --preset hands");
    let peak = folder.json("$K report lean.csv --json")["sessions"][0]["lean_forward"]["max"].as_f64().unwrap();
    assert!((peak - 25.0).abs() < 7.0, "{peak}");
    for (track, is_heard) in [("lean", true), ("raise", false)] {
        folder.run(&format!(
            "$K render {track}.csv -o a.wav; $K render {track}.csv -o b.wav --set posture.max_lean_forward=15"
        ));
        assert_eq!(folder.bytes("a.wav") != folder.bytes("b.wav"), is_heard, "{track}");
    }
}

#[test]
#[ignore = "needs the corpus and python-osc"]
fn a_live_session_records_and_sends_signals_and_the_five_models_still_follow_a_body() {
    let folder = Folder::new();
    let clip = corpus("people/face_talking.mp4");
    let live = format!("$K --source '{clip}' --no-window --duration 3 --preset hands");
    let packets = folder.json(&format!(
        "python3 \"$PROJECT/tests/support/receive.py\" osc {live} --osc {{}} --set osc.landmarks=true --record s.wav --signals all.csv"
    ));
    let messages = || packets.as_array().unwrap().iter().map(|packet| packet[0].as_array().unwrap());
    assert!(
        messages()
            .any(|message| message[..3.min(message.len())] == [json!("/kinetone/signal"), json!(1), json!("mouth")])
    );
    for (set, points) in [("body", 33), ("face", 468)] {
        assert!(messages().any(|message| message[0] == "/kinetone/landmarks"
            && message[2] == set
            && message.len() == 3 + 3 * points));
    }
    for file in ["s.signals.csv", "all.csv"] {
        assert!(folder.csv(file).iter().any(|row| row.contains_key("mouth")), "{file}");
    }
    folder.refuses("track demo -o t.csv --signals s.signals.csv", 1, "part of a recording");

    std::fs::create_dir(folder.path("m")).unwrap();
    for name in &MODEL_FILES[..5] {
        std::fs::copy(models_folder().join(name), folder.path("m").join(name)).unwrap();
    }
    assert_eq!(folder.json("$K models --json --set tracking.models=m")["ready"], true);
    assert!(!folder.run(&format!("{live} --set tracking.models=m --record quiet.wav")).1.contains("face model"));
    assert!(folder.run(&format!("{live} --set tracking.models=m --signals five.csv")).1.contains("face model"));
    let five = folder.csv("five.csv");
    assert!(five.iter().any(|row| row.contains_key("lean_side")) && five.iter().all(|row| !row.contains_key("mouth")));
}

#[test]
fn the_list_the_file_and_the_manual_have_the_same_signals_and_motion_has_its_activity() {
    let folder = Folder::new();
    let listing = folder.json("$K signals --json");
    let names: Vec<&str> =
        listing["signals"].as_array().unwrap().iter().map(|one| one["name"].as_str().unwrap()).collect();
    folder.film("ball.y4m", 1.0, |time_s| [0.2 + 0.5 * time_s, 0.5]);
    assert!(folder.run("$K track ball.y4m -o t.csv --signals s.csv").1.contains("no body was followed"));
    assert!(folder.text("s.csv").starts_with(&format!("time,frame,person,{}\n", names.join(","))));
    let rows = folder.csv("s.csv");
    assert!(rows.len() == 30 && rows[20].len() == 3 && number(&rows[20], "activity") > 0.3);
    let page = include_str!("../../docs/signals.md");
    for name in names {
        let bare = name.trim_start_matches("left_").trim_start_matches("right_");
        assert!(page.contains(&format!("`{bare}`")), "docs/signals.md lacks {bare}");
    }
}

#[test]
fn signals_beside_a_track_are_read_with_it_and_a_new_track_does_not_inherit_them() {
    let folder = Folder::new();
    let rows = |cells: fn(f64) -> String| {
        (0..90).map(|frame| format!("{},{}\n", f64::from(frame) / 30.0, cells(f64::from(frame)))).collect::<String>()
    };
    let track = rows(|frame| format!("0.5,{},0.5,right_hand,1,0.2,space", 0.8 - frame / 150.0));
    folder.write("t.csv", format!("time,x,y,motion,part,person,body_size,angles\n{track}"));
    folder.write("t.signals.csv", format!("time,person,lean_forward\n{}", rows(|_| "1,17".into())));
    assert_eq!(folder.json("$K report t.csv --json")["sessions"][0]["lean_forward"]["max"], 17.0);
    folder.run("$K render t.csv --track u.csv --signals u.signals.csv");
    assert_eq!(folder.csv("u.signals.csv")[5]["lean_forward"], "17");
    folder.refuses("render t.csv --signals t.signals.csv", 1, "it is also an input");

    folder.film("ball.y4m", 0.3, |_| [0.5, 0.5]);
    folder.run("$K track ball.y4m -o u.csv");
    assert!(folder.csv("u.signals.csv").iter().all(|row| !row.contains_key("lean_forward")));
    folder.write("t.signals.csv", "time,lean_forward\n0,far\n");
    folder.refuses("render t.csv -o a.wav", 1, "t.signals.csv: line 2");
}

#[cfg(feature = "window")]
#[test]
#[ignore = "needs Xvfb and the corpus"]
fn the_window_lists_the_signals_and_says_why_one_is_withheld() {
    let folder = Folder::new();
    folder
        .run(&format!("ffmpeg -v error -stream_loop 19 -i '{}' -an -c copy f.mp4", corpus("people/face_talking.mp4")));
    let desktop = crate::desktop::Desktop::open(folder, "$K --source f.mp4");
    desktop.click("Set-up");
    desktop.click("Signals");
    desktop.shows("Lean forward: move back");
    desktop.shows("Mouth: 0.");
    desktop.quit();
}
