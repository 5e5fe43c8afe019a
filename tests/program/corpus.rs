//! Other people's videos and scales, and the scorer's own scenes.

use serde_json::Value;

use crate::harness::{Folder, Row, SHAKEN, corpus, corpus_files, number, refilm};

fn score(folder: &Folder, video: &str, truth: &str, movers: u32) -> Value {
    let score = folder.json(&format!(
        "$K track '{video}' -o t.csv --set tracking.max_objects={movers}; \"$RIGS/score-track\" t.csv '{truth}'"
    ));
    println!("{video}: {score}");
    score
}

fn figure(score: &Value, key: &str) -> f64 {
    score[key].as_f64().unwrap()
}

#[test]
#[ignore = "needs numpy"]
fn synthetic_scenes_meet_their_targets() {
    for options in ["--seed 1", "--seed 2 --size 320x240 --fps 15", "--seed 3 --size 640x360 --fps 60"] {
        let folder = Folder::new();
        folder.run(&format!("\"$RIGS/make-scenes\" . {options}"));
        let scenes: Vec<String> =
            folder.files().iter().filter_map(|name| Some(name.strip_suffix(".y4m")?.to_owned())).collect();
        assert_eq!(scenes.len(), 26);
        for scene in scenes {
            let score = score(&folder, &format!("{scene}.y4m"), &format!("{scene}.truth.csv"), 4);
            if scene.starts_with("still") {
                assert!(folder.movers("t.csv").is_empty(), "{scene} {options}");
                continue;
            }
            let (f1, error, switches) = match scene.as_str() {
                // The grey walker is at times the very shade of the ground.
                "dappled" => (0.8, 2.0, 4.0),
                "clouds" | "oncoming" => (0.95, 2.0, 0.0),
                "crossing" => (0.95, 0.5, 0.0),
                "flat" | "slow" | "repeats" | "shaken" => (0.98, 2.0, 0.0),
                _ => (0.98, 0.5, 0.0),
            };
            let met = figure(&score, "f1") >= f1
                && figure(&score, "error") <= error
                && figure(&score, "luma_error") <= 0.05
                && figure(&score, "switches") <= switches;
            assert!(met, "{scene} {options}: {score}");
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn real_clips_meet_their_targets() {
    let folder = Folder::new();
    let walkers = score(&folder, &corpus("video/pets09_s2l1.avi"), &corpus("video/pets09_s2l1.truth.csv"), 16);
    // Most switches arise while walkers hide each other, and a threshold that is 1 % higher may add ten or take ten away.
    assert!(figure(&walkers, "f1") >= 0.94 && figure(&walkers, "switches") <= 40.0);
    assert!(
        figure(&score(&folder, &corpus("video/cdnet_office.mp4"), &corpus("video/cdnet_office.truth.csv"), 1), "f1")
            >= 0.97
    );
}

#[test]
#[ignore = "needs the corpus"]
fn empty_rooms_are_silent_even_when_shaken() {
    let folder = Folder::new();
    for clip in ["video/still_office.mp4", "people/empty_room_light_on.mp4"] {
        let clip = corpus(clip);
        // Coding it again would add noise of its own.
        folder.run(&format!("ffmpeg -v error -y -i '{clip}' -vf '{SHAKEN}' -pix_fmt yuv420p shaken.y4m"));
        for video in [&clip, "shaken.y4m"] {
            folder.run(&format!("$K track '{video}' -o still.csv"));
            assert!(folder.movers("still.csv").is_empty(), "{video} of {clip}");
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn the_shadows_of_swinging_arms_have_no_voice() {
    let folder = Folder::new();
    folder.run(&format!("$K track '{}' -o t.csv", corpus("people/standing_arm_swings.mp4")));
    let rows = folder.movers("t.csv");
    // His feet do move, once, when he jumps.
    let is_foot = |row: &Row| (3.0..3.7).contains(&number(row, "time")) && (0.36..0.62).contains(&number(row, "x"));
    let on_the_floor: Vec<&Row> = rows.iter().filter(|row| number(row, "y") > 0.72 && !is_foot(row)).collect();
    // Unmasked, the shadows have a third of the rows. A track may slip from a leg onto one for a few frames.
    assert!(100 * on_the_floor.len() < rows.len() && rows.len() > 1200, "{} rows, with {on_the_floor:?}", rows.len());
}

#[test]
#[ignore = "needs the corpus"]
fn two_hands_are_two_voices() {
    let folder = Folder::new();
    for clip in ["video/kth_handwaving.avi", "video/webcam_signing.mkv"] {
        for (video, least) in [(corpus(clip).as_str(), 0.7), (refilm(&folder, clip, 60, "fps=6"), 0.6)] {
            let frames = folder.json(&format!("$K track '{video}' -o t.csv --json"))["frames"].as_f64().unwrap();
            let rows = folder.movers("t.csv");
            let pairs = rows.chunk_by(|a, b| a["frame"] == b["frame"]).filter(|movers| movers.len() == 2).count();
            println!("{clip}: two voices in {pairs} of {frames} frames");
            assert!(pairs as f64 > least * frames, "{clip}: {pairs} of {frames}");
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn a_signers_hands_are_heard_rather_than_her_head() {
    let folder = Folder::new();
    folder.run(&format!("$K track '{}' -o t.csv", corpus("video/webcam_signing.mkv")));
    let rows = folder.movers("t.csv");
    let on_hands = rows.iter().filter(|row| (0.3..0.7).contains(&number(row, "x")) && number(row, "y") > 0.45).count();
    assert!(on_hands * 10 > rows.len() * 9, "{on_hands} of {}", rows.len());
}

#[test]
#[ignore = "needs the corpus"]
fn every_scale_loads_but_the_two_broken_ones() {
    let folder = Folder::new();
    folder.write("sweep.csv", "time,x,y\n0,0.5,1\n0.5,0.5,0\n");
    for path in corpus_files("scales") {
        let arguments = format!("render sweep.csv -o a.wav --set 'pitch.scale={}'", path.display());
        match path.file_name().unwrap().to_str().unwrap() {
            "sparschuh-stanhope.scl" => folder.refuses(&arguments, 1, "line 12: \"697//441\" is not a pitch"),
            "xxx.scl" => folder.refuses(&arguments, 1, "it has no pitches"),
            name => {
                folder.run(&format!("$K {arguments}"));
                assert!(folder.wav("a.wav")[0].rms() > 0.01, "{name}");
            }
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn every_webcam_frame_decodes_as_ffmpeg_decodes_it() {
    let folder = Folder::new();
    for path in corpus_files("mjpeg") {
        let ours = kinetone::bench::decode_mjpeg(&std::fs::read(&path).unwrap()).unwrap();
        folder.run(&format!("ffmpeg -v error -y -i '{}' -pix_fmt rgba theirs.png", path.display()));
        let theirs = image::open(folder.path("theirs.png")).unwrap().into_rgba8();
        let difference =
            ours.iter().zip(theirs.iter()).map(|(a, b)| f64::from(a.abs_diff(*b))).sum::<f64>() / theirs.len() as f64;
        assert!(ours.dimensions() == theirs.dimensions() && difference < 2.0, "{}: {difference}", path.display());
    }
}
