//! A report cannot flatter: it gives the goal and the plan, and compares like with like.

use std::f64::consts::TAU;

use serde_json::{Value, json};

use crate::harness::{Folder, film_figure};
use crate::report::plot;

const FIRST: &str = "a-2026-03-04-091500";
const SECOND: &str = "b-2026-03-11-091500";

/// Each part goes from 10 degrees to its top and back every four seconds.
fn write_raises(folder: &Folder, name: &str, seconds: u32, tops_deg: &[(&str, f64)]) {
    let mut text = String::from("time,id,x,y,motion,part,person,body_size,arm_elevation,angles\n");
    for time_s in (0..=30 * seconds).map(|frame| f64::from(frame) / 30.0) {
        for (part, top_deg) in tops_deg {
            let degrees = 10.0 + (top_deg - 10.0) * (0.5 - 0.5 * (TAU * time_s / 4.0).cos());
            let (sin, cos) = degrees.to_radians().sin_cos();
            let [x, y] = [0.5 + 0.25 * sin, 0.5 + 0.33 * cos];
            text += &format!("{time_s:.4},{part},{x:.4},{y:.4},0.3,{part},1,0.2,{degrees:.2},space\n");
        }
    }
    folder.write(&format!("{name}.csv"), text);
}

/// The sessions of the JSON, and the page.
fn report(folder: &Folder, names: &[&str]) -> (Value, String) {
    let tracks: Vec<String> = names.iter().map(|name| format!("{name}.csv")).collect();
    let json = folder.json(&format!("$K report {} --json -o r.html", tracks.join(" ")));
    (json["sessions"].clone(), folder.text("r.html"))
}

fn first_sheet(page: &str) -> &str {
    page.split("</section>").next().unwrap()
}

/// The pixels across and down that each coloured line of a plot spans.
fn line_spans(plot: &str) -> Vec<[i32; 2]> {
    let span = |line: &str| {
        let points = line.split("points=\"").nth(1).unwrap().split('"').next().unwrap();
        let numbers: Vec<i32> = points.split([',', ' ']).filter_map(|number| number.parse().ok()).collect();
        [0, 1].map(|axis| {
            let along = || numbers.iter().skip(axis).step_by(2);
            along().max().unwrap() - along().min().unwrap()
        })
    };
    plot.lines().filter(|line| line.starts_with("<polyline") && line.contains("stroke-width=\"2\"")).map(span).collect()
}

#[test]
fn a_lower_goal_is_told_and_is_no_gain() {
    let folder = Folder::new();
    write_raises(&folder, "in", 21, &[("right_hand", 62.0)]);
    for (second_deg, hits, is_joined) in [(50, 5, false), (70, 0, true)] {
        for (name, goal_deg) in [(FIRST, 70), (SECOND, second_deg)] {
            let options = format!("--preset rehab --exercise raise --set exercise.elevation={goal_deg}");
            folder.run(&format!("$K track in.csv -o {name}.csv {options}"));
        }
        let (sessions, page) = report(&folder, &[FIRST, SECOND]);
        assert!(sessions[0]["goal"] == 70.0 && sessions[0]["targets_hit"] == 0, "{}", sessions[0]);
        assert!(sessions[1]["goal"] == f64::from(second_deg) && sessions[1]["targets_hit"] == hits);
        let front = first_sheet(&page);
        assert!(front.contains(&format!("The goal was {second_deg}\u{b0}")));
        assert_eq!(front.contains("Targets reached, out of 100"), is_joined);
        assert_eq!(front.contains("70\u{b0}; 50\u{b0}"), !is_joined);
        let targets = plot(&page, "Targets hit (%)");
        assert_eq!(line_spans(targets).iter().any(|[across, _]| *across > 0), is_joined);
        assert_eq!(targets.contains("11 Mar*"), !is_joined);
    }
}

#[test]
fn a_session_that_ends_early_counts_out_of_those_planned_and_an_older_one_says_what_it_does_not_know() {
    let folder = Folder::new();
    write_raises(&folder, "in", 4, &[("left_hand", 90.0)]);
    folder.run("$K track in.csv -o s.csv --preset rehab --exercise raise --set exercise.repeats=10");
    let told = |name| {
        let (sessions, page) = report(&folder, &[name]);
        (json!(["targets_hit", "targets_planned", "stopped_early"].map(|key| &sessions[0][key])), page)
    };
    let (counts, page) = told("s");
    assert_eq!(counts, json!([1, 10, true]));
    assert!(first_sheet(&page).contains("Raise, left hand: 1 of 10, stopped early") && !page.contains("1 of 1<"));

    folder.run("cp \"$PROJECT\"/tests/samples/session.* .");
    let (counts, page) = told("session");
    assert_eq!(counts, json!([2, null, null]));
    assert!(page.contains("The goal is not known") && page.contains("How many were planned is not known"));
}

#[test]
fn an_angles_bar_spans_the_peaks_so_a_true_gain_stands_clear() {
    let folder = Folder::new();
    write_raises(&folder, FIRST, 12, &[("right_hand", 62.0)]);
    write_raises(&folder, SECOND, 12, &[("right_hand", 86.0)]);
    let (_, page) = report(&folder, &[FIRST, SECOND]);
    let [line, bars @ ..] = &line_spans(plot(&page, "Arm elevation (\u{b0})"))[..] else { panic!("no lines") };
    assert!(line[1] > 15 && bars.len() == 2 && bars.iter().all(|bar| bar[1] <= 2), "{line:?} {bars:?}");
}

#[test]
fn a_hand_has_one_colour_whichever_moved_further() {
    let folder = Folder::new();
    write_raises(&folder, FIRST, 8, &[("left_hand", 90.0), ("right_hand", 50.0)]);
    write_raises(&folder, SECOND, 8, &[("left_hand", 50.0), ("right_hand", 90.0)]);
    let (_, page) = report(&folder, &[FIRST, SECOND]);
    let [left, right] = ["left hand", "right hand"].map(|name| {
        let keys = page.split("border-color:").filter_map(|key| key.split_once("\">"));
        let mut colours: Vec<&str> = keys.filter(|(_, rest)| rest.starts_with(name)).map(|key| key.0).collect();
        assert!(colours.len() > 4);
        colours.dedup();
        colours
    });
    assert!(left.len() == 1 && right.len() == 1 && left != right, "{left:?} {right:?}");
}

#[test]
fn pictures_that_come_too_slowly_are_not_blamed_on_the_light() {
    let folder = Folder::new();
    // Twice a second, each with the empty frame that a live session puts in when the next is overdue.
    let rows = (0..20)
        .map(|frame| 0.5 * f64::from(frame))
        .map(|time_s| format!("{time_s},0.5,{:.3},0.3,head,1\n{},,,,,\n", 0.5 + 0.2 * time_s.sin(), time_s + 0.36));
    folder.write("s.csv", format!("time,x,y,motion,part,person\n{}", rows.collect::<String>()));
    let (sessions, page) = report(&folder, &["s"]);
    assert!(sessions[0]["stalled_share"].as_f64().unwrap() > 0.9, "{}", sessions[0]);
    assert!(page.contains("The computer did not keep up") && !page.contains("the light") && !page.contains("well lit"));
}

#[test]
#[ignore = "needs the corpus and moderngl"]
fn a_filmed_weak_arm_scores_each_of_its_raises() {
    let folder = Folder::new();
    film_figure(&folder, "weak", "--move raise-side --repeats 2 --amount 0.33");
    folder.run("$K track weak.mp4 -o s.csv --preset rehab --exercise raise --set exercise.repeats=2");
    let session = &report(&folder, &["s"]).0[0];
    assert!(session["targets_hit"] == 2 && session["goal_from"] == "first", "{session}");
}
