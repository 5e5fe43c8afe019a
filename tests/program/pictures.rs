//! Hearing the whole picture.

use std::io::Write;

use image::{GrayImage, Luma, Rgb, RgbImage, Rgba, RgbaImage};

use crate::harness::{Folder, corpus};
use crate::measure::{Signal, cents, db, hz_of};
use crate::waiting::WAITING;

const SCAN_S: f64 = 1.05;
/// The limiter's.
const DELAY_S: f64 = 64.0 / 48_000.0;

fn row_hz(row: f64) -> f64 {
    500.0 * 10f64.powf(row / 63.0)
}

/// `grey_at` is given the column and the row from the bottom.
fn scan_of(folder: &Folder, options: &str, grey_at: impl Fn(u32, u32) -> u8) -> Vec<Signal> {
    GrayImage::from_fn(704, 512, |x, y| Luma([grey_at(x / 4, 63 - y / 8)])).save(folder.path("p.png")).unwrap();
    folder.run(&format!("$K render p.png --preset scan -o s.wav {options}"));
    folder.wav("s.wav")
}

/// Both ears' power together, around this share of the scan.
fn level_at(sound: &[Signal], share: f64, hz: f64) -> f64 {
    let middle_s = share * sound[0].duration_s();
    let [left, right] = [0, 1].map(|ear| sound[ear].between(middle_s - 0.04, middle_s + 0.04).component(hz).norm());
    left.hypot(right)
}

#[test]
fn a_rising_line_is_a_sweep_that_travels_from_left_to_right() {
    let sound = scan_of(&Folder::new(), "", |column, row| if row == column * 64 / 176 { 255 } else { 0 });
    assert!((sound[0].duration_s() - SCAN_S).abs() < 1e-4);
    for row in [0, 8, 20, 31, 45, 55, 63].map(f64::from) {
        let share = (row + 0.5) / 64.0;
        let middle_s = (share * SCAN_S + DELAY_S).min(SCAN_S - 0.008);
        let [left, right] = [0, 1].map(|ear| sound[ear].between(middle_s - 0.005, middle_s + 0.005));
        assert!(cents(left.strongest_hz(300.0, 8000.0), row_hz(row)).abs() < 35.0, "row {row}");
        assert!((db(right.rms() / left.rms()) - 21.0 * (share - 0.5)).abs() < 0.4, "row {row}");
    }
    let low_row = scan_of(&Folder::new(), "", |_, row| if row == 0 { 255 } else { 0 });
    for (from_s, lag_us) in [(0.004, -550.0), (0.517, 0.0), (1.02, 535.0)] {
        let [left, right] = [0, 1].map(|ear| low_row[ear].between(from_s, from_s + 0.018).component(500.0));
        assert!(((right / left).arg() / std::f64::consts::TAU / 500.0 * 1e6 - lag_us).abs() < 15.0, "at {from_s} s");
    }
}

#[test]
fn each_grey_is_two_decibels_and_black_is_silent_but_for_the_click() {
    let folder = Folder::new();
    let steps = scan_of(&folder, "", |_, row| if row % 4 == 3 { 17 * (row / 4) as u8 } else { 0 });
    let level = |grey: u32| level_at(&steps, 0.5, row_hz(f64::from(4 * grey + 3)));
    for grey in 1..15 {
        assert!((db(level(grey + 1) / level(grey)) - 2.0).abs() < 0.1, "grey {grey}");
    }
    assert!(level(0) < 0.02 * level(1));
    let black = scan_of(&folder, "", |_, _| 0);
    assert!(black[0].between(0.0, 0.003).peak() > 0.05);
    assert_eq!([black[0].between(0.003, SCAN_S).peak(), black[1].peak()], [0.0; 2]);
    let [white, grey] = [255, 238].map(|grey| scan_of(&folder, "", |_, _| grey)[0].between(0.01, 1.0).rms());
    assert!((db(white / grey) - 2.0).abs() < 0.01, "the limiter has had to act");
}

#[test]
fn each_control_does_what_it_says() {
    let folder = Folder::new();
    let spot = |column: u32, row: u32| (64..80).contains(&column) && (40..42).contains(&row);
    let white_spot = |column, row| if spot(column, row) { 255 } else { 0 };
    let plain = scan_of(&folder, "", white_spot);
    assert!(level_at(&plain, 0.41, row_hz(41.0)) > 0.02 && plain[0].between(0.5, 1.0).peak() == 0.0);
    assert!(scan_of(&folder, "--set tracking.mirror=true", white_spot) == plain);
    assert!(scan_of(&folder, "--set picture.negative=true", |column, row| 255 - white_spot(column, row)) == plain);
    assert!(scan_of(&folder, "--set picture.contrast=4", |column, row| white_spot(column, row) / 3) == plain);
    assert!(level_at(&scan_of(&folder, "--set picture.zoom=2", white_spot), 0.32, row_hz(51.0)) > 0.02);
    let fast = scan_of(&folder, "--set picture.speed=2 --set picture.mono=true", white_spot);
    assert!(fast[0] == fast[1] && (fast[0].duration_s() - SCAN_S / 2.0).abs() < 1e-4);
    let low = scan_of(&folder, "--set picture.low_hz=250 --set picture.high_hz=2500", white_spot);
    assert!(level_at(&low, 0.41, row_hz(41.0) / 2.0) > 0.02);
}

#[test]
fn a_drawing_is_heard_however_it_was_saved_and_a_film_is_scanned_again_and_again() {
    let folder = Folder::new();
    let plain = scan_of(&folder, "", |_, row| if row == 20 { 255 } else { 0 });
    let ink = |y: u32| if 63 - y / 8 == 20 { 255 } else { 0 };
    RgbaImage::from_fn(704, 512, |_, y| Rgba([0, 0, 0, ink(y)])).save(folder.path("clear.png")).unwrap();
    folder.run("for name in p.JPG p.bmp p.tiff p.gif; do ffmpeg -v error -i p.png -q:v 2 $name; done");
    folder.run("ffmpeg -v error -i p.png -pix_fmt gray16be deep.png; cp p.png wrong.jpg");
    for input in ["clear.png --set picture.negative=true", "p.JPG", "p.bmp", "p.tiff", "p.gif", "deep.png", "wrong.jpg"]
    {
        folder.run(&format!("$K render {input} --preset scan -o s.wav"));
        let sound = folder.wav("s.wav");
        assert!(db(sound[0].rms() / plain[0].rms()).abs() < 0.2 && sound[0].duration_s() == SCAN_S, "{input}");
    }
    folder.run("head -c 900 p.png >cut.png");
    folder.refuses("render cut.png --preset scan -o x.wav", 1, "the picture is damaged");

    // The ball has gone before the second scan reaches it, and is heard all the same.
    folder.film("f.y4m", 3.2, |time_s| [if time_s < 1.2 { 0.75 } else { 0.25 }, 0.5]);
    folder.run("$K render f.y4m --preset scan --set picture.contrast=8 -o s.wav");
    let envelope = folder.wav("s.wav")[0].envelope(SCAN_S / 6.0);
    let loudest = |scan: &[f64]| (0..6).max_by(|&a, &b| scan[a].total_cmp(&scan[b])).unwrap();
    assert_eq!(envelope.chunks_exact(6).map(loudest).collect::<Vec<_>>(), [4, 4, 1]);
}

#[test]
fn in_colour_each_of_five_has_its_own_sound_on_one_note_and_black_has_none() {
    let folder = Folder::new();
    let inks = [[255; 3], [255, 0, 0], [255, 255, 0], [0, 255, 0], [0, 0, 255], [0; 3]];
    let picture = RgbImage::from_fn(600, 240, |x, y| Rgb(if y / 10 == 15 { inks[x as usize / 100] } else { [0; 3] }));
    picture.save(folder.path("p.png")).unwrap();
    folder.run("$K render p.png --preset scan-colour -o s.wav");
    let sound = folder.wav("s.wav");
    assert!(sound[0].duration_s() == 2.0 && sound[1].between(1.8, 2.0).peak() == 0.0);
    let spectrum = |ink: u32| {
        let levels = [1.0, 2.0, 3.0, 4.0, 5.0].map(|k| level_at(&sound, (f64::from(ink) + 0.5) / 6.0, k * hz_of(67.0)));
        let length = levels.iter().map(|level| level * level).sum::<f64>().sqrt();
        assert!(length > 0.02, "ink {ink}");
        levels.map(|level| level / length)
    };
    for (a, b) in (0..5).flat_map(|a| (0..a).map(move |b| (a, b))) {
        assert!(spectrum(a).iter().zip(spectrum(b)).any(|(a, b)| (a - b).abs() > 0.25), "{a} and {b}");
    }
}

/// A noisy room whose exposure hunts. A block moves low on the left, rests, and moves high on the right.
fn film_a_block(folder: &Folder, noise: f64) {
    let mut random = fastrand::Rng::with_seed(1);
    let mut file = std::io::BufWriter::new(std::fs::File::create(folder.path("f.y4m")).unwrap());
    file.write_all(b"YUV4MPEG2 W320 H240 F30:1 Cmono\n").unwrap();
    for frame in 0..150 {
        let blocks = [[20 + 2 * frame.clamp(15, 45), 180], [50 + 2 * frame.clamp(90, 120), 30]];
        let gain = 1.0 + 0.15 * (f64::from(frame) / 5.0).sin();
        let pixel = |at: u32| {
            let [x, y] = [at % 320, at / 320];
            let is_block =
                blocks.iter().any(|&[left, top]| (left..left + 24).contains(&x) && (top..top + 24).contains(&y));
            let level = if is_block { 200.0 } else { 60.0 + 40.0 * f64::from((x / 20 + y / 30) % 2) };
            (gain * level + 2.0 * noise * (random.f64() + random.f64() + random.f64() - 1.5)) as u8
        };
        file.write_all(b"FRAME\n").unwrap();
        file.write_all(&(0..320 * 240).map(pixel).collect::<Vec<u8>>()).unwrap();
    }
}

#[test]
fn a_motiongram_is_low_and_left_then_silent_then_high_and_right_and_its_picture_shows_that() {
    let folder = Folder::new();
    for noise in [0.0, 3.0, 9.0] {
        film_a_block(&folder, noise);
        folder.run("$K render f.y4m --preset motiongram -o s.wav --picture m.png");
        let sound = folder.wav("s.wav");
        for (from_s, rows, side) in [(0.6, 9.0..17.0, -1.0), (3.1, 48.0..57.0, 1.0)] {
            let [left, right] = [0, 1].map(|ear| sound[ear].between(from_s, from_s + 0.8));
            assert!((row_hz(rows.start)..row_hz(rows.end)).contains(&left.strongest_hz(100.0, 10_000.0)));
            assert!(side * db(right.rms() / left.rms()) > 5.0 && left.rms().max(right.rms()) > 0.01);
        }
        for (from_s, to_s) in [(0.0, 0.5), (1.85, 3.0), (4.35, 5.0)] {
            assert_eq!(sound[0].between(from_s, to_s).peak(), 0.0, "noise {noise} from {from_s} s");
        }
    }
    let gram = image::open(folder.path("m.png")).unwrap().into_luma8();
    assert_eq!(gram.dimensions(), (150, 240));
    for (x, y, pixel) in gram.enumerate_pixels() {
        let is_within = |margin: u32| {
            [(16..=45, 180), (91..=120, 30)]
                .iter()
                .any(|(frames, top)| frames.contains(&x) && (top + 4 - margin..top + 20 + margin).contains(&y))
        };
        assert!((pixel.0[0] > 150 || !is_within(0)) && (pixel.0[0] == 0 || is_within(9)), "{x}, {y}");
    }
    folder
        .run("$K render f.y4m --preset motiongram --set tracking.mirror=true --set tracking.ignore=0,0,1,0.5 -o s.wav");
    let sound = folder.wav("s.wav");
    assert!(sound[1].rms() > 2.0 * sound[0].rms() && sound[0].between(2.0, 5.0).peak() == 0.0);
}

#[test]
fn red_yellow_and_green_films_are_c_d_and_a_and_their_panorama_has_them_in_turn() {
    let folder = Folder::new();
    let films = "color=red:d=1.4:r=30[a];color=yellow:d=1.4:r=30[b];color=green:d=1.4:r=30[c];[a][b][c]concat=3";
    folder.run(&format!("ffmpeg -v error -f lavfi -i '{films}' f.y4m"));
    folder.run("$K render f.y4m --preset journey -o s.wav --midi s.mid; $K render f.y4m --preset journey -o p.png");
    let sound = &folder.wav("s.wav")[0];
    let panorama = image::open(folder.path("p.png")).unwrap().into_rgb8();
    let notes = crate::worlds::notes(&folder, "s.mid");
    assert_eq!((panorama.dimensions(), notes.len()), ((126, 240), 18 * 4));
    for (film, (class, rgb)) in (0..).zip([(0u8, [255, 0, 0]), (2, [255, 255, 0]), (9, [0, 128, 0])]) {
        let heard = sound.between(1.4 * f64::from(film) + 0.7, 1.4 * f64::from(film) + 1.4);
        let strength = |class: &u8| {
            [48, 60, 72, 84].map(|c| heard.component(hz_of((c + class).into())).norm()).iter().sum::<f64>()
        };
        assert_eq!((0..12).max_by(|a, b| strength(a).total_cmp(&strength(b))), Some(class));
        assert!(notes[24 * film as usize..][..24].iter().all(|note| note.key % 12 == class));
        let drawn = panorama.get_pixel(42 * film + 21, 120).0;
        assert!(drawn.iter().zip(rgb).all(|(drawn, level)| drawn.abs_diff(level) < 4), "{drawn:?}");
    }
}

#[test]
fn whatever_needs_movers_says_so() {
    let folder = Folder::new();
    folder.write("t.csv", "time,x,y\n0,0.5,0.5\n");
    for preset in ["scan", "motiongram", "journey"] {
        for command in [
            "track demo -o x.csv",
            "render demo -o x.wav --exercise reach",
            "render demo --pose x.csv",
            "render t.csv -o x.wav",
            "report t.csv",
            "place --azimuth 0 --elevation 0 -o x.wav",
            "listen height --no-window",
            "--source demo --no-window --fit",
            "--source demo --no-window --osc 127.0.0.1:9",
        ] {
            folder.refuses(&format!("{command} --preset {preset}"), 2, "movers");
        }
    }
    folder.refuses("render demo --preset scan -o x.mid", 2, "MIDI needs movers");
    folder.refuses("render demo -o x.png", 2, "only the presets motiongram and journey");
    folder.refuses("--source demo --source demo --preset scan", 2, "one camera or file");
}

#[test]
fn a_still_picture_is_scanned_live_for_as_long_as_is_asked_and_its_recording_holds_no_picture() {
    let folder = Folder::new();
    let once = scan_of(&folder, "", |column, row| if row == column * 64 / 176 { 255 } else { 0 });
    folder.run("rm s.wav; $K --source p.png --preset scan --no-window --duration 3.15 --record r.wav");
    assert_eq!(folder.files(), ["p.png", "r.csv", "r.toml", "r.wav"]);
    assert!(folder.movers("r.csv").is_empty() && folder.text("r.toml").contains("mode = \"scan\""));
    let sound = &folder.wav("r.wav")[0];
    assert!(sound.duration_s() == 3.15 && db(sound.rms() / once[0].rms()).abs() < 2.0);
}

#[test]
#[ignore = "needs PulseAudio"]
fn in_a_terminal_each_key_is_told_by_one_line_and_by_pips_that_are_not_recorded() {
    let folder = Folder::new();
    scan_of(&folder, "", |_, _| 0);
    let keys = "until grep -qs 'H for the keys' typed; do sleep 0.1; done; recorded r 1; for key in z s o i; do printf $key; recorded_more r 1; done; printf q";
    let session = "\"$K\" --source p.png --preset scan --no-window --record r.wav";
    folder.write("session", format!("{WAITING} ({keys}) | script -qfec '{session}' typed"));
    folder.run("\"$RIGS/with-speakers\" heard.wav -- bash session");
    let typed = folder.text("typed");
    for line in ["kinetone: zoom 2\r", "kinetone: speed 2\r", "kinetone: mono on\r", "zoom 2, contrast 1, speed 2"] {
        assert_eq!(typed.matches(line).count(), 1, "{line} in {typed}");
    }
    assert!(!typed.contains("L["));
    let pips = |name: &str| {
        let sound = &folder.wav(name)[1];
        let is_pip = |step: u32| sound.between(0.04 * f64::from(step), 0.04 * f64::from(step + 1)).rms() > 0.025;
        let steps: Vec<bool> = (0..(sound.duration_s() / 0.04) as u32 - 1).map(is_pip).collect();
        steps.windows(8).filter(|steps| steps[7] && !steps[..7].contains(&true)).count()
    };
    assert_eq!([pips("heard.wav"), pips("r.wav")], [4, 0]);
}

#[test]
#[ignore = "needs the corpus and the Musical Gestures Toolbox"]
fn the_dancers_motiongram_is_the_toolboxs_and_still_rooms_are_silent() {
    let folder = Folder::new();
    let dancer = corpus("video/dancer.avi");
    folder.run(&format!("$K render '{dancer}' --preset motiongram -o m.png"));
    let agreement = folder.json(&format!("\"$PROJECT/scripts/peers/toolbox-peer\" motiongram '{dancer}' m.png"));
    println!("{agreement}");
    let figure = |key: &str| agreement[key].as_f64().unwrap();
    assert!(figure("correlation") > 0.95 && figure("rows") == 1.0 && (figure("columns") - 1.0).abs() < 0.01);
    folder.run(&format!("$K render '{}' --preset motiongram -o s.wav", corpus("video/still_office.mp4")));
    assert_eq!(folder.wav("s.wav")[0].peak(), 0.0);
}
