//! OSC, TUIO and MIDI, as other people's parsers read them.

use serde_json::{Value, json};

use crate::harness::{eventually, number};
use crate::render::folder_with_ball;

const RECEIVE: &str = "python3 \"$PROJECT/tests/support/receive.py\"";

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

#[test]
#[ignore = "needs python-osc"]
fn osc_tells_of_arrival_each_frame_and_departure() {
    let folder = folder_with_ball();
    let packets = folder.json(&format!("{RECEIVE} osc $K --source ball.y4m --no-window --osc {{}} --record s.wav"));
    let messages: Vec<&Value> =
        list(&packets).iter().map(|packet| &packet[0]).filter(|message| message[0] != "/kinetone/frame").collect();
    let [first, movers @ .., last] = &messages[..] else { panic!("{packets}") };
    assert_eq!((*first, *last), (&json!(["/kinetone/enter", 1]), &json!(["/kinetone/leave", 1])));
    let rows = folder.movers("s.csv");
    assert_eq!(movers.len(), rows.len());
    for (message, row) in movers.iter().zip(rows) {
        assert_eq!(message[0], "/kinetone/mover");
        for (at, column) in (1..).zip(["id", "x", "y", "w", "h", "motion", "luma", "azimuth", "elevation", "note"]) {
            assert!((message[at].as_f64().unwrap() - number(&row, column)).abs() < 0.001, "{column} in {message}");
        }
    }
}

#[test]
#[ignore = "needs python-osc"]
fn tuio_bundles_have_their_order_their_fields_and_true_velocities() {
    let packets = folder_with_ball().json(&format!("{RECEIVE} osc $K --source ball.y4m --no-window --tuio {{}}"));
    for (profile, fields, velocity_at) in [("/tuio/2Dcur", 6, 5), ("/tuio/2Dblb", 12, 9)] {
        let bundles: Vec<&Value> = list(&packets).iter().filter(|bundle| bundle[0][0] == profile).collect();
        let middle = list(bundles[bundles.len() / 2]);
        assert_eq!(
            middle.iter().map(|message| message[1].as_str().unwrap()).collect::<Vec<_>>(),
            ["source", "alive", "set", "fseq"]
        );
        let set = list(&middle[2]);
        assert!(set.len() == 2 + fields && set[2] == 1 && set[3..].iter().all(Value::is_f64));
        assert!(
            (set[velocity_at].as_f64().unwrap() - 0.35).abs() < 0.05
                && (set[velocity_at + 1].as_f64().unwrap() + 0.3).abs() < 0.05
        );
        assert!((1..).zip(&bundles).all(|(frame, bundle)| list(bundle).last().unwrap()[2] == frame));
        assert_eq!(bundles.last().unwrap()[1], json!([profile, "alive"]));
    }
}

#[test]
#[ignore = "needs mido"]
fn a_midi_file_is_mpe_and_has_the_tracks_notes() {
    let folder = folder_with_ball();
    let messages = folder
        .json(&format!("$K render ball.y4m -o a.mid --track a.csv --set pitch.scale=just-major; {RECEIVE} midi a.mid"));
    let messages = list(&messages);
    let controls: Vec<Value> = messages
        .iter()
        .filter(|m| m["type"] == "control_change")
        .map(|m| json!([m["channel"], m["control"], m["value"]]))
        .collect();
    assert_eq!(controls[..3], [json!([0, 101, 0]), json!([0, 100, 6]), json!([0, 6, 15])]);
    assert_eq!(controls[5..8], [json!([1, 101, 0]), json!([1, 100, 0]), json!([1, 6, 48])]);
    assert!(
        controls.contains(&json!([1, 74, 100]))
            && controls.iter().any(|c| c[1] == 10)
            && controls.contains(&json!([15, 123, 0]))
    );

    let mut rows = folder.movers("a.csv");
    rows.dedup_by_key(|row| row["note"].clone());
    let mut time_s = 0.0;
    let mut bend = 0.0;
    let mut notes = Vec::new();
    for message in messages {
        time_s += message["time"].as_f64().unwrap();
        if let Some(pitch) = message["pitch"].as_f64() {
            bend = 48.0 * pitch / 8192.0;
        }
        if message["type"] == "note_on" {
            notes.push((time_s, message["note"].as_f64().unwrap() + bend));
        }
    }
    assert!(
        notes.len() > 10
            && notes.len() == rows.len()
            && notes.len() == messages.iter().filter(|m| m["type"] == "note_off").count()
    );
    assert!(notes.iter().zip(&rows).all(|((time_s, note), row)| (time_s - number(row, "time")).abs() < 0.001
        && (note - number(row, "note")).abs() < 0.005));
}

#[test]
#[ignore = "needs Pure Data"]
fn the_example_patch_hears_the_movers() {
    let folder = folder_with_ball();
    let port = std::net::UdpSocket::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    folder.run(&format!("sed 's/listen 9000/listen {port}/' \"$PROJECT/docs/examples/receiver.pd\" >r.pd"));
    let _pure_data = folder.start("pd -nogui -nosound -nomidi -stderr r.pd");
    eventually("it prints a mover", || {
        folder.run(&format!("$K --source ball.y4m --no-window --osc 127.0.0.1:{port}"));
        ["enter: 1", "leave: 1"].iter().all(|line| folder.text("log").contains(line))
    });
    assert!(
        !folder.text("log").contains("couldn't create") && !folder.text("log").contains("connection failed"),
        "{}",
        folder.text("log")
    );
}
