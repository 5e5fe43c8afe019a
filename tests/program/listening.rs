//! The listening tests, answered by a script. It tests the engine, and is nobody's hearing.

use std::io::Write;
use std::process::Stdio;

use crate::harness::{Folder, Row, Running, eventually, number};

fn script(protocol: &str, trial: usize) -> String {
    match protocol {
        "localise" => format!("{} {}", 5 * (trial % 7) as i32 - 15, 9 * (trial % 5) as i32 - 18),
        "height" => (17 * trial as i32 % 90 - 40).to_string(),
        "brightness" => (trial * 7 % 10).to_string(),
        "trajectory" => format!("{} {}", 1 + trial % 3, ["dark", "m", "3"][trial / 2 % 3]),
        _ => (1 + trial / 3 % 2).to_string(),
    }
}

/// The mean error, or the per cent right.
fn worked_out(rows: &[&Row], suffix: &str) -> f64 {
    let [truth, answer] = ["truth", "answer"].map(|name| format!("{name}{suffix}"));
    let score = |row: &&Row| {
        if row[&truth].parse::<f64>().is_ok() {
            (number(row, &truth) - number(row, &answer)).abs()
        } else {
            100.0 * f64::from(row[&truth] == row[&answer])
        }
    };
    rows.iter().map(score).sum::<f64>() / rows.len() as f64
}

#[test]
fn each_protocol_survives_being_killed_and_is_summarised_rightly() {
    for (protocol, count) in [
        ("localise", 30),
        ("height", 10),
        ("brightness", 20),
        ("speed", 10),
        ("trajectory", 30),
        ("distance-short", 30),
    ] {
        let folder = Folder::new();
        let command = format!("$K listen {protocol} --no-window --listener '=script' --seed 7");
        let answers =
            |trials: std::ops::Range<usize>| trials.map(|trial| script(protocol, trial) + "\n").collect::<String>();
        let mut first =
            Running(folder.command(&format!("exec {command} -o r.csv 2>log")).stdin(Stdio::piped()).spawn().unwrap());
        first.0.stdin.as_mut().unwrap().write_all(format!("nonsense\nr\n{}", answers(0..4)).as_bytes()).unwrap();
        eventually("it asks the fifth", || folder.text("log").contains("Trial 5 of"));
        drop(first);
        folder.write("r.csv", folder.text("r.csv") + "'=script,torn");
        folder.write("rest", answers(4..count));
        folder.write("all", answers(0..count));
        let summary = folder.json(&format!("{command} -o r.csv --json <rest"))["summaries"][0].clone();

        let rows = folder.csv("r.csv");
        folder.run(&format!("{command} -o unbroken.csv <all"));
        let essentials = |rows: &[Row]| {
            rows.iter().map(|row| ["trial", "truth", "answer"].map(|column| row[column].clone())).collect::<Vec<_>>()
        };
        assert!(rows.len() == count && essentials(&rows) == essentials(&folder.csv("unbroken.csv")), "{protocol}");
        assert_eq!(
            (rows[0]["replays"].as_str(), rows[0]["listener"].as_str()),
            (if protocol == "trajectory" { "0" } else { "1" }, "'=script")
        );
        for score in summary["scores"].as_array().unwrap().iter().filter(|score| score["by"] != "distance") {
            let measure = score["measure"].as_str().unwrap();
            let by = score["by"].as_str().unwrap();
            let members: Vec<&Row> = rows.iter().filter(|row| by == "all" || row[by] == score["group"]).collect();
            let moment = |a: &str, b: &str| {
                let mean =
                    |of: &dyn Fn(&Row) -> f64| members.iter().map(|row| of(row)).sum::<f64>() / members.len() as f64;
                mean(&|row| number(row, a) * number(row, b)) - mean(&|row| number(row, a)) * mean(&|row| number(row, b))
            };
            let expected = match measure {
                "slope" => moment("truth", "answer") / moment("truth", "truth"),
                "correlation" => {
                    moment("truth", "answer") / (moment("truth", "truth") * moment("answer", "answer")).sqrt()
                }
                "elevation error" | "luminance right" => worked_out(&members, "_2"),
                _ => worked_out(&members, ""),
            };
            assert!(
                (score["value"].as_f64().unwrap() - expected).abs() < 1e-6 && score["trials"] == members.len(),
                "{protocol}: {score}"
            );
            assert!(
                members.len() < 2
                    || (score["low"].as_f64().unwrap() - 1e-6..=score["high"].as_f64().unwrap() + 1e-6)
                        .contains(&expected)
            );
        }
        assert!(summary["unheard"] == count && folder.text("r.html").contains("nobody&#x27;s hearing"));
    }
}

#[test]
fn several_listeners_are_summarised_together_beside_the_published_figure() {
    let folder = Folder::new();
    folder.run("for name in a b; do yes 1 | $K listen speed --no-window --listener $name; done");
    let summary = folder.json("$K listen speed-a.csv speed-b.csv -o both.html --json")["summaries"][0].clone();
    assert_eq!(
        (&summary["trials"], &summary["scores"][0]["published"], &summary["scores"][1]["by"]),
        (&20.into(), &96.0.into(), &"listener".into())
    );
    assert!(folder.text("both.html").contains("<svg"));
}

#[test]
fn a_copied_protocol_runs_and_nothing_wrong_touches_the_answers() {
    let folder = Folder::new();
    folder.run("$K listen height --print | sed 's/trials = 10/trials = 3/' >mine.toml; echo 0 | $K listen mine.toml --no-window --seed 1 -o r.csv; echo precious >other.csv");
    let before = folder.text("r.csv");
    folder.refuses("listen mine.toml --no-window --seed 2 -o r.csv", 1, "was begun with --seed 1");
    folder.refuses("listen mine.toml --no-window -o other.csv", 1, "is not a results file");
    folder.write("mine.toml", "task = \"height\"\nnotes = [40]\n");
    folder.refuses("listen mine.toml --no-window -o r.csv", 1, "are not those of this protocol");
    folder.write("mine.toml", "task = \"height\"\ntrails = 3\n");
    folder.refuses("listen mine.toml", 1, "line 2: there is no key \"trails\"; the nearest is trials");
    assert!(before.lines().count() == 2 && folder.text("r.csv") == before && folder.text("other.csv") == "precious\n");
}

#[test]
fn practice_works_in_the_terminal() {
    let said = Folder::new().run("printf '30 -10\\nspace.level=loud\\n0 200\\na\\n' | $K listen explore --no-window").1;
    assert!(
        ["fundamental 1000.0 Hz", "Azimuth 30, elevation -10", "is not one of", "elevation must", "Azimuth 0,"]
            .iter()
            .all(|text| said.contains(text)),
        "{said}"
    );
}

#[test]
fn a_test_says_what_will_be_heard_before_its_first_trial_and_lists_places_in_their_order() {
    let (table, said) = Folder::new().run("yes '0 0' | $K listen localise --no-window --seed 1");
    let in_order = |text: &str, parts: [&str; 3]| parts.map(|part| text.find(part).expect(part)).is_sorted();
    assert!(in_order(&said, ["What you will hear: One ping", "What to do: Choose the place", "Trial 1 of"]), "{said}");
    assert!(in_order(&table, ["position left", "position centre", "position right"]), "{table}");
}
