//! Exercises, the fitted range and the report.

use std::f64::consts::TAU;

use serde_json::Value;

use crate::harness::{Folder, corpus, number, refilm};
use crate::measure::hz_of;

/// Rests at each place in turn, and takes half a second to go on to the next. Each stay begins `period_s` after the last.
fn visiting(places: &[[f64; 2]], period_s: f64) -> impl Fn(f64) -> [f64; 2] {
    move |time_s| {
        let leg = ((time_s / period_s) as usize).min(places.len() - 1);
        let from = places[leg.saturating_sub(1)];
        let to = places[leg];
        let t = (2.0 * (time_s - period_s * leg as f64)).clamp(0.0, 1.0);
        let share = t.powi(3) * (10.0 - 15.0 * t + 6.0 * t * t);
        [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * share)
    }
}

/// Runs the exercise on the film, and gives the session of its report.
fn session(folder: &Folder, exercise: &str) -> Value {
    folder.json(&format!(
        "$K render hand.y4m --preset rehab --exercise {exercise} -o s.wav --track s.csv; $K report s.csv --json"
    ))["sessions"][0]
        .clone()
}

/// The targets are hit when the script enters them, plus the time that they must be held.
fn assert_times_match(
    session: &Value,
    script: impl Fn(f64) -> [f64; 2],
    targets: &[[f64; 2]],
    radius: f64,
    hold_s: f64,
) {
    assert_eq!(session["targets_hit"], targets.len());
    for (target, [x, y]) in session["targets"].as_array().unwrap().iter().zip(targets) {
        let inside =
            |time_s: &f64| ((script(*time_s)[0] - x) * 4.0 / 3.0).hypot(script(*time_s)[1] - y) < radius * 7.0 / 6.0;
        let shown_s = target["shown"].as_f64().unwrap();
        let expected_s = (0..).map(|ms| shown_s + f64::from(ms) / 1000.0).find(inside).unwrap() + hold_s - shown_s;
        assert!((target["time_to_target"].as_f64().unwrap() - expected_s).abs() < 0.12, "{target} for {expected_s}");
    }
}

#[test]
fn a_scripted_hand_completes_the_reach() {
    let targets = [
        [0.5, 0.5],
        [0.5, 0.15],
        [0.5, 0.5],
        [0.85, 0.5],
        [0.5, 0.5],
        [0.15, 0.5],
        [0.5, 0.5],
        [0.8, 0.2],
        [0.5, 0.85],
        [0.2, 0.2],
    ];
    let folder = Folder::new();
    let places = [&[[0.5, 0.9]], &targets[..]].concat();
    folder.film("hand.y4m", 18.0, visiting(&places, 1.6));
    let session = session(&folder, "reach");
    assert_times_match(&session, visiting(&places, 1.6), &targets, 0.11, 0.5);
    assert_eq!(session["movements"].as_array().unwrap().len(), 10);
    assert!(
        folder.movers("s.csv").iter().any(|row| row["motion"] == "0" && row["id"] == "1"),
        "a resting hand stays in the track"
    );
    // Before the hand moves, all that is heard is the beacon, on the first target's note.
    assert!((folder.wav("s.wav")[0].between(0.0, 1.5).strongest_hz(200.0, 600.0) / hz_of(67.0) - 1.0).abs() < 0.01);
}

#[test]
fn a_scripted_hand_plays_the_melody() {
    let rungs = [0, 0, 4, 4, 5, 5, 4, 3, 3, 2, 2, 1, 1, 0];
    let targets: Vec<[f64; 2]> = rungs
        .into_iter()
        .zip([0.3, 0.7].into_iter().cycle())
        .map(|(rung, x)| [x, 1.0 - f64::from(rung) / 7.0])
        .collect();
    let places: Vec<[f64; 2]> = [[0.5, 0.5]].iter().chain(&targets).map(|&[x, y]| [x, y.min(0.94)]).collect();
    let folder = Folder::new();
    folder.film("hand.y4m", 21.5, visiting(&places, 1.4));
    assert_times_match(&session(&folder, "melody"), visiting(&places, 1.4), &targets, 0.1, 0.25);
}

#[test]
fn a_scripted_hand_traces_the_circle_and_strays_once() {
    let folder = Folder::new();
    folder.film("hand.y4m", 14.0, |time_s| {
        // At five seconds it stops going round, for a trip to the middle and back.
        let away_s = (time_s - 5.0).clamp(0.0, 2.0);
        let turns = (time_s - away_s - 0.3) / 5.4;
        let inward = (0.25 * TAU * away_s).sin();
        [0.5 - 0.33 * (1.0 - inward) * (TAU * turns).sin(), 0.5 + 0.33 * (1.0 - inward) * (TAU * turns).cos()]
    });
    let session = session(&folder, "trace");
    let events = folder.csv("s.events.csv");
    assert_eq!((&session["targets_hit"], events.last().unwrap()["event"].as_str()), (&25.into(), "end"));
    assert_eq!(events.iter().filter(|event| event["event"] == "stray").count(), 1);
    assert!((session["time_astray"].as_f64().unwrap() - 1.6).abs() < 0.2, "{}", session["time_astray"]);
}

#[test]
fn after_a_fit_a_tenth_of_the_picture_plays_the_whole_scale() {
    let folder = Folder::new();
    folder.film("hand.y4m", 12.5, |time_s| [0.3, 0.6 + 0.05 * (0.25 * TAU * time_s).sin()]);
    folder.run("$K --source hand.y4m --no-window --preset rehab --profile 'A. B' --fit --record s.wav");
    let mut notes: Vec<i32> = folder
        .movers("s.csv")
        .iter()
        .filter(|row| number(row, "time") > 8.3)
        .map(|row| number(row, "note") as i32)
        .collect();
    notes.sort_unstable();
    notes.dedup();
    assert_eq!(notes, [60, 62, 64, 65, 67, 69, 71, 72]);
    let range = folder.json("$K settings --profile 'a. b' --json")["mapping"]["range"].clone();
    assert!(
        (range[1].as_f64().unwrap() - 0.55).abs() < 0.015 && (range[3].as_f64().unwrap() - 0.65).abs() < 0.015,
        "{range}"
    );
}

#[test]
fn a_live_exercise_is_saved_and_a_name_stays_text() {
    let folder = Folder::new();
    folder.write("one.toml", "title = \"=One\"\ntargets = [[0.7, 0.5]]\n");
    folder.film("hand.y4m", 20.0, visiting(&[[0.3, 0.5], [0.7, 0.5]], 0.5));
    folder.run("$K --source hand.y4m --no-window --exercise one.toml --record s.wav --set 'session.name=<b>=1+1'; $K report s*.csv s.csv -o r.html; $K report s.csv -o r.csv");
    assert!(folder.wav("s.wav")[0].duration_s() < 10.0, "the session ends with the exercise");
    let events = folder.csv("s.events.csv");
    assert_eq!(
        events.iter().map(|event| event["event"].as_str()).collect::<Vec<_>>(),
        ["start", "target", "hit", "end"]
    );
    assert_eq!((events[0]["exercise"].as_str(), folder.csv("r.csv")[0]["person"].as_str()), ("'=One", "<b>=1+1"));
    let page = folder.text("r.html");
    assert!(
        page.contains("&lt;b&gt;=1+1")
            && page.contains("Trend")
            && page.contains("1 of 1")
            && !page.contains("<b>")
            && !page.contains("http")
    );
    assert_eq!(page.matches("not a medical device").count(), 1);
    folder.refuses("--exercise raech", 1, "the built-in ones are reach, trace, melody");
}

#[test]
fn a_track_with_no_movement_gets_a_report_that_says_so() {
    let folder = Folder::new();
    for rows in ["0,0.5,0.5\n", "0,,\n1,,\n", "0,0.5,0.5\n5,0.5,0.5\n"] {
        folder.write("still.csv", format!("time,x,y\n{rows}"));
        assert_eq!(
            folder.json("$K report still.csv; $K report still.csv --json")["sessions"][0]["movements"],
            serde_json::json!([])
        );
        assert!(folder.text("still.html").contains("No movement was found"));
    }
}

/// The labels are model-labelled: the middle of the pixels that are almost purely red, at full size and full light.
#[test]
#[ignore = "needs the corpus"]
fn the_dancers_red_glove_is_followed_in_full_and_in_dim_light() {
    let folder = Folder::new();
    let clip = corpus("video/dancer.avi");
    let width = 518;
    let height = 496;
    folder.run(&format!("ffmpeg -v error -i '{clip}' -vsync passthrough -pix_fmt rgb24 -f rawvideo rgb"));
    let label = |picture: &[u8]| {
        let red = picture.as_chunks().0.iter().enumerate().filter(|(_, [r, g, b])| *r > 45 && *g < r / 5 && *b < r / 2);
        let (xs, ys): (Vec<f64>, Vec<f64>) =
            red.map(|(at, _)| ((at % width) as f64 / width as f64, (at / width) as f64 / height as f64)).unzip();
        (xs.len() >= 40).then(|| [xs, ys].map(crate::measure::median))
    };
    let labels: Vec<Option<[f64; 2]>> = folder.bytes("rgb").chunks(3 * width * height).map(label).collect();
    let apart = |a: [f64; 2], b: [f64; 2]| (a[0] - b[0]).hypot(a[1] - b[1]);
    let moving: Vec<(usize, [f64; 2])> = (5..labels.len())
        .filter_map(|frame| {
            Some((frame, labels[frame].filter(|&now| labels[frame - 5].is_some_and(|then| apart(now, then) > 0.005))?))
        })
        .collect();
    assert!(moving.len() > 500);
    for (light, colour) in [(1.0, "#5a0008"), (1.0, "#d02030"), (0.4, "#5a0008"), (0.4, "#ff0000")] {
        let dim = format!("colorchannelmixer=rr={light}:gg={light}:bb={light}");
        folder.run(&format!("ffmpeg -v error -y -i '{clip}' -an -vsync passthrough -vf {dim} -pix_fmt yuv420p d.y4m; $K track d.y4m -o t.csv --set 'tracking.colour={colour}'"));
        let rows = folder.csv("t.csv");
        let near = moving
            .iter()
            .filter(|(frame, place)| {
                rows[*frame].contains_key("x")
                    && apart([number(&rows[*frame], "x"), number(&rows[*frame], "y")], *place) < 0.03
            })
            .count();
        println!("{colour} at {light} of the light: {near} of {}", moving.len());
        assert!(near * 100 >= moving.len() * 95);
    }
}

#[test]
fn a_recording_with_a_fit_and_an_exercise_plays_again_as_it_was_heard() {
    let folder = Folder::new();
    folder.film("hand.y4m", 16.0, |time_s| [0.3, 0.6 + 0.1 * (0.25 * TAU * time_s).sin()]);
    folder.write("two.toml", "targets = [[0.5, 0.1], [0.5, 0.9]]\nradius = 0.2\nhold_s = 0.1\n");
    folder.run("$K --source hand.y4m --no-window --preset rehab --set tracking.follow=motion --fit --exercise two.toml --record s.wav");
    let range = folder.json("$K settings --preset s.toml --json")["mapping"]["range"].clone();
    assert!((range[1].as_f64().unwrap() - 0.5).abs() < 0.02, "the settings are those at the end: {range}");

    folder.run("rm two.toml; $K render s.csv --preset s.toml -o again.wav --track again.csv");
    let column = |name, column: &str| folder.csv(name).iter().map(|row| row.get(column).cloned()).collect::<Vec<_>>();
    assert_eq!(column("again.csv", "note"), column("s.csv", "note"));
    assert_eq!(column("again.events.csv", "event"), column("s.events.csv", "event")[2..]);
    assert_eq!(folder.csv("again.events.csv")[0]["time"], folder.csv("s.events.csv")[2]["time"]);
    let [heard, again] = ["s.wav", "again.wav"].map(|name| folder.wav(name)[0].between(8.0, 10.5).rms());
    assert!((heard / again - 1.0).abs() < 0.15, "{heard} and {again}");

    // What is set for the replay stays so from start to end.
    folder.run("$K render s.csv --preset s.toml --set mapping.range=0,0,1,0.1 -o low.wav --track low.csv");
    assert!(folder.movers("low.csv").iter().all(|row| row["note"] == "60"));
}

#[test]
#[ignore = "needs the corpus"]
fn a_real_persons_raises_are_counted_with_one_hand_and_with_both() {
    let folder = Folder::new();
    let render = format!(
        "$K track '{}' -o s.csv --preset rehab --set exercise.repeats=3",
        corpus("people/physio_seated_abduction.mp4")
    );
    // The clip ends with her arms up for the third time, and both hands have to come down to count.
    for (exercise, parts, hits) in [("raise", 1, 3), ("both", 2, 2)] {
        folder.run(&format!("{render} --exercise {exercise} --set tracking.parts=left_hand"));
        let events = folder.csv("s.events.csv");
        assert_eq!(events.iter().filter(|event| event["event"] == "hit").count(), hits, "{exercise}");
        let rows = folder.movers("s.csv");
        assert_eq!(rows.iter().filter(|row| row["frame"] == "100").count(), parts, "{exercise}");
    }
}

#[test]
#[ignore = "needs the corpus"]
fn somebody_who_walks_behind_and_waves_does_not_take_over() {
    let folder = Folder::new();
    let [patient, walker] =
        ["physio_seated_abduction", "standing_arm_swings"].map(|name| corpus(&format!("people/{name}.mp4")));
    // She is cut out of her white studio, and he passes behind her from the first second on.
    let scene = "color=white:s=854x480:r=25[room];[1]crop=iw:ih*0.62:0:ih*0.2,scale=-2:470[him];[0]colorkey=white:0.12[her];\
                 [room][him]overlay=x=-430+130*(t-1):y=0[behind];[behind][her]overlay=shortest=1";
    folder.run(&format!(
        "ffmpeg -v error -i '{patient}' -i '{walker}' -filter_complex '{scene}' -t 10 -an -preset ultrafast both.mp4"
    ));
    let options = "--preset rehab --set tracking.parts=right_hand";
    folder.run(&format!("$K track both.mp4 -o with.csv {options}; $K track '{patient}' -o alone.csv {options}"));
    let alone = folder.movers("alone.csv");
    let is_hers = |row: &&crate::harness::Row| {
        let own = alone.iter().find(|own| own["frame"] == row["frame"]).unwrap();
        ["x", "y"].iter().all(|axis| (number(row, axis) - number(own, axis)).abs() < 0.04)
    };
    let rows = folder.movers("with.csv");
    let hers = rows.iter().filter(is_hers).count();
    println!("{hers} of {} rows are on her hand, in 250 frames", rows.len());
    assert!(hers >= 225 && rows.len() - hers <= 10);
}

#[test]
#[ignore = "needs the corpus"]
fn a_patient_who_is_hidden_for_a_while_is_lost_and_then_followed_again_beside_the_therapist() {
    let folder = Folder::new();
    let [patient, other] =
        ["physio_seated_abduction", "standing_arm_swings"].map(|name| corpus(&format!("people/{name}.mp4")));
    // He comes in after a second, and she is covered from the fourth to the seventh.
    let scene = "[0]drawbox=c=white:t=fill:enable=between(t\\,4\\,7)[her];[1]crop=iw*0.5:ih*0.62:iw*0.22:ih*0.2,scale=-2:470[him];\
                 [her][him]overlay=x=640:y=0:enable=gte(t\\,1):shortest=1";
    folder.run(&format!(
        "ffmpeg -v error -i '{patient}' -i '{other}' -filter_complex '{scene}' -t 10 -an -preset ultrafast v.mp4"
    ));
    folder.run("$K track v.mp4 -o t.csv --preset rehab --set tracking.parts=right_hand");
    let rows = folder.movers("t.csv");
    assert!(rows.iter().all(|row| row["person"] == "1" && row["id"] == "1" && number(row, "x") < 0.5));
    let within =
        |from_s: f64, to_s: f64| rows.iter().filter(|row| (from_s..to_s).contains(&number(row, "time"))).count();
    assert_eq!([within(4.2, 7.0), within(8.38, 9.98)], [0, 40]);
}

#[test]
fn a_report_says_who_was_in_the_picture_as_far_as_its_track_tells() {
    let folder = Folder::new();
    // Each row's `others_seen` and `person_chosen` are given the time.
    let report = |cells: &dyn Fn(f64) -> &'static str| {
        let row = |frame: u32| {
            let time_s = f64::from(frame) / 25.0;
            format!("{time_s},0.5,{},0.5,left_hand,1,{}\n", 0.5 + 0.3 * time_s.sin(), cells(time_s))
        };
        let rows: String = (0..=250).map(row).collect();
        folder.write("in.csv", format!("time,x,y,motion,part,person,others_seen,person_chosen\n{rows}"));
        let (json, told) =
            folder.run("$K track in.csv -o s.csv; $K report s.csv -o r.csv; $K report s.csv -o r.html --json");
        let session = serde_json::from_str::<Value>(&json).unwrap()["sessions"][0].clone();
        let keys = ["somebody_else_seen", "somebody_else_share", "person_chosen"];
        (keys.map(|key| session[key].to_string()).join(" "), told, folder.text("r.html"))
    };
    let doubt = "Somebody else was in the picture for 40 % of this session. Nobody was chosen, so these may be";
    let (json, told, page) = report(&|time_s| if time_s > 6.0 { "1,0" } else { "0,0" });
    assert_eq!((json.as_str(), folder.csv("r.csv")[0]["somebody_else_seen"].as_str()), ("true 0.4 false", "true"));
    assert!(told.contains(doubt) && page.find(doubt).unwrap() < page.find("<h1>").unwrap(), "{told}");

    let (json, _, page) = report(&|_| "2,1");
    assert!(json == "true 1.0 true" && page.contains("to follow was chosen") && !page.contains("may be the other"));
    let (json, _, page) = report(&|time_s| if time_s > 6.0 { "1,1" } else { "1,0" });
    assert!(json == "true 1.0 false" && page.contains("For part of it nobody was chosen"));
    let (json, told, page) = report(&|time_s| if time_s == 6.0 { "1,0" } else { "0,0" });
    assert!(json == "false 0.0 false" && page.contains("Nobody else was seen") && !told.contains("else"));
    for unknown in [",", "many,yes"] {
        let (json, _, page) = report(&|_| unknown);
        assert!(json == "null null null" && !page.contains("body else") && !page.contains("chosen"));
    }
    let stored = &folder.json("$K report \"$PROJECT/tests/samples/body.csv\" --json")["sessions"][0];
    assert!(stored["somebody_else_seen"].is_null() && stored["person_chosen"].is_null());
}

#[test]
#[ignore = "needs the corpus"]
fn with_no_window_an_exercise_goes_by_the_setting_and_warns_of_a_second_person() {
    let folder = Folder::new();
    let clip = refilm(&folder, "rooms/therapist_gestures.mp4", 3, "null");
    for (choose, warning, is_chosen) in [
        ("nearest", "somebody else is in the picture and nobody was chosen", false),
        ("0.35,0.4", "somebody else is in the picture; only the chosen person is followed", true),
    ] {
        let options = format!("--preset rehab --exercise raise --set tracking.choose={choose}");
        for run in [format!("track {clip} -o s.csv"), format!("--source {clip} --no-window --record s.wav")] {
            let told = folder.run(&format!("rm -f s.*; $K {run} {options}")).1;
            assert_eq!(told.matches(warning).count(), 1, "{run}: {told}");
            let session = &folder.json("$K report s.csv --json")["sessions"][0];
            assert!(session["somebody_else_seen"] == true && session["person_chosen"] == is_chosen, "{run}: {session}");
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn raises_are_counted_once_each_while_a_helper_passes_behind_and_in_front() {
    let folder = Folder::new();
    let clip = corpus("rooms/helper_passes.mp4");
    // Live, the goal is given, since frames that a busy host drops may hide the top of the first repetition.
    let live = format!("--source '{clip}' --no-window --record s.wav --set exercise.elevation=70");
    for run in [format!("track '{clip}' -o s.csv"), live] {
        folder.run(&format!("rm -f s.*; $K {run} --preset rehab --exercise raise --set tracking.parts=left_hand"));
        let events = folder.csv("s.events.csv");
        let count = |kind: &str, span_s: std::ops::Range<f64>| {
            events.iter().filter(|event| event["event"] == kind && span_s.contains(&number(event, "time"))).count()
        };
        // The tops are at 3.7, 9 and 14.5 s, and the second is partly hidden.
        let counts = [count("hit", 0.0..6.0), count("hit", 12.0..15.0), count("miss", 0.0..15.0)];
        assert!(counts == [1, 1, 0] && count("hit", 6.0..12.0) <= 1, "{run}: {}", folder.text("s.events.csv"));
    }
}

#[test]
#[ignore = "needs the corpus"]
fn the_first_hand_to_move_is_not_one_that_is_only_leaving_the_picture() {
    let folder = Folder::new();
    let clip = corpus("people/sign_blue_wall.mp4");
    // It begins as her left hand drops out of the picture. Her right signs on.
    folder.run(&format!("ffmpeg -v error -ss 5.6 -i '{clip}' -t 3 -an -preset ultrafast v.mp4"));
    folder.run("$K track v.mp4 --preset rehab -o t.csv");
    let rows = folder.movers("t.csv");
    let later: Vec<_> = rows.iter().filter(|row| number(row, "time") > 1.0).collect();
    assert!(later.len() > 50 && later.iter().all(|row| row["part"] == "right_hand"), "{} rows", later.len());
}
