//! Each format's file of one trial, whole and damaged.

#[path = "../../../../../tests/support/laboratory_files.rs"]
mod files;

use anyhow::Result;

use crate::base::mover::Movers;
use crate::io::store::{Hints, Purpose, TrackReader};

/// The file has no ending, so only its content can tell its format. Gives each frame, and its first mover's depth.
fn read(bytes: &[u8], part: &str, purpose: Purpose) -> Result<(Vec<(Movers, f32)>, TrackReader)> {
    let file = tempfile::NamedTempFile::new()?;
    std::fs::write(&file, bytes)?;
    let hints = Hints { frames_per_s: Some(30.0), picture_px: None, part: (!part.is_empty()).then(|| part.into()) };
    let mut reader = TrackReader::open(file.path(), &hints, purpose)?;
    let mut frames = Vec::new();
    while let Some(movers) = reader.next_frame()? {
        frames.push((movers, reader.depths.first().copied().unwrap_or(0.0)));
    }
    Ok((frames, reader))
}

/// From one frame to another, in the ruler's unit: to the right, up, and in depth.
fn way(frames: &[(Movers, f32)], reader: &TrackReader, [from, to]: [usize; 2]) -> [f64; 3] {
    let place =
        |(movers, depth): &(Movers, f32)| [movers.list[0].x * movers.aspect, -movers.list[0].y, depth * movers.aspect];
    [0, 1, 2].map(|axis| {
        f64::from(place(&frames[to])[axis] - place(&frames[from])[axis]) * reader.ruler.unwrap().per_picture_height
    })
}

#[test]
fn every_format_gives_the_reach_with_its_times_its_unit_and_up_upwards() {
    for sample in files::all() {
        let (frames, reader) = read(&sample.bytes, "rwrist", Purpose::Measuring).expect(sample.name);
        assert_eq!((frames.len(), reader.ruler.unwrap().unit), (210, sample.unit), "{}", sample.name);
        let is_on_time =
            |(frame, (movers, _)): (usize, &(Movers, f32))| (movers.time_s - frame as f64 / 30.0).abs() < 0.007;
        assert!(frames.iter().enumerate().all(is_on_time), "{}", sample.name);
        let [right, up, depth] = way(&frames, &reader, [0, 70]).map(|length| length / sample.per_metre);
        let expected_up = if reader.has_depth { 0.18 } else { 0.252 };
        assert!(
            (right.hypot(up).hypot(depth) - files::REACH_M).abs() < 1e-3 && (up - expected_up).abs() < 1e-3,
            "{}: {right} {up} {depth}",
            sample.name
        );
        let is_lost = reader.has_depth && !sample.name.ends_with("bvh");
        assert_eq!(frames[74].0.list.is_empty(), is_lost, "{}", sample.name);
    }
}

#[test]
fn a_c3d_file_may_have_more_labels_than_one_list_and_more_frames_than_its_header_counts() {
    for (points, count) in [(300, 210), (3, 70_000)] {
        let (frames, reader) = read(&files::c3d(84, false, points, count), "", Purpose::Measuring).unwrap();
        assert!(
            frames.len() == count && reader.notices[0].contains("\"Ann:RWrist\" moves most"),
            "{:?}",
            reader.notices
        );
        assert!((way(&frames, &reader, [0, count - 1])[0] - 0.36).abs() < 1e-3);
    }
}

#[test]
fn a_file_that_is_cut_short_gives_its_frames_and_says_so() {
    for bytes in [files::c3d(84, true, 3, 210), files::trc().into()] {
        let (frames, reader) = read(&bytes[..bytes.len() * 2 / 3], "", Purpose::Measuring).unwrap();
        assert!(
            (120..150).contains(&frames.len()) && reader.notices[0].contains("states 210 frames"),
            "{:?}",
            reader.notices
        );
    }
}

#[test]
fn a_joint_swings_with_its_parents_in_the_order_of_their_channels() {
    for (channels, expected) in [("Zrotation Yrotation", [0.0, 0.0, -10.0]), ("Yrotation Zrotation", [0.0, 10.0, 0.0])]
    {
        let text = format!(
            "HIERARCHY\nROOT arm {{ OFFSET 0 0 0 CHANNELS 2 {channels} End Site {{ OFFSET 10 0 0 }} }}\nMOTION\nFrames: 1\nFrame Time: 1\n90 90\n"
        );
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, text).unwrap();
        let Ok(super::Contents::Capture(capture)) = super::read(file.path(), file.path()) else { panic!("{channels}") };
        let end = capture.path(1).next().unwrap().1.unwrap();
        assert!((0..3).all(|axis| (end[axis] - expected[axis]).abs() < 1e-5), "{channels}: {end:?}");
    }
}

#[test]
fn a_body_shows_which_way_is_up_and_that_its_pixels_are_no_metres() {
    let trc = |unit: &str, places: &str| {
        format!(
            "PathFileType\nDataRate\tUnits\n30\t{unit}\nFrame#\tTime\tHead\t\t\tRHeel\n1\t0\t{places}\n2\t0.1\t{places}\n"
        )
    };
    for (text, told) in [
        (trc("mm", "0\t50\t1700\t90\t5\t40"), "millimetres, fitted into the picture, with z upwards"),
        (trc("m", "600\t100\t0\t610\t700\t0"), "own units, and are fitted into the picture, with y downwards"),
    ] {
        let notices = read(text.as_bytes(), "Head", Purpose::Hearing).unwrap().1.notices;
        assert!(notices[0].contains(told), "{notices:?}");
    }
}

#[test]
fn any_damage_gives_places_within_the_picture_or_an_error_of_one_line() {
    let mut random = fastrand::Rng::with_seed(25);
    let pieces: [&[u8]; 12] =
        [b"\n", b"\t", b",", b"\"", b"}", b"-", b"0", b"1e308", b"99999999999", b"NaN", &[255; 4], &[0; 4]];
    let mut outcomes = [0; 2];
    for sample in files::all() {
        for _ in 0..40 {
            let mut bytes = sample.bytes.clone();
            for _ in 0..random.usize(1..4) {
                // Headers have most of what can go wrong.
                let within = random.choice([24, 400, 800, bytes.len()]).unwrap().min(bytes.len());
                let at = random.usize(..=within);
                let end = bytes.len().min(at + random.usize(1..5));
                match random.u8(..5) {
                    0 => bytes.truncate(at.max(bytes.len() / 8)),
                    1 => random.fill(&mut bytes[at..end]),
                    2 => bytes[at..end].fill(random.choice([0, 255]).unwrap()),
                    _ => drop(bytes.splice(at..end, random.choice(pieces).unwrap().iter().copied())),
                }
            }
            let result = read(&bytes, random.choice(["", "RWrist"]).unwrap(), Purpose::Hearing);
            outcomes[usize::from(result.is_ok())] += 1;
            match result {
                Ok((frames, _)) => {
                    let mut shares =
                        frames.iter().flat_map(|(movers, _)| &movers.list).flat_map(|it| [it.x, it.y, it.motion]);
                    assert!(shares.all(|share| (0.0..=1.0).contains(&share)), "{}", sample.name);
                }
                Err(error) => assert!(!format!("{error:#}").contains('\n'), "{}: {error:#}", sample.name),
            }
        }
    }
    assert!(outcomes.iter().all(|&count| count > 200), "{outcomes:?}");
}
