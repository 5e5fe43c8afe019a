//! Bad input gets one message with its cause, and leaves nothing behind.

use crate::harness::eventually;
use crate::render::folder_with_ball;

#[test]
fn missing_and_damaged_videos() {
    let folder = folder_with_ball();
    folder.run(
        "head -c 20000 ball.y4m >cut.y4m; : >empty.mp4; head -c 9000 /dev/zero | tr '\\0' x >noise.mp4; mkdir folder
        ffmpeg -v error -i ball.y4m whole.mp4; head -c -900 whole.mp4 >cut.mp4; $K render ball.y4m -o sound.wav",
    );
    for (input, cause) in [
        ("none.mp4", "cannot read none.mp4: No such file"),
        ("cut.y4m", "cut short in the middle of frame 0"),
        ("cut.mp4", "it is damaged"),
        ("empty.mp4", "the file is empty"),
        ("noise.mp4", "is not a video"),
        ("sound.wav", "it holds no video"),
        ("folder", "it is a folder"),
    ] {
        folder.refuses(&format!("render {input} -o a.wav --track a.csv --stats a.json"), 1, cause);
    }
    folder.refuses("--source none.mp4 --no-window --record a.wav", 1, "No such file");
    assert!(
        folder
            .run("PATH= $K render whole.mp4 -o a.wav || true")
            .1
            .contains("needs ffmpeg, which is not installed. Install the package")
    );
}

#[test]
fn wrong_settings_presets_and_scales() {
    let folder = folder_with_ball();
    folder.write("typo.toml", "[voices]\npluk = 1\n");
    folder.write("broken.scl", "Broken\n2\n3//2\n2/1\n");
    for (options, status, cause) in [
        ("--set tracking.max_object=2", 2, "the nearest is tracking.max_objects"),
        ("--set voices.pluck=7", 2, "voices.pluck: 7 is not a number from 0 to 1"),
        ("--set pitch.low=90", 2, "must be below pitch.high"),
        ("--preset clasic", 2, "the built-in presets are default, hands, classic"),
        (
            "--preset typo.toml",
            1,
            "typo.toml: line 2: there is no setting \"voices.pluk\"; the nearest is voices.pluck",
        ),
        ("--preset none.toml", 1, "No such file"),
        ("--set pitch.scale=majr", 1, "the built-in scales are major"),
        ("--set pitch.scale=broken.scl", 1, "line 3: \"3//2\" is not a pitch"),
    ] {
        folder.refuses(&format!("render ball.y4m -o a.wav {options}"), status, cause);
    }
    folder.refuses("--source demo --osc 127.0.0.1", 2, "HOST:PORT");
    folder.refuses("--no-window settings", 2, "options go after the command");
}

#[test]
fn an_output_never_replaces_an_input_or_a_recording() {
    let folder = folder_with_ball();
    folder.run(
        "$K --source ball.y4m --no-window --duration 0.3 --record s.wav; ln ball.y4m link.y4m; $K settings >p.toml",
    );
    let before = ["s.wav", "s.csv", "s.toml", "ball.y4m"].map(|name| folder.bytes(name));
    folder.refuses("render ball.y4m -o ./link.y4m", 1, "it is also an input");
    folder.refuses("render ball.y4m -o a.wav --preset p.toml --stats p.toml", 1, "it is also an input");
    folder.refuses("render ball.y4m -o a.wav --track ./a.wav", 1, "two outputs");
    folder.refuses("render s.csv -o s.wav", 1, "part of a recording");
    folder.refuses("track ball.y4m -o s.csv", 1, "part of a recording");
    folder.refuses("render ball.y4m -o nowhere/a.wav", 1, "there is no folder");
    assert!(folder.run("$K --source ball.y4m --no-window --duration 0.3 --record s.wav").1.contains("saved s-2.wav"));
    assert!(before == ["s.wav", "s.csv", "s.toml", "ball.y4m"].map(|name| folder.bytes(name)));
}

#[test]
fn a_render_that_is_interrupted_or_runs_out_of_room_keeps_the_old_file() {
    let folder = folder_with_ball();
    folder.write(
        "long.csv",
        (0..200).fold("time,x,y,motion\n".to_owned(), |rows, row| format!("{rows}{},0.5,0.5,0.5\n", 1000 * row)),
    );
    folder.write("a.wav", "old");
    assert!(folder.run("ulimit -f 100; fails $K render ball.y4m -o a.wav").1.contains("cannot write"));
    let mut render = folder.start("$K render long.csv -o a.wav");
    eventually("it is writing", || folder.files().iter().any(|name| name.starts_with('.')));
    render.signal("INT");
    assert_eq!(render.status(), Some(1));
    assert_eq!(
        (folder.text("a.wav"), folder.files()),
        ("old".into(), ["a.wav", "ball.y4m", "log", "long.csv"].map(String::from).into())
    );
}
