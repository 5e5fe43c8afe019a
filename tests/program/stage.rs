//! Films of the stage.

use image::RgbImage;

use crate::harness::{Folder, corpus};

fn frame_of(folder: &Folder, film: &str, time_s: f64) -> RgbImage {
    folder.run(&format!("ffmpeg -v error -y -ss {time_s} -i {film} -frames:v 1 frame.png"));
    image::open(folder.path("frame.png")).unwrap().into_rgb8()
}

fn lightness_at(frame: &RgbImage, [x, y]: [f32; 2]) -> u8 {
    frame[((x * frame.width() as f32) as u32, (y * frame.height() as f32) as u32)].0[1]
}

#[test]
fn a_track_alone_is_filmed_with_its_sound_and_a_recording_with_its_own_settings() {
    let folder = Folder::new();
    folder.write("take.csv", "time,x,y\n0,0.1,0.3\n1,0.9,0.3\n");
    let film = "$K render take.csv --video take.mp4 --video-size 320x240";
    let streams = folder
        .run(&format!("{film}; ffprobe -v error -show_entries stream=codec_type,duration -of csv=p=0 take.mp4"))
        .0;
    assert!(streams.starts_with("video,1.0") && streams.contains("audio,1.0"), "{streams}");
    let frame = frame_of(&folder, "take.mp4", 0.5);
    assert_eq!(frame.dimensions(), (320, 240));
    assert!(lightness_at(&frame, [0.48, 0.3]) > 150 && lightness_at(&frame, [0.5, 0.9]) < 50);

    folder.write("take.toml", "# Recorded 2026-01-02 03:04:05\n[view]\nlook = \"shadow\"\n");
    folder.run(film);
    assert!(lightness_at(&frame_of(&folder, "take.mp4", 0.5), [0.5, 0.9]) > 90);
    let refusal = folder.run("! $K render take.csv --video odd.mp4 --video-size 321x240").1;
    assert!(refusal.contains("an even width and height"), "{refusal}");
}

#[test]
fn what_moves_has_a_shadow_and_no_look_changes_the_track() {
    let folder = Folder::new();
    folder.run("ffmpeg -v error -f lavfi -i color=0x404040:320x240:r=30:d=1.5 -f lavfi -i color=white:40x60:r=30 -filter_complex overlay=x=-40+160*t:y=170:shortest=1 box.y4m");
    let [shadow, light] = ["shadow", "light"].map(|look| {
        folder.run(&format!(
            "$K track box.y4m -o {look}.csv --set view.look={look} --video {look}.mp4 --video-size 320x240"
        ));
        frame_of(&folder, &format!("{look}.mp4"), 1.2)
    });
    assert!(lightness_at(&shadow, [0.57, 0.92]) < 25 && lightness_at(&shadow, [0.8, 0.9]) > 80);
    assert!(lightness_at(&light, [0.57, 0.92]) < 70, "the white box is seen");
    folder.run("$K track box.y4m -o plain.csv; cmp plain.csv shadow.csv; cmp plain.csv light.csv");
}

#[test]
#[ignore = "needs the corpus"]
fn a_body_has_a_shadow_which_changes_no_track() {
    let folder = Folder::new();
    folder.run(&format!("ffmpeg -v error -i '{}' -t 1 -an talk.y4m", corpus("people/laptop_wave.mp4")));
    let track = "$K track talk.y4m --preset hands --set view.look=shadow";
    folder.run(&format!(
        "{track} -o plain.csv; {track} -o filmed.csv --video a.mp4 --video-size 320x180; cmp plain.csv filmed.csv"
    ));
    let frame = frame_of(&folder, "a.mp4", 0.8);
    assert!(lightness_at(&frame, [0.6, 0.85]) < 25 && lightness_at(&frame, [0.9, 0.6]) > 45);
}
