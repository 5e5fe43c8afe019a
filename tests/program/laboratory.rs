//! A movement laboratory's files, through `report` and `render`.

#[path = "../support/laboratory_files.rs"]
mod files;

use serde_json::Value;

use crate::harness::{Folder, number};

/// The session has three smooth reaches of this length.
fn assert_reaches(session: &Value, length: f64, unit: &str) {
    let movements = session["movements"].as_array().unwrap();
    let is_right = |movement: &Value| {
        let [distance, duration] = ["distance", "duration"].map(|key| movement[key].as_f64().unwrap());
        (distance / length - 1.0).abs() < 0.02 && (duration - 0.88).abs() < 0.05 && movement["speed_peaks"] == 1
    };
    assert!(movements.len() == 3 && movements.iter().all(is_right), "{session}");
    assert!(session["unit"] == unit && session["repetitions"] == 2, "{session}");
}

#[test]
fn every_format_has_the_same_reaches_and_is_heard_rising_whatever_its_name() {
    let folder = Folder::new();
    for sample in files::all() {
        folder.write(sample.name, &sample.bytes);
        let report = folder.json(&format!("$K report {} --frame-rate 30 --json", sample.name));
        assert_reaches(&report["sessions"][0], files::REACH_M * sample.per_metre, sample.unit);

        folder.write("trial", &sample.bytes);
        folder.run("$K track trial --frame-rate 30 --part RWrist -o heard.csv");
        let rows = folder.movers("heard.csv");
        let rows: Vec<_> = rows.iter().filter(|row| row["id"] == rows[0]["id"]).collect();
        let [first, last] = [rows[0], rows[rows.len() - 1]];
        let [right, up] = [number(last, "x") - number(first, "x"), number(first, "y") - number(last, "y")];
        assert!(right > 0.25 && up > 0.2, "{}: {right} {up}", sample.name);
    }
}

#[test]
fn a_reach_along_any_axis_has_its_true_length_and_is_heard() {
    let folder = Folder::new();
    for way in [[0.4, 0.0, 0.0], [0.0, 0.4, 0.0], [0.0, 0.0, 0.4], [0.24, 0.0, 0.32]] {
        let row = |frame: u32| {
            let time_s = f64::from(frame) / 50.0;
            let [x, y, z] = way.map(|whole| whole * files::reach(time_s));
            format!("{time_s},{x},{y},{z}\n")
        };
        folder.write("a.csv", "time,x (m),y (m),z (m)\n".to_owned() + &(0..350).map(row).collect::<String>());
        let report = folder.json("$K report a.csv --json");
        assert_reaches(&report["sessions"][0], 0.4, "metres");
        let extent = ["width", "height", "depth"]
            .map(|side| report["sessions"][0]["reach_extent"][side].as_f64().unwrap_or(0.0));
        assert!((extent[0].hypot(extent[1]).hypot(extent[2]) - 0.4).abs() < 0.005, "{extent:?}");
        folder.run("$K render a.csv -o a.wav --track heard.csv");
        assert!(folder.movers("heard.csv").iter().any(|row| number(row, "motion") > 0.4), "{way:?}");
    }
}

#[test]
fn sleaps_animals_are_movers_of_their_own_and_one_can_be_named() {
    let folder = Folder::new();
    folder.write("a.csv", files::all().into_iter().find(|sample| sample.name == "sleap.csv").unwrap().bytes);
    for (part, movers, movements) in [("RWrist", 2, 3), ("track_0", 1, 3), ("track_1:RWrist", 1, 0)] {
        let options = format!("a.csv --frame-rate 30 --part {part} --json");
        assert_eq!(folder.json(&format!("$K track {options} -o heard.csv"))["movers"], movers, "{part}");
        let report = folder.json(&format!("$K report {options}"));
        assert_eq!(report["sessions"][0]["movements"].as_array().unwrap().len(), movements, "{part}");
    }
}

#[test]
#[ignore = "needs Python with h5py"]
fn sleaps_analysis_file_is_read() {
    let folder = Folder::new();
    let way: Vec<f64> = (0..210).map(|frame| files::reach(f64::from(frame) / 30.0)).collect();
    folder.write(
        "write.py",
        format!(
            "import h5py, numpy
tracks = numpy.full((2, 2, 3, 210), 500.0)
tracks[1, :, 2] = 100 + numpy.outer([240, 180], {way:?})
tracks[1, :, 2, 74] = numpy.nan
with h5py.File('a.h5', 'w') as file:
    file.create_dataset('tracks', data=tracks, compression='gzip')
    file['node_names'] = numpy.array([b'tail', b'ear', b'nose'])
    file['track_names'] = [b'male', b'female']
"
        ),
    );
    let report = folder.json("python3 write.py; $K report a.h5 --frame-rate 30 --part 'female nose' --json");
    assert_reaches(&report["sessions"][0], 300.0, "pixels");
    folder.refuses("report a.h5 --frame-rate 30 --part nose", 1, "among male:nose, female:nose");
}

#[test]
fn what_cannot_be_read_is_called_what_it_is_and_never_a_video() {
    let folder = Folder::new();
    folder.write("a.trc", files::trc());
    folder.refuses("report a.trc --part RWirst", 1, "the nearest is \"RWrist\", and --part chooses among Neck, RWrist");
    let cases: [(&str, &[u8], &str); 9] = [
        ("a.c3d", &files::c3d(84, true, 3, 210)[..300], "not a C3D file"),
        ("b.c3d", &files::c3d(84, true, 3, 210)[..1024], "no frames"),
        ("a.bvh", b"HIERARCHY\nROOT a\n{\nOFFSET 0 0 zero\n", "line 4: \"zero\" stands where a BVH file has a number"),
        ("a.xlsx", b"PK\x03\x04 cut", "damaged spreadsheet"),
        ("a.xml", b"<?xml version=\"1.0\"?><KinoveaVideoAnalysis/>", "Export to spreadsheet"),
        ("a.json", b"{\"people\": []}", "only Kinovea's export"),
        ("a.mot", b"endheader\ntime\tknee_angle\n0\t1\n", "joint angles are not read"),
        ("forces.dat", b"time;Fz\n0;700\n1;710\n", "no column called x or y"),
        ("numbers", b"1 2 3\n4 5 6\n", "no header"),
    ];
    for (name, bytes, cause) in cases {
        folder.write(name, bytes);
        folder.refuses(&format!("render {name} -o a.wav"), 1, cause);
    }
}
