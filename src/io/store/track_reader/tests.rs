//! Tracks as Kinetone and other tools write them.

use super::*;
use crate::base::body::{BodyPart, Part, Posture};
use crate::base::mover::Mover;
use crate::base::units::rounded;
use crate::io::store::TrackWriter;
use crate::sound::mapping::Cue;

/// With what the user is told.
fn read_with(text: impl AsRef<[u8]>, hints: &Hints, purpose: Purpose) -> Result<(Vec<Movers>, TrackReader)> {
    let file = tempfile::NamedTempFile::new()?;
    std::fs::write(&file, text)?;
    let mut reader = TrackReader::open(file.path(), hints, purpose)?;
    Ok((std::iter::from_fn(|| reader.next_frame().transpose()).collect::<Result<_>>()?, reader))
}

fn read(text: impl AsRef<[u8]>) -> Result<Vec<Movers>> {
    Ok(read_with(text, &Hints::default(), Purpose::Hearing)?.0)
}

#[test]
fn any_track_comes_back_exactly() {
    let mut random = fastrand::Rng::with_seed(10);
    let mut frames = Vec::new();
    let mut writer = TrackWriter::new(Vec::new());
    for frame in 0..200 {
        let count = random.u32(1..4) * u32::from(frame % 7 != 3);
        let list = (0..count).map(|id| {
            let [x, y, w, h, motion, luma] = std::array::from_fn(|_| random.f32());
            let mut measure = |most: f64, decimals| {
                Some(rounded(0.01 + most * random.f64(), decimals) as f32).filter(|_| random.u8(..4) > 0)
            };
            let posture = Posture {
                body_size: measure(2.0, 5),
                arm_elevation_deg: measure(180.0, 2),
                elbow_bend_deg: measure(180.0, 2),
                trunk_lean_deg: measure(90.0, 2),
                shoulder_lift_deg: measure(-90.0, 2),
                lean_forward_deg: measure(-90.0, 2),
                is_in_space: random.bool(),
            };
            let part = Part::NAMED[random.usize(..Part::NAMED.len())].1;
            let body = Some(BodyPart { part, person: random.u32(1..9), posture }).filter(|_| random.bool());
            Mover { id, x, y, w, h, motion, luma, body }.tidied()
        });
        let movers =
            frames.push_mut(Movers { aspect: 1.75, list: list.collect(), ..Movers::none(f64::from(frame) / 32.0) });
        writer.write(movers, &[Cue::default(); 3]).unwrap();
    }
    assert_eq!(read(writer.flush().unwrap()).unwrap(), frames);
}

#[test]
fn a_bare_path_gets_its_motion_from_its_speed() {
    let frames = read("time,x,y\n0,0.25,0.5\n1,0.75,0.5\n2,0.75,0.5\n").unwrap();
    let motions: Vec<f32> = frames.iter().map(|frame| (frame.list[0].motion * 100.0).round()).collect();
    assert_eq!(motions, [0.0, 50.0, 0.0]);
}

#[test]
fn rows_sorted_by_a_named_mover_are_put_in_order() {
    let frames = read("id,time,x,y\nleft,0,0.1,0.5\nleft,1,0.2,0.5\nright,0,0.9,0.5\nright,1,0.8,0.5\n").unwrap();
    assert_eq!(
        frames.iter().map(|frame| frame.list.iter().map(|m| m.x).collect()).collect::<Vec<Vec<f32>>>(),
        [[0.1, 0.9], [0.2, 0.8]]
    );
}

#[test]
fn impossible_values_are_refused_with_their_line_and_limit() {
    for (row, message) in [
        ("1e12,0.5,0.5", "line 3: time is 1e12, outside the limit"),
        ("90000,0.5,0.5", "line 3: time jumps by more than the limit"),
        ("1,1e30,0.5", "line 3: x is 1e30, outside the limit"),
        ("1,inf,0.5", "line 3: x is \"inf\""),
        (",0.5,0.5", "line 3: it has no time"),
    ] {
        let error = format!("{:#}", read(format!("time,x,y\n0,0.5,0.5\n{row}\n")).unwrap_err());
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn another_tools_part_and_person_are_passed_over_in_the_whole_file() {
    let plain = read("time,x,y\n0,0.25,0.5\n1,0.75,0.5\n").unwrap();
    for (columns, first, second) in [
        ("part", "head", "head"),
        ("person", "1", "1"),
        ("part,person", "head,1", "tail,1"),
        ("part,person", "head,Ann", "head,Ann"),
        ("part,person", "head,1", "head,0"),
        ("part,person,body_size", "head,1,large", "head,1,small"),
    ] {
        let text = format!("time,x,y,{columns}\n0,0.25,0.5,{first}\n1,0.75,0.5,{second}\n");
        assert_eq!(read(&text).unwrap(), plain, "{text}");
    }
    let ours = read("time,x,y,part,person\n0,0.25,0.5,Left hand,2\n").unwrap();
    assert_eq!(ours[0].list[0].body, Some(BodyPart { part: Part::LeftHand, person: 2, posture: Posture::default() }));
}

#[test]
fn a_fault_in_a_bodys_track_is_refused_with_its_line() {
    let header = "time,x,y,part,person,body_size,arm_elevation,elbow_bend,trunk_lean,shoulder_lift";
    for (cells, message) in [
        ("tail,1,,,,,", "line 2: part is \"tail\", which is not one of left_hand"),
        ("head,1.5,,,,,", "line 2: person is \"1.5\""),
        ("head,1,-1,,,,", "line 2: body_size is -1, outside the limit"),
        ("head,1,,,1e40,,", "line 2: elbow_bend is 1e40, outside the limit"),
    ] {
        let error = format!("{:#}", read(format!("{header}\n0,0.5,0.5,{cells}\n")).unwrap_err());
        assert!(error.contains(message), "{error}");
    }
}

/// Forty rows at 25 a second. `row` is given the frame, and a way that grows from 0 to 0.975.
fn table(header: &str, row: impl Fn(u32, f64) -> String) -> String {
    format!("{header}\n{}\n", (0..40).map(|frame| row(frame, f64::from(frame) / 40.0)).collect::<Vec<_>>().join("\n"))
}

/// Each of these goes twice as far to the right as up, and is lost in frame 20.
#[test]
fn every_tools_path_has_the_same_times_and_shape_and_its_units_are_told() {
    let seconds = |frame: u32| f64::from(frame) / 25.0;
    let or = |frame: u32, gap: &str, place: String| if frame == 20 { gap.to_owned() } else { place };
    let metres =
        |frame, way: f64, between: &str| or(frame, between, format!("{:E}{between}{:E}", way - 0.3, way / 2.0 - 1.4));
    let pixels = |frame, way: f64, gap| or(frame, gap, format!("{},{}", 100.0 + 400.0 * way, 300.0 - 200.0 * way));
    let upwards = |frame, way: f64, gap| or(frame, gap, format!("{},{}", 400.0 * way, 200.0 * way));
    let cases = [
        (table("mass A\nt\tx\ty", |f, w| format!("{}\t{}", seconds(f) - 3.0, metres(f, w, "\t"))), "from Tracker", 1.0),
        (
            table("#multi:\n;post;;mass B;\nt;x;y;x;y", |f, w| {
                format!("{};1;2;{}", seconds(f), metres(f, w, ";")).replace('.', ",")
            }),
            "\"mass B\" moves most",
            1.0,
        ),
        (
            table("#Kinovea Trajectory data export\n#T X Y", |f, w| {
                format!("0:00:{:02}:{:02} {}", f / 25, 4 * (f % 25), upwards(f, w, "NaN,NaN").replace(',', " "))
            }),
            "from Kinovea",
            400.0,
        ),
        (
            table("\"Time\",\"Hand/0/X\",\"Hand/0/Y\"", |f, w| format!("{},{}", 40 * f, upwards(f, w, ","))),
            "milliseconds",
            400.0,
        ),
        (
            table(
                "scorer,n,n,n,n,n,n\nindividuals,ann,ann,ann,ann,ann,ann\nbodyparts,nose,nose,nose,hand,hand,hand\ncoords,x,y,likelihood,x,y,likelihood",
                |f, w| format!("{f},5,5,1,{},{}", pixels(f, w, "9,9"), if f == 20 { 0.02 } else { 0.99 }),
            ),
            "\"ann hand\" moves most",
            400.0,
        ),
        (table("time,x,y\nms,mm,mm", |f, w| format!("{},{}", 40 * f, upwards(f, w, "null,null"))), "millimetres", 0.4),
        (
            table("Time (s),Wrist X (cm),Wrist Y (cm)", |f, w| format!("{},{}", seconds(f), upwards(f, w, "#N/A,-"))),
            "centimetres",
            4.0,
        ),
        (table("frame,x_px,y_px,vx,vy", |f, w| format!("{f},{},7,7", pixels(f, w, "0,0"))), "0, 0 is a gap", 400.0),
        (
            table("timestamp,x,y", |f, w| {
                format!("{},{}", 1_700_000_000_000 + u64::from(40 * f), pixels(f, w, "-1,-1"))
            }),
            "from the first",
            400.0,
        ),
        (
            table("time,x,y", |f, w| format!("2026-01-02T10:00:0{:.2},{}", seconds(f), pixels(f, w, "5,nan"))),
            "--picture-size",
            400.0,
        ),
    ];
    for (text, told, across) in cases {
        let hints = Hints { frames_per_s: Some(25.0), ..Hints::default() };
        let (frames, reader) = read_with(&text, &hints, Purpose::Measuring).unwrap();
        assert!(reader.notices.len() == 1 && reader.notices[0].contains(told), "{:?}", reader.notices);
        assert!((0..40).all(|frame| (frames[frame as usize].time_s - seconds(frame)).abs() < 1e-4), "{text}");
        assert!((0..40).all(|frame| frames[frame].list.is_empty() == (frame == 20)), "{text}");
        let [first, last] = [frames[0].list[0], frames[39].list[0]];
        let way = [(last.x - first.x) * frames[0].aspect, first.y - last.y].map(f64::from);
        let way = way.map(|heights| heights * reader.ruler.unwrap().per_picture_height / (0.975 * across));
        assert!(
            (way[0] - 1.0).abs() < 1e-3 && (way[1] - 0.5).abs() < 1e-3 && first.x > 0.0 && last.x < 1.0,
            "{way:?} {text}"
        );
    }
}

#[test]
fn the_toolboxs_shares_run_upwards_and_pixels_take_their_place_from_the_pictures_size() {
    let toolbox = table("Time,Qom,ComX,ComY,AomX1,AomY1", |f, w| {
        if f == 0 { "0,0,0,1,0,0".into() } else { format!("{},1,{w},0.75,0,0", 40 * f) }
    });
    let pixels = table("scorer,n,n,n,n\nbodyparts,nose,nose,Left hand,Left hand\ncoords,x,y,x,y", |f, w| {
        format!("{f},{},{},{},180", 9000.0 * w, 5 * f, 1280.0 * w)
    });
    let hints = Hints { frames_per_s: Some(25.0), picture_px: Some([1280, 720]), part: Some("left_hand".into()) };
    for (text, hints) in [(&toolbox, Hints::default()), (&pixels, hints.clone())] {
        let (frames, reader) = read_with(text, &hints, Purpose::Hearing).unwrap();
        assert_eq!(
            (frames[20].time_s, frames[20].list[0].x, frames[20].list[0].y, reader.ruler),
            (0.8, 0.5, 0.25, None)
        );
    }
    assert!(read(&toolbox).unwrap()[0].list.is_empty());
    for (hints, message) in
        [(Hints::default(), "give --frame-rate"), (Hints { part: Some("foot".into()), ..hints }, "nose, Left hand")]
    {
        let error = format!("{:#}", read_with(&pixels, &hints, Purpose::Hearing).err().unwrap());
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn steps_of_ten_are_seconds_where_that_moves_and_otherwise_milliseconds() {
    for (text, last_s) in [
        (table("time,x,y", |frame, _| format!("{},0.{},0.5", 10 * frame, 2 + 5 * (frame % 2))), 390.0),
        (table("time,x,y,motion", |frame, _| format!("{},0.5,0.5,0.3", 10 * frame)), 390.0),
        (table("time,x,y", |frame, way| format!("{},{},0.5", 10 * frame, way / 2.0)), 0.39),
    ] {
        assert_eq!(read(&text).unwrap()[39].time_s, last_s, "{text}");
    }
}

#[test]
fn kinoveas_paths_one_after_another_are_movers_of_their_own() {
    let text = "#Kinovea Trajectory data export\n#T X Y\n# Left\n0:00:00:00 0 0\n0:00:00:04 9 0\n\n# Right hand\n0:00:00:00 0 0\n0:00:00:04 0 9\n";
    assert!(read(text).unwrap().iter().all(|frame| frame.list.len() == 2));
    let right =
        read_with(text, &Hints { part: Some("right hand".into()), ..Hints::default() }, Purpose::Hearing).unwrap().0;
    assert!(right[1].list.len() == 1 && right[1].list[0].y < 0.1 && right[1].list[0].x == 0.5);
}

#[test]
fn an_overshoot_is_measured_as_it_is_and_heard_at_the_edge_with_a_word() {
    let text = table("time,x,y", |frame, way| format!("{},{},0.5", f64::from(frame) / 25.0, 1.2 * way));
    for (purpose, last_x, notices) in [(Purpose::Measuring, 1.17, 0), (Purpose::Hearing, 1.0, 1)] {
        let (frames, reader) = read_with(&text, &Hints::default(), purpose).unwrap();
        assert_eq!((frames[39].list[0].x, reader.notices.len()), (last_x, notices));
    }
    let error = format!("{:#}", read(format!("{text}2,320,0.5\n")).unwrap_err());
    assert!(error.contains("line 42: x is 320, outside the limit of 0 to 1"), "{error}");
}

#[test]
fn a_z_is_measured_only_if_it_moves_and_has_the_unit_of_x_and_y() {
    let jitter = |frame: u32, _| 0.1 * f64::from(frame % 2) - 0.3;
    type Z = fn(u32, f64) -> f64;
    let cases: [(&str, Z, Option<f64>); 5] = [
        ("time,x (m),y (m),z (m)", |_, way| way, Some(0.975)),
        ("time,x,y,z", |_, way| 1.0 + way, Some(0.975)),
        ("time,x (m),y (m),z (deg)", |_, way| way, None),
        ("time,x (m),y (m),z (m)", jitter, None),
        ("time,x,y,z", |_, way| 900.0 + 100.0 * way, None),
    ];
    for (header, z, expected) in cases {
        let text =
            table(header, |frame, way| format!("{},{},0.5,{}", f64::from(frame) / 25.0, way / 2.0, z(frame, way)));
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, text).unwrap();
        let mut reader = TrackReader::open(file.path(), &Hints::default(), Purpose::Measuring).unwrap();
        let heights: Vec<f32> =
            std::iter::from_fn(|| reader.next_frame().unwrap().map(|frame| reader.depths[0] * frame.aspect)).collect();
        let way = reader.ruler.map(|ruler| rounded(f64::from(heights[39] - heights[0]) * ruler.per_picture_height, 3));
        assert_eq!((reader.has_depth, way.filter(|&way| way != 0.0)), (expected.is_some(), expected), "{header}");
    }
}

#[test]
fn any_table_gives_places_within_the_picture_or_an_error() {
    let mut random = fastrand::Rng::with_seed(17);
    let headers = [
        "time,x,y",
        "a\nt,x,y,x,y",
        "bodyparts,a,a\ncoords,x,y",
        "#Kinovea\n#T X Y",
        "Time,ComX,ComY",
        "frame,x (%),y (%)",
    ];
    let cells = ["0", "1", "0.5", "-1", "640", "1e6", "NaN", "", "ms", "0:01", "x", "1e-300"];
    for _ in 0..600 {
        let mut text = random.choice(headers).unwrap().to_owned();
        for _ in 0..random.usize(..5) {
            text += &format!(
                "\n{}",
                [(); 3].map(|()| random.choice(cells).unwrap()).join(random.choice([",", ",", " "]).unwrap())
            );
        }
        let hints = Hints { frames_per_s: Some(30.0), picture_px: random.bool().then_some([640, 480]), part: None };
        let frames = read_with(&text, &hints, Purpose::Hearing).map_or(Vec::new(), |(frames, _)| frames);
        let mut movers = frames.iter().flat_map(|frame| &frame.list);
        assert!(
            movers.all(|mover| [mover.x, mover.y, mover.motion].iter().all(|share| (0.0..=1.0).contains(share))),
            "{text}"
        );
    }
}
