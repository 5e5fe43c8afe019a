//! The report's measures: on made-up tracks, and from video against a known truth.

use serde_json::{Value, json};

use crate::harness::{Folder, corpus, models_folder, number};

const HEADER: &str =
    "time,id,x,y,motion,aspect,note,part,person,body_size,arm_elevation,elbow_bend,trunk_lean,shoulder_lift\n";
const REST_S: f64 = 1.0;
const WAY_S: f64 = 1.5;
/// Of two raises, with a rest before, between and after their four ways.
const TWO_RAISES_S: f64 = 11.0;

/// From 0 to 1 and back, on a minimum-jerk path.
fn raised(time_s: f64) -> f64 {
    let since_s = (time_s - REST_S).max(0.0);
    let t = (since_s % (WAY_S + REST_S) / WAY_S).min(1.0);
    let done = t.powi(3) * (10.0 - 15.0 * t + 6.0 * t * t);
    if ((since_s / (WAY_S + REST_S)) as u32).is_multiple_of(2) { done } else { 1.0 - done }
}

/// One row of a track. It rises by two shoulder widths.
#[derive(Clone, Copy)]
struct Hand {
    id: u32,
    /// Empty if it is not a body's.
    part: &'static str,
    x: f64,
    raised: f64,
    shoulders: f64,
    lean_deg: f64,
    motion: f64,
}

fn hand(time_s: f64) -> Hand {
    let motion = if raised(time_s) == raised(time_s + 0.01) { 0.0 } else { 0.3 };
    Hand { id: 1, part: "right_hand", x: 0.3, raised: raised(time_s), shoulders: 0.2, lean_deg: 2.0, motion }
}

/// At 30 frames a second, with a little noise that differs with the name.
fn write_track<H: IntoIterator<Item = Hand>>(folder: &Folder, name: &str, seconds: f64, hands: impl Fn(f64) -> H) {
    let mut random = fastrand::Rng::with_seed(name.bytes().map(u64::from).sum());
    let mut text = HEADER.to_owned();
    for frame in 0..=(30.0 * seconds) as u32 {
        let time_s = f64::from(frame) / 30.0;
        text += &format!("{time_s:.6},,,,,,,,,,,,,\n");
        for Hand { id, part, x, raised, shoulders, lean_deg, motion } in hands(time_s) {
            let [x, y] = [x, 0.9 - 2.0 * shoulders * raised].map(|at| at + 0.001 * (random.f64() - 0.5));
            let elevation_deg = 20.0 + 70.0 * raised;
            text += &format!(
                "{time_s:.6},{id},{x},{y},{motion},1,100,{part},1,{shoulders},{elevation_deg},5,{lean_deg},0\n"
            );
        }
    }
    folder.write(name, text);
}

fn report(folder: &Folder, track: &str) -> Value {
    folder.json(&format!("$K report {track} --json -o r.html"))["sessions"][0].clone()
}

fn report_of<H: IntoIterator<Item = Hand>>(seconds: f64, hands: impl Fn(f64) -> H) -> (Value, String) {
    let folder = Folder::new();
    write_track(&folder, "t.csv", seconds, hands);
    (report(&folder, "t.csv"), folder.text("r.html"))
}

fn each(session: &Value, measure: &str) -> Vec<f64> {
    session["movements"].as_array().unwrap().iter().map(|movement| movement[measure].as_f64().unwrap()).collect()
}

#[track_caller]
fn assert_near(value: &Value, wanted: f64, within: f64) {
    assert!((value.as_f64().unwrap() - wanted).abs() <= within, "{value} for {wanted}");
}

#[track_caller]
fn assert_two_clean_raises(session: &Value) {
    assert_eq!((each(session, "start").len(), &session["repetitions"]), (4, &json!(2)), "{session:#}");
    for movement in session["movements"].as_array().unwrap() {
        assert_near(&movement["distance_shoulders"], 2.0, 0.12);
        assert_near(&movement["sparc"], -1.41, 0.08);
    }
    assert_near(&session["reach_extent_shoulders"]["height"], 2.0, 0.05);
}

#[test]
fn raises_measure_the_same_near_and_far_and_a_few_bad_frames_change_no_angle() {
    for shoulders in [0.08, 0.4] {
        let lean_deg = |time_s| if (3.0..3.09).contains(&time_s) { 60.0 } else { 2.0 };
        let (session, page) =
            report_of(TWO_RAISES_S, |time_s| [Hand { shoulders, lean_deg: lean_deg(time_s), ..hand(time_s) }]);
        assert_two_clean_raises(&session);
        assert_eq!(session["arm_elevation"], json!({ "min": 20.0, "max": 90.0 }));
        assert_eq!(session["trunk_lean"], json!({ "min": 2.0, "max": 2.0 }));
        assert_eq!((&session["lost_share"], &session["part"]), (&json!(0.0), &json!("right_hand")));
        assert!(page.contains("in shoulder widths") && !page.contains("The camera lost"));
    }
}

#[test]
fn a_jump_is_no_movement() {
    // Each comes while the hand rests.
    for (part, id, jump) in
        [("right_hand", 1, 0.5), ("right_hand", 1, 0.04), ("right_hand", 2, 0.5), ("", 1, 0.5), ("", 1, 0.04)]
    {
        let (session, _) = report_of(TWO_RAISES_S, |time_s| {
            let hand = Hand { part, ..hand(time_s) };
            [if (5.3..5.7).contains(&time_s) { Hand { id, x: hand.x + jump, ..hand } } else { hand }]
        });
        assert_eq!((each(&session, "start").len(), &session["repetitions"]), (4, &json!(2)), "{part} {id} {jump}");
        assert_near(&session["reach_extent"]["width"], 0.0, 0.05);
    }
}

#[test]
fn a_dropout_or_a_slip_within_a_movement_does_not_split_it() {
    let (session, _) = report_of(TWO_RAISES_S, |time_s| {
        let x = if (4.2..4.25).contains(&time_s) { 0.8 } else { 0.3 };
        let id = if time_s < 1.7 { 1 } else { 2 };
        Some(Hand { id, x, ..hand(time_s) }).filter(|_| !(1.65..1.85).contains(&time_s))
    });
    assert_two_clean_raises(&session);
    assert_near(&session["reach_extent"]["width"], 0.0, 0.01);
}

#[test]
fn a_lost_hand_makes_no_movement_and_the_page_says_so_first() {
    for part in ["right_hand", ""] {
        let (session, page) = report_of(TWO_RAISES_S + 1.0, |time_s| {
            let hand = Hand { part, ..hand((time_s - 1.0).max(0.0)) };
            Some(hand).filter(|_| !(4.0..9.0).contains(&time_s))
        });
        assert_eq!(each(&session, "start").len(), 2);
        assert_near(&session["lost_share"], 5.0 / 12.0, 0.01);
        assert_near(&session["resting_share"], 4.3 / 12.0, 0.03);
        assert!(page.find("hand for 42 % of this session").unwrap() < page.find("<h1>").unwrap());
    }
}

#[test]
fn for_the_follower_of_motion_absence_is_rest() {
    let (session, page) =
        report_of(TWO_RAISES_S, |time_s| Some(Hand { part: "", ..hand(time_s) }).filter(|hand| hand.motion > 0.0));
    assert_eq!((&session["lost_share"], &session["arm_elevation"]), (&json!(0.0), &Value::Null));
    assert_near(&session["resting_share"], 0.5, 0.05);
    assert!(session["movements"][3]["distance_shoulders"].is_null() && !page.contains("The camera lost"));
}

#[test]
fn the_hand_that_was_not_chosen_counts_for_nothing_but_a_second_that_moves_does() {
    let left = |time_s| Hand { id: 2, part: "left_hand", x: 0.8, lean_deg: 30.0, ..hand(time_s) };
    let (session, _) = report_of(TWO_RAISES_S, |time_s| {
        Some(left(time_s)).filter(|_| time_s < 1.35).into_iter().chain([hand(time_s)])
    });
    assert_two_clean_raises(&session);
    assert_near(&session["reach_extent"]["width"], 0.0, 0.01);
    assert_eq!((&session["lost_share"], &session["trunk_lean"]["max"]), (&json!(0.0), &json!(2.0)));

    let (both, _) =
        report_of(TWO_RAISES_S, |time_s| [Hand { raised: raised(time_s) / 2.0, ..left(time_s) }, hand(time_s)]);
    assert_eq!((each(&both, "start").len(), &both["repetitions"]), (8, &json!(2)));
    assert_eq!((&both["part"], &both["parts"][1]["part"]), (&json!("right_hand"), &json!("left_hand")));
    assert_near(&both["parts"][1]["reach_extent_shoulders"]["height"], 1.0, 0.05);
}

#[test]
fn a_second_hand_that_goes_is_lost_unless_its_exercise_has_ended() {
    let folder = Folder::new();
    write_track(&folder, "t.csv", TWO_RAISES_S, |time_s| {
        let left = Hand { id: 2, part: "left_hand", x: 0.8, ..hand(time_s) };
        Some(left).filter(|_| time_s < 5.5).into_iter().chain([hand(time_s)])
    });
    for (end_s, lost_share) in [(5.5, 0.0), (11.0, 0.5)] {
        folder.write("t.events.csv", format!("time,event,target\n0,start,1\n{end_s},end,1\n"));
        assert_near(&report(&folder, "t.csv")["parts"][1]["lost_share"], lost_share, 0.01);
        assert_eq!(folder.text("r.html").contains("The camera lost the left hand"), lost_share > 0.0);
    }
}

#[test]
fn a_fit_and_the_time_before_an_exercise_are_not_measured() {
    let folder = Folder::new();
    write_track(&folder, "t.csv", TWO_RAISES_S, |time_s| Some(hand(time_s)).filter(|_| !(4.6..5.4).contains(&time_s)));
    for (events, starts) in [
        ("3,fit,0\n5.5,fitted,0\n", [1, 6, 8].as_slice()),
        ("5.5,start,1\n8,end,1\n", &[6, 8]),
        ("0,start,1\n1,end,1\n3,fit,0\n", &[1]),
    ] {
        folder.write("t.events.csv", format!("time,event,target\n{events}"));
        let session = report(&folder, "t.csv");
        assert_eq!(each(&session, "start").iter().map(|&start| start as i32).collect::<Vec<_>>(), starts);
        assert_eq!(session["lost_share"], 0.0);
    }
}

#[test]
fn the_pitch_is_the_tracks_own_and_a_star_passes_over_what_lies_beside_it() {
    let folder = Folder::new();
    write_track(&folder, "t.csv", TWO_RAISES_S, |time_s| [hand(time_s)]);
    folder.write("t.toml", "# Recorded 2026-03-04 09:15:00\n[pitch]\nlow = 48\nhigh = 60\n");
    folder.write("t.events.csv", "time,event,target\n0,start,1\n");
    folder.write("t.changes.jsonl", "");
    folder.write("pose.csv", "time,frame,person,set,index,name,x,y,z,visibility\n0,0,1,body,0,nose,0.5,0.5,0,1\n");
    folder.sound("t.wav", 2, 0.5, |_, _| 0.0);
    let all = folder.json("$K report t.csv -o table.csv; $K report *; $K report * --json");
    assert_eq!(all["sessions"].as_array().unwrap().len(), 1);
    assert_eq!(all["sessions"][0]["date"], "2026-03-04T09:15:00");
    assert!((number(&folder.csv("table.csv")[0], "distance_shoulders") - 2.0).abs() < 0.1);
    let page = folder.text("t.html");
    assert!(page.contains("4 March 2026") && plot(&page, "Pitch").contains("E7"), "note 100 is E7");
}

/// The picture under a caption.
pub fn plot<'a>(page: &'a str, caption: &str) -> &'a str {
    let from = page.find(&format!("<figcaption>{caption}</figcaption>")).unwrap_or_else(|| panic!("no {caption}"));
    page[from..].split("</svg>").next().unwrap()
}

#[test]
fn a_plot_names_only_the_notes_and_the_states_that_it_shows() {
    let folder = Folder::new();
    let rows = (0..330)
        .map(|frame| f64::from(frame) / 30.0)
        .map(|time_s| format!("{time_s:.4},0.5,{:.4}\n", 0.98 - 0.96 * raised(time_s)));
    folder.write("t.csv", "time,x,y\n".to_owned() + &rows.collect::<String>());
    let page = |settings: &str| {
        folder.write("t.toml", settings);
        report(&folder, "t.csv");
        folder.text("r.html")
    };
    let major = page("pitch.low = 60\npitch.high = 72");
    let names: Vec<&str> = plot(&major, "Pitch").lines().filter(|line| line.starts_with(char::is_uppercase)).collect();
    assert_eq!(names, ["C4", "D4", "E4", "F4", "G4", "A4", "B4", "C5"]);
    assert!(major.contains(">moving</span>") && !major.contains(">lost</span>"));
    assert!(!page("music.world = 'drums'").contains("<figcaption>Pitch"));
}

/// In pixels from the top.
fn dot_heights(plot: &str) -> Vec<i32> {
    plot.split(" cy=\"").skip(1).map(|rest| rest.split('"').next().unwrap().parse().unwrap()).collect()
}

#[test]
fn the_trend_is_flat_for_noise_shows_a_true_gain_and_keeps_units_apart() {
    let folder = Folder::new();
    let names = ["a-2026-03-04-091500", "b-2026-03-11-091500", "c-2026-03-18-091500", "d-2026-03-25-091500"];
    for (name, (part, height)) in
        names.iter().zip([("", 0.5), ("right_hand", 0.5), ("right_hand", 0.5), ("right_hand", 1.0)])
    {
        let raising = |time_s| [Hand { part, raised: height * raised(time_s), ..hand(time_s) }];
        write_track(&folder, &format!("{name}.csv"), 6.0, raising);
        folder.write(&format!("{name}.events.csv"), "time,event,target\n0,start,1\n0,target,1\n5,miss,1\n");
    }
    folder.run("$K report *.csv -o r.html");
    let page = folder.text("r.html");
    for caption in ["Smoothness (SPARC)", "Path ratio"] {
        let heights = dot_heights(plot(&page, caption));
        assert!(heights.len() == 4 && heights.iter().all(|height| (height - heights[0]).abs() <= 3), "{heights:?}");
    }
    let reach = dot_heights(plot(&page, "Reach extent (diagonal, shoulder widths)"));
    assert!(reach.len() == 3 && (reach[0] - reach[1]).abs() <= 1 && reach[1] - reach[2] > 20, "{reach:?}");
    assert_eq!(dot_heights(plot(&page, "Reach extent (diagonal, picture heights)")).len(), 1);
    let targets = plot(&page, "Targets hit (%)");
    assert!(["\n0\n", "\n100\n", "4 Mar", "25 Mar"].iter().all(|label| targets.contains(label)), "{targets}");
    assert!(page.split("</section>").next().unwrap().contains("Trend over 4 sessions"));
}

fn report_of_video(folder: &Folder, video: &str, options: &str) -> Value {
    let models = models_folder();
    folder.run(&format!("KINETONE_MODELS='{}' $K track '{video}' -o t.csv --preset rehab {options}", models.display()));
    report(folder, "t.csv")
}

/// Holds the report of `make-arm-raises` to its truth, and gives the mean distance in shoulder widths.
fn check_raises(options: &str) -> f64 {
    let folder = Folder::new();
    folder.run(&format!("KINETONE_CORPUS='{}' \"$RIGS/make-arm-raises\" v.mp4 --raises 2 {options}", corpus("")));
    let found = report_of_video(&folder, "v.mp4", "--set tracking.parts=right_hand");
    let truth = report(&folder, "v.truth.csv");
    assert_eq!((each(&found, "start").len(), &found["repetitions"]), (4, &json!(2)), "{options}");
    let worst = |measure, error: fn(f64, f64) -> f64| {
        each(&found, measure).into_iter().zip(each(&truth, measure)).map(|(a, b)| error(a, b).abs()).fold(0.0, f64::max)
    };
    let sparc = worst("sparc", |found, truth| found - truth);
    let duration = worst("duration", |found, truth| 100.0 * (found / truth - 1.0));
    let rows = folder.csv("v.truth.csv");
    let true_range = |column| {
        let values = || rows.iter().map(|row| number(row, column));
        values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min)
    };
    let degrees = |angle: &str, end: &str| found[angle][end].as_f64().unwrap();
    let range = degrees("arm_elevation", "max") - degrees("arm_elevation", "min") - true_range("arm_deg");
    let lean = degrees("trunk_lean", "max") - true_range("lean_deg");
    let distance = each(&found, "distance_shoulders").iter().sum::<f64>() / 4.0;
    println!(
        "{options}: SPARC {sparc:.3}, duration {duration:.1} %, range {range:+.1}, lean {lean:+.1}, {distance:.3} shoulder widths"
    );
    assert!(sparc <= 0.15 && duration <= 15.0 && range.abs() <= 8.0 && lean.abs() <= 3.0, "{options}");
    distance
}

#[test]
#[ignore = "needs the corpus"]
fn filmed_raises_are_measured_truly_when_halting_small_or_leaning() {
    for options in ["--pushes 3 --seconds 2.5 --fps 15", "--low 25 --high 45", "--lean 10 --other 60 --fps 15"] {
        check_raises(options);
    }
}

#[test]
#[ignore = "needs the corpus"]
fn filmed_raises_are_as_long_near_as_far() {
    let [far, near] = ["--zoom 0.7 --noise 10 --fps 15", "--zoom 1.4 --noise 10 --fps 15"].map(check_raises);
    assert!((near / far - 1.0).abs() <= 0.07, "{far} and {near}");
}

/// The hands go from the lap to the sides, and then up, down, up, down and up.
#[test]
#[ignore = "needs the corpus"]
fn three_real_raises_are_six_movements_for_either_hand() {
    let folder = Folder::new();
    for options in ["--set tracking.parts=left_hand", "--set tracking.parts=right_hand", ""] {
        let session = report_of_video(&folder, &corpus("people/physio_seated_abduction.mp4"), options);
        println!("{options}: movements at {:.1?} s, reach {}", each(&session, "start"), session["reach_extent"]);
        assert_eq!((each(&session, "start").len(), &session["repetitions"]), (6, &json!(3)), "{options}");
    }
}
