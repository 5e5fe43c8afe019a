//! Files as other programs and devices have saved them.

use crate::harness::{Folder, Row, number};
use crate::measure::db;

const FFMPEG: &str = "ffmpeg -v error -nostdin -y";
const H264: &str = "-c:v libx264 -preset ultrafast -pix_fmt yuv420p";
const GREEN: &str = "--set 'tracking.colour=#20c040'";

/// `clip.mkv`: two seconds of a green square that moves down and to the right at 45 degrees, without loss.
pub fn folder_with_square() -> Folder {
    let folder = Folder::new();
    folder.run(&format!("{FFMPEG} -f lavfi -i '{}' -c:v ffv1 clip.mkv", scene("320x180")));
    folder
}

fn scene(size: &str) -> String {
    format!(
        "color=0x404850:s={size}:r=30:d=2,format=rgb24[b];color=0x20c040:s=24x24:r=30:d=2,format=rgb24[m];\
         [b][m]overlay=x=10+60*t:y=10+60*t:format=rgb"
    )
}

/// The square's rows, and the messages but for the last.
fn tracked(folder: &Folder, command: &str) -> (Vec<Row>, String) {
    let messages = folder.run(&format!("{command} {GREEN} -o t.csv")).1;
    (folder.movers("t.csv"), messages.rsplit_once("kinetone: wrote").unwrap().0.into())
}

fn assert_is_the_square(rows: &[Row], frames: usize, frames_per_s: f64, what: &str) {
    assert_eq!(rows.len(), frames, "{what}");
    for row in rows {
        let x = (22.0 + 2.0 * frames_per_s * number(row, "time")) / 320.0;
        assert!((number(row, "x") - x).abs() < 0.012, "{what}: {row:?}");
    }
}

#[test]
fn sound_is_read_to_its_end_in_any_format_and_through_a_pipe() {
    let folder = Folder::new();
    folder.run(&format!(
        "{FFMPEG} -f lavfi -i \"aevalsrc='if(lt(t,0.5),0.3*(random(0)-0.5),0.1*sin(2*PI*300*t))':d=3:s=44100\" t.wav
        {FFMPEG} -i t.wav -q:a 2 -write_xing 0 bare.mp3 whole.mp3 memo.m4a note.opus browser.webm t.ogg t.flac t.wma t.caf -write_id3v2 1 t.aac
        {FFMPEG} -f lavfi -i color=s=64x64:d=3 -i t.wav phone.mp4
        {FFMPEG} -i t.wav -ar 22050 -ac 2 other.mp3 -ar 22050 other.ogg
        cat whole.mp3 whole.mp3 >joined.mp3; cat whole.mp3 other.mp3 >changing.mp3; cat t.ogg other.ogg >chained.ogg; cp memo.m4a misnamed.mp3"
    ));
    let duration_s =
        |command: &str| folder.json(&format!("{command} --json"))["files"][0]["duration"].as_f64().unwrap();
    assert_eq!(duration_s("$K analyze whole.mp3"), 3.0);
    for (names, expected_s) in [
        ("bare.mp3 memo.m4a note.opus browser.webm t.wma t.caf t.aac phone.mp4 misnamed.mp3", 3.0),
        ("joined.mp3 changing.mp3 chained.ogg", 6.0),
    ] {
        for name in names.split(' ') {
            assert!((duration_s(&format!("$K analyze {name}")) - expected_s).abs() < 0.15, "{name}");
        }
    }
    assert!((duration_s("cat memo.m4a | $K analyze - --spl 60") - 3.0).abs() < 0.1);
    for name in ["t.wav", "t.flac", "whole.mp3"] {
        let (result, messages) = folder.run(&format!("head -c -9000 {name} >cut.{name}; $K analyze cut.{name} --json"));
        let duration_s =
            serde_json::from_str::<serde_json::Value>(&result).unwrap()["files"][0]["duration"].as_f64().unwrap();
        assert!((1.0..2.95).contains(&duration_s) && messages.matches("cut short").count() == 1, "{name}: {messages}");
    }
    folder.run(&format!("{FFMPEG} -f lavfi -i color=s=64x64:d=1 mute.mp4"));
    folder.refuses("analyze mute.mp4", 1, "it holds no sound");
    assert!(folder.run("PATH= fails $K analyze memo.m4a").1.contains("needs ffmpeg"));
}

#[test]
fn a_colour_is_found_in_any_matrix_range_and_kind_of_hdr() {
    let folder = folder_with_square();
    let luma = |rows: &[Row]| number(&rows[30], "luma");
    let plain = luma(&tracked(&folder, "$K track clip.mkv").0);
    // `agamma=0` asks zscale for HLG as BT.2100 has it. Its shortcut takes the gamma for each colour apart.
    let light = "format=gbrp,setparams=color_primaries=bt709:color_trc=iec61966-2-1:colorspace=gbr:range=pc,zscale=t=linear:npl=203,format=gbrpf32le";
    for (primaries, transfer, matrix, range, layout) in [
        ("bt709", "iec61966-2-1", "bt709", "tv", "yuv420p"),
        ("bt709", "iec61966-2-1", "bt709", "pc", "yuv444p"),
        ("bt709", "iec61966-2-1", "bt470bg", "pc", "yuv420p10le"),
        ("smpte432", "iec61966-2-1", "bt709", "pc", "yuv420p"),
        ("bt2020", "arib-std-b67", "bt2020nc", "tv", "yuv420p10le"),
        ("bt2020", "smpte2084", "bt2020nc", "tv", "yuv420p10le"),
    ] {
        folder.run(&format!(
            "{FFMPEG} -i clip.mkv -vf {light},zscale=p={primaries}:t={transfer}:m={matrix}:r={range}:npl=203:agamma=0,format={layout} -c:v ffv1 \
             -color_primaries {primaries} -color_trc {transfer} -colorspace {matrix} -color_range {range} coded.mkv"
        ));
        let what = format!("{primaries} {transfer} {matrix} {range}");
        let (rows, messages) = tracked(&folder, "$K track coded.mkv");
        assert_is_the_square(&rows, 60, 30.0, &what);
        assert!(
            (luma(&rows) - plain).abs() < 0.02 && messages.is_empty(),
            "{what}: {} for {plain} {messages}",
            luma(&rows)
        );
    }
}

#[test]
fn the_stream_is_the_one_that_a_player_shows() {
    let folder = folder_with_square();
    folder.run(&format!("{FFMPEG} -i clip.mkv {H264} clip.mp4 -frames:v 1 -s 4000x3000 thumb.jpg; {FFMPEG} -f lavfi -i sine=d=1 -i thumb.jpg -map 0 -map 1 -c:v copy song.mp3"));
    for flags in ["0 -disposition:v:1 default", "default -disposition:v:1 default", "attached_pic"] {
        folder
            .run(&format!("{FFMPEG} -i thumb.jpg -i clip.mp4 -map 0 -map 1 -c copy -disposition:v:0 {flags} two.mp4"));
        assert_is_the_square(&tracked(&folder, "$K track two.mp4").0, 60, 30.0, flags);
    }
    folder.refuses("track song.mp3 -o x.csv", 1, "it holds no video");
}

#[test]
fn a_video_that_turns_midway_keeps_its_angles_and_can_be_drawn_over() {
    let folder = folder_with_square();
    folder.run(&format!(
        "{FFMPEG} -i clip.mkv {H264} a.ts; {FFMPEG} -f lavfi -i '{}' {H264} b.ts; cat a.ts b.ts >both.ts",
        scene("180x320")
    ));
    let (rows, _) = tracked(&folder, "$K track both.ts --video drawn.mp4");
    for (half, aspect) in rows.chunks(60).zip([16.0 / 9.0, 9.0 / 16.0]) {
        let way = |column| number(&half[55], column) - number(&half[5], column);
        assert!(
            (number(&half[5], "aspect") - aspect).abs() < 1e-3 && (way("x") * aspect / way("y") - 1.0).abs() < 0.05
        );
    }
    assert_eq!(folder.json("$K track drawn.mp4 -o x.csv --json")["frames"], 120);
}

#[test]
fn what_can_be_decoded_of_a_cut_video_is_used_with_a_warning() {
    let folder = folder_with_square();
    for (name, options) in [
        ("y4m", "-pix_fmt yuv420p"),
        ("mkv", H264),
        ("mp4", "-movflags faststart -pix_fmt yuv420p -g 1"),
        ("avi", "-q:v 2 -g 1"),
    ] {
        folder.run(&format!("{FFMPEG} -i clip.mkv {options} whole.{name}; head -c $(($(wc -c <whole.{name}) * 7 / 10)) whole.{name} >cut.{name}"));
        let (rows, messages) = tracked(&folder, &format!("$K track cut.{name}"));
        assert!(
            (20..55).contains(&rows.len()) && messages.matches("cut short").count() == 1,
            "{name}: {} {messages}",
            rows.len()
        );
        assert_eq!(tracked(&folder, &format!("$K track whole.{name}")).1, "");
    }
}

#[test]
fn pictures_and_bare_streams_take_a_frame_rate_and_say_when_it_is_assumed() {
    let folder = folder_with_square();
    folder.run(&format!(
        "mkdir png tiff; {FFMPEG} -i clip.mkv png/f%d.png tiff/%04d.tif -q:v 2 -f mjpeg bare.mjpeg -pix_fmt yuv420p whole.y4m
        sed '1s/F30:1/F0:0/' whole.y4m >bare.y4m; echo notes >png/about.txt"
    ));
    for input in ["png", "png/f%d.png", "tiff/%04d.tif", "bare.mjpeg", "bare.y4m"] {
        let (rows, messages) = tracked(&folder, &format!("$K track {input}"));
        assert_is_the_square(&rows, 60, 25.0, input);
        assert!(
            messages.contains("25 a second are assumed; --frame-rate") && messages.lines().count() == 1,
            "{messages}"
        );
        let (rows, messages) = tracked(&folder, &format!("$K track {input} --frame-rate 60000/1001"));
        assert_is_the_square(&rows, 60, 59.94, input);
        assert_eq!(messages, "");
    }
    let (rows, messages) = tracked(&folder, "rm png/f20.png; echo no >png/f30.png; $K track png --frame-rate 30");
    assert_is_the_square(&rows, 58, 30.0, "with two faults");
    assert!(messages.contains("1 of the numbered pictures are missing") && messages.contains("f30.png"), "{messages}");
    assert!(tracked(&folder, "$K track clip.mkv --frame-rate 10").1.contains("--frame-rate is not used"));
    folder.run("$K --source png --frame-rate 60 --no-window --record live.wav");
    assert!((folder.wav("live.wav")[0].duration_s() - 1.0).abs() < 0.5);
}

#[test]
fn any_video_can_come_through_a_pipe() {
    let folder = folder_with_square();
    folder.run(&format!("for name in c.ts c.mp4; do {FFMPEG} -i clip.mkv {H264} $name; done; {FFMPEG} -i clip.mkv -pix_fmt yuv420p c.y4m; mkfifo fifo"));
    for command in [
        "cat c.ts | $K track -",
        "cat c.mp4 | $K track /dev/stdin",
        "cat c.y4m | $K track -",
        "$K track /dev/stdin <clip.mkv",
        "$K track <(cat c.ts)",
        "cat c.ts >fifo & $K track fifo",
    ] {
        assert_is_the_square(&tracked(&folder, command).0, 60, 30.0, command);
    }
    folder.run("cat c.ts | $K --source - --no-window --record live.wav");
    assert!(folder.movers("live.csv").len() > 10);
    folder.refuses("track - -o x.csv", 1, "nothing came from it");
}

/// Three reaches of a second each. `row` is given the frame, its time, and the way from 0 to 1.
fn write_reaches(folder: &Folder, name: &str, header: &str, row: impl Fn(u32, f64, f64) -> String) {
    let way = |time_s: f64| {
        let share = time_s.clamp(0.0, 1.0);
        share.powi(3) * (10.0 - 15.0 * share + 6.0 * share * share)
    };
    let row = |frame: u32| {
        let time_s = f64::from(frame) / 30.0;
        row(frame, time_s, way(time_s - 1.0) - way(time_s - 3.0) + way(time_s - 5.0))
    };
    folder.write(name, format!("{header}\n{}\n", (0..210).map(row).collect::<Vec<_>>().join("\n")));
}

#[test]
fn other_tools_exports_are_measured_in_their_own_units() {
    let folder = Folder::new();
    write_reaches(&folder, "tracker.txt", "mass A\nt (s)\tx (m)\ty (m)", |_, t, way| {
        format!("{t:.6E}\t{:.6E}\t-1.4", 0.4 * way - 0.2)
    });
    write_reaches(&folder, "metres.csv", "time,x,y", |_, t, way| format!("{t},{},1.2", 0.5 * way - 0.4));
    write_reaches(&folder, "kinovea.csv", "Time (ms);Hand/0/X;Hand/0/Y", |_, t, way| {
        format!("{:.0};0;{:.2}", 1000.0 * t, 300.0 * way)
    });
    write_reaches(&folder, "toolbox.csv", "Time,Qom,ComX,ComY", |_, t, way| {
        format!("{:.0},0.5,0.5,{}", 1000.0 * t, 0.2 + 0.5 * way)
    });
    write_reaches(
        &folder,
        "dlc.csv",
        "scorer,n,n,n\nbodyparts,hand,hand,hand\ncoords,x,y,likelihood",
        |frame, _, way| format!("{frame},{},360,0.99", 256.0 + 640.0 * way),
    );
    for (input, said, unit, distance) in [
        ("tracker.txt", "from Tracker", "metres", 0.4),
        ("metres.csv", "own units", "the file's units", 0.5),
        ("kinovea.csv", "from Kinovea", "the file's units", 300.0),
        ("toolbox.csv", "milliseconds", "picture heights", 0.5),
        ("dlc.csv --frame-rate 30", "pixels", "pixels", 640.0),
        ("dlc.csv --frame-rate 30 --picture-size 1280x720", "1280x720", "picture heights", 640.0 / 720.0),
    ] {
        let (result, messages) =
            folder.run(&format!("$K report {input} --json -o page.html; $K render {input} -o s.wav 2>/dev/null"));
        let session = &serde_json::from_str::<serde_json::Value>(&result).unwrap()["sessions"][0];
        let movements = session["movements"].as_array().unwrap();
        assert!(messages.contains(said) && session["unit"] == unit && movements.len() == 3, "{input}: {messages}");
        for movement in movements {
            let [duration_s, own] = ["duration", "distance"].map(|key| movement[key].as_f64().unwrap());
            assert!((duration_s - 0.89).abs() < 0.04 && (own / distance - 1.0).abs() < 0.02, "{input}: {movement}");
        }
        assert!(folder.text("page.html").contains(said) && folder.wav("s.wav")[0].peak() > 0.01);
    }
    folder.refuses("report dlc.csv", 1, "give --frame-rate");
}

#[test]
fn a_legacy_code_page_is_read_and_said() {
    let folder = Folder::new();
    folder.write("p.toml", encoding_rs::WINDOWS_1251.encode("[session]\nname = \"Мария Иванова\"\n").0);
    let (result, messages) = folder.run("$K settings --preset p.toml");
    assert!(result.contains("Мария Иванова") && messages.matches("read as windows-1251").count() == 1, "{messages}");
}

#[test]
fn spare_channels_can_be_left_out_of_an_array() {
    let folder = Folder::new();
    let mut random = fastrand::Rng::with_seed(1);
    let noise: Vec<f64> = (0..48_020).map(|_| 0.3 * (random.f64() - 0.5)).collect();
    // A mix, the microphones ahead, right, behind and left, and nothing.
    folder.sound("six.wav", 6, 1.0, |channel, time_s| {
        [10, 10, 16, 10, 4]
            .get(usize::from(channel))
            .map_or(0.0, |lead| noise[(48_000.0 * time_s).round() as usize + lead])
    });
    folder.write("array.txt", "0,0.043,0\n0.043,0,0\n0,-0.043,0\n-0.043,0,0\n");
    for (channels, expected) in [("2-5", 90.0), ("2,5-3", -90.0)] {
        let azimuth =
            folder.json(&format!("$K locate six.wav --array array.txt --channels {channels} --json"))["azimuth"]
                .clone();
        assert!((azimuth.as_f64().unwrap() - expected).abs() < 5.0, "{azimuth}");
    }
    folder.refuses("locate six.wav --array array.txt", 1, "--channels says which");
    folder.refuses("locate six.wav --array array.txt --channels 4-7", 1, "names channel 7");
    folder.refuses("locate six.wav --array array.txt --channels 1-3", 2, "names 3");
}

#[test]
#[ignore = "needs Python with h5py"]
fn one_head_sounds_the_same_from_every_kind_of_sofa_file() {
    let folder = Folder::new();
    folder.run("python3 \"$PROJECT/tests/support/write_sofa.py\"");
    let names = folder.files();
    assert!(names.len() > 12);
    for name in names {
        folder.run(&format!("$K place --azimuth 60 --elevation 0 --stimulus noise --set space.level=hrtf --set space.sofa={name} -o s.wav"));
        let sound = folder.wav("s.wav");
        assert!((db(sound[1].rms() / sound[0].rms()) - 10.4).abs() < 0.2, "{name}");
    }
}
