//! `render`, `track` and `settings`.

use crate::harness::{Folder, number};
use crate::measure::{cents, hz_of};

/// Two seconds of a ball that goes from the bottom left to the top right.
pub fn folder_with_ball() -> Folder {
    let folder = Folder::new();
    folder.film("ball.y4m", 2.0, ball_at);
    folder
}

fn ball_at(time_s: f64) -> [f64; 2] {
    [0.15 + 0.35 * time_s, 0.8 - 0.3 * time_s]
}

fn assert_follows_ball(folder: &Folder, track: &str) {
    let rows = folder.movers(track);
    assert!(rows.len() > 30, "{track}");
    for row in &rows[6..] {
        let [x, y] = ball_at(number(row, "time"));
        assert!((number(row, "x") - x).hypot(number(row, "y") - y) < 0.015 && row["id"] == "1", "{track}: {row:?}");
        assert!(
            (number(row, "luma") - 200.0 / 255.0).abs() < 0.03 && (number(row, "motion") - 0.455).abs() < 0.06,
            "{track}: {row:?}"
        );
    }
}

#[test]
fn a_video_becomes_sound_that_rises_and_crosses_with_the_ball() {
    let folder = folder_with_ball();
    let result = folder.json("$K render ball.y4m -o a.wav --track a.csv --stats a.json --json");
    assert_eq!((&result["frames"], &result["duration"]), (&60.into(), &2.0.into()));
    assert!(folder.json("cat a.json")["vision_ms"]["p99"].as_f64().unwrap() > 0.0);
    assert_follows_ball(&folder, "a.csv");
    assert!(folder.text("a.csv").starts_with(concat!(
        "time,frame,id,x,y,w,h,motion,luma,aspect,azimuth,elevation,note,",
        "part,person,body_size,arm_elevation,elbow_bend,trunk_lean,shoulder_lift,others_seen,person_chosen,lean_forward,angles\n",
        "0.000000,0,,,,,,,,,,,,,,,,,,,,,,\n"
    )));

    let spec = hound::WavReader::open(folder.path("a.wav")).unwrap().spec();
    assert_eq!((spec.channels, spec.sample_rate, spec.bits_per_sample), (2, 48_000, 24));
    let ears = folder.wav("a.wav");
    let early = |ear: usize| ears[ear].between(0.2, 0.4);
    let late = |ear: usize| ears[ear].between(1.7, 1.9);
    assert!(early(0).rms() > 2.0 * early(1).rms() && late(1).rms() > 2.0 * late(0).rms());
    assert!(late(1).strongest_hz(300.0, 700.0) > 440.0 && early(0).strongest_hz(60.0, 200.0) < 160.0);
}

#[test]
fn a_video_and_its_track_give_the_same_samples_on_every_run() {
    let folder = folder_with_ball();
    folder.run("$K render ball.y4m -o a.wav; $K render ball.y4m -o b.wav; $K track ball.y4m -o t.csv; $K render t.csv -o c.wav");
    assert!(folder.bytes("a.wav") == folder.bytes("b.wav") && folder.bytes("a.wav") == folder.bytes("c.wav"));
}

#[test]
fn a_still_video_is_silence() {
    let folder = Folder::new();
    folder.film("still.y4m", 1.0, |_| [0.5, 0.5]);
    assert!(folder.run("$K render still.y4m -o a.wav").1.contains("nothing moved"));
    assert_eq!(folder.wav("a.wav")[0].peak(), 0.0);
}

#[test]
fn any_ordinary_video_gives_the_same_path_and_its_own_length() {
    let folder = folder_with_ball();
    let encode = |options: &str, name: &str| format!("ffmpeg -v error -i ball.y4m {options} 'file:{name}'");
    let turned = |filter: &str, degrees: u32| {
        format!(
            "{}; ffmpeg -v error -display_rotation {degrees} -i t.mp4 -c copy {degrees}.mp4 2>/dev/null || ffmpeg -v error -i t.mp4 -c copy -metadata:s:v rotate={degrees} {degrees}.mp4; rm t.mp4",
            encode(&format!("-vf {filter} -pix_fmt yuv420p"), "t.mp4")
        )
    };
    for (name, script) in [
        ("-é: a.mp4", encode("-pix_fmt yuv420p", "-é: a.mp4")),
        ("http:odd.mkv", encode("-vf scale=427:321 -pix_fmt yuv444p10le -c:v ffv1", "http:odd.mkv")),
        ("deep.y4m", encode("-pix_fmt yuv420p10le -strict -1", "deep.y4m")),
        ("rare.y4m", encode("-pix_fmt yuv411p", "rare.y4m")),
        (
            "uneven.mkv",
            encode("-vf \"select='not(between(n,15,40)*mod(n,3))'\" -vsync vfr -pix_fmt yuv420p", "uneven.mkv"),
        ),
        ("late.ts", encode("-pix_fmt yuv420p -q:v 2", "late.ts")),
        ("90.mp4", turned("transpose=clock", 90)),
        ("180.mp4", turned("hflip,vflip", 180)),
        ("270.mp4", turned("transpose=cclock", 270)),
    ] {
        folder.run(
            &format!("{script}; $K render -o a.wav --track '{name}.csv' -- '{name}'").replace("--track '", "--track='"),
        );
        assert_follows_ball(&folder, &format!("{name}.csv"));
        assert!((folder.wav("a.wav")[0].duration_s() - 2.0).abs() < 0.01, "{name}");
    }
}

#[test]
fn the_overlaid_video_has_the_track_and_the_sound() {
    let folder = folder_with_ball();
    let streams = folder.run("$K render ball.y4m --video 'a: b.mp4'; ffprobe -v error -show_entries stream=codec_type,duration -of csv=p=0 'file:a: b.mp4'").0;
    assert!(streams.starts_with("video,2.0") && streams.contains("audio,2.0"), "{streams}");
    folder.run("ffmpeg -v error -ss 1 -i 'file:a: b.mp4' -frames:v 1 a.png");
    let [red, _, blue] = image::open(folder.path("a.png")).unwrap().into_rgb8().get_pixel(320, 240).0;
    assert!(red > 220 && blue < 110, "the marker is not on the ball");
    assert_eq!(folder.files(), ["a.png", "a: b.mp4", "ball.y4m"]);
}

#[test]
fn a_spreadsheets_bare_path_plays() {
    let folder = Folder::new();
    let text = "\u{feff}My path\r\nTime;X;Y\r\n0;0,1;0,5\r\n1,5;0,9;0,5\r\n";
    folder.write("path.csv", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>());
    folder.run("$K render path.csv -o a.wav");
    let ears = folder.wav("a.wav");
    assert!(cents(ears[0].strongest_hz(200.0, 350.0), hz_of(60.0)).abs() < 1.0);
    assert!(ears[0].between(0.1, 0.3).rms() > 2.0 * ears[1].between(0.1, 0.3).rms());
}

#[test]
fn later_settings_win_and_printed_ones_read_back_from_anywhere() {
    let folder = Folder::new();
    folder.run("mkdir mine elsewhere; printf 'Mine\\n2\\n3/2\\n2/1\\n' >mine/fifths.scl; printf '[pitch]\\nscale = \"fifths.scl\"\\nlow = 48\\n' >mine/p.toml");
    let settings = folder.json("$K settings --preset mine/p.toml --set pitch.low=55 --set voices.timbre=trumpet >all.toml; cd elsewhere; $K settings --preset ../all.toml --json");
    assert_eq!((&settings["pitch"]["low"], &settings["voices"]["timbre"]), (&55.into(), &"trumpet".into()));
    folder.write("low.csv", "time,x,y,motion\n0,0.5,1,0.5\n1,0.5,1,0.5\n");
    folder.run("$K render low.csv -o a.wav --preset all.toml");
    assert!(cents(folder.wav("a.wav")[0].strongest_hz(100.0, 300.0), 0.75 * hz_of(60.0)).abs() < 0.5);
}
