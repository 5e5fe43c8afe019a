//! The window, on a virtual screen.

use crate::desktop::Desktop;
use crate::harness::{Folder, eventually};
use crate::measure::{cents, contrast, hz_of};
use crate::mirror::{Answer, Mirror};

/// A ball that goes to and fro at the height of E4 in a major scale, and of E flat in a minor one.
fn folder_with_third() -> Folder {
    let folder = Folder::new();
    folder.film("third.y4m", 40.0, |time_s| [0.5 + 0.3 * (2.0 * time_s).sin(), 1.0 - 16.0 / 28.0]);
    folder
}

#[test]
#[ignore = "needs Xvfb"]
fn it_shows_the_movers_and_full_screen_hides_the_panel() {
    let desktop = Desktop::open(Folder::new(), "$K --source demo");
    let count = |colour: [u8; 3]| desktop.screenshot().pixels().filter(|pixel| pixel.0 == colour).count();
    let (first_mover, second_mover, panel) = ([255, 190, 70], [110, 200, 255], [23, 27, 35]);
    eventually("both movers are drawn", || count(first_mover) > 100 && count(second_mover) > 100);
    assert!(count(panel) > 100_000);
    desktop.keys("f");
    eventually("the panel has gone", || count(panel) < 1000);
    desktop.resize([1, 1]);
    desktop.xdotool("search --name Kinetone windowunmap --sync windowmap --sync");
    desktop.resize([900, 500]);
    desktop.xdotool("search --name Kinetone windowfocus --sync");
    desktop.keys("Escape");
    eventually("it is back", || count(panel) > 50_000);
    assert!(!desktop.quit().text("log").contains("without a window"));
}

#[test]
#[ignore = "needs Xvfb"]
fn the_names_of_notes_can_be_read_against_a_white_wall() {
    let folder = Folder::new();
    folder.run("ffmpeg -v error -f lavfi -i color=white:64x48:r=5:d=300 wall.y4m");
    let desktop = Desktop::open(folder, "$K --source wall.y4m --preset default");
    let picture = || desktop.control("The picture");
    let green_at = |shot: &image::RgbImage, [x, y]: [i32; 2]| shot[(x as u32, y as u32)].0[1];
    eventually("the wall is shown", || green_at(&desktop.screenshot(), picture().point([0.5, 0.5])) > 200);
    let shot = desktop.screenshot();
    // D4 to B4, none of which is the root, in the strip at the picture's left.
    let [[left, top], [_, bottom]] = [0.275, 0.475].map(|y| picture().point([0.0, y]));
    let greens = (left + 2..left + 38).flat_map(|x| (top..bottom).map(move |y| [x, y])).map(|at| green_at(&shot, at));
    let contrast = contrast(greens);
    assert!(contrast > 4.5, "{contrast}");
    desktop.quit();
}

#[test]
#[ignore = "needs Xvfb"]
fn it_still_answers_after_its_corner_is_dragged() {
    let desktop = Desktop::open(Folder::new(), "$K --source demo");
    // The pauses are the pace of a hand.
    let drag: String =
        (0..200).map(|step| format!(" windowsize {} {} sleep 0.005", 1200 - 2 * step, 700 - step)).collect();
    desktop.xdotool(&format!("search --name Kinetone{drag}"));
    desktop.keys("r");
    desktop.wait_for("recording to");
    assert!(!desktop.quit().text("log").contains("without a window"));
}

#[test]
#[ignore = "needs Xvfb"]
fn a_scale_chosen_in_the_panel_is_recorded_and_remembered_by_the_window_alone() {
    let desktop = Desktop::open(folder_with_third(), "$K --source third.y4m");
    desktop.click("Scale");
    desktop.has_the_keyboard("major");
    desktop.tab_to("minor", "Down");
    desktop.keys("Return");
    desktop.has_the_keyboard("Scale");
    desktop.click("Record");
    desktop.shows("Stop  0:02");
    desktop.keys("r");
    desktop.wait_for("saved");
    let folder = desktop.quit();
    let name = folder.files().into_iter().find(|name| name.ends_with(".wav")).unwrap();
    assert!(cents(folder.wav(&name)[0].strongest_hz(250.0, 400.0), hz_of(63.0)).abs() < 5.0);

    assert_eq!(folder.json("$K settings --json")["pitch"]["scale"], "major");
    folder.run("$K --source demo --no-window --duration 0.2 --record plain.wav");
    let folder = Desktop::open(folder, "$K --source demo --record again.wav").quit();
    assert!(
        folder.text("again.toml").contains("scale = \"minor\"")
            && folder.text("plain.toml").contains("scale = \"major\"")
    );
}

#[test]
#[ignore = "needs Xvfb"]
fn the_keyboard_alone_sets_a_region_and_saves_it_under_a_name() {
    let desktop = Desktop::open(Folder::new(), "$K --source demo");
    desktop.tab_to("Set-up", "Tab");
    desktop.keys("Return");
    desktop.is_on("Set-up");
    desktop.tab_to("Draw region", "shift+Tab");
    desktop.keys("Return");
    desktop.shows("The area, 30 to 70 % across");
    desktop.keys("Left Left");
    desktop.says("The area, 26 to 66 % across");
    desktop.keys("Return");
    desktop.no_longer_shows("The area,");
    desktop.tab_to("Save these settings", "shift+Tab");
    desktop.keys("Return");
    desktop.control("Name");
    desktop.tab_to("Name", "Tab");
    desktop.keys("R o o m Return");
    desktop.wait_for("saved as the preset Room");
    let settings = desktop.quit().json("$K settings --preset room --json");
    assert_eq!(settings["tracking"]["region"], serde_json::json!([0.26, 0.3, 0.66, 0.7]));
}

#[test]
#[ignore = "needs Xvfb"]
fn sound_and_recording_go_on_behind_a_window_that_is_blocked() {
    let mut desktop = Desktop::open(Folder::new(), "$K --source demo --record s.wav");
    desktop.server.signal("STOP");
    let size = || desktop.folder.path("s.wav").metadata().unwrap().len();
    let before = size();
    eventually("three more seconds are recorded", || size() > before + 3 * 288_000);
    desktop.program.signal("TERM");
    assert_eq!(desktop.program.status(), Some(0));
    desktop.folder.whole_recording("s", 0.5);
}

#[test]
#[ignore = "needs Xvfb"]
fn a_display_that_goes_away_takes_nothing_with_it() {
    let mut desktop = Desktop::open(Folder::new(), "$K --source demo --record s.wav --duration 8");
    desktop.server.signal("KILL");
    assert_eq!(desktop.program.status(), Some(0), "{}", desktop.folder.text("log"));
    assert_eq!(desktop.folder.whole_recording("s", 0.5), 8.0);
}

#[test]
#[ignore = "needs Xvfb"]
fn with_no_graphics_driver_it_says_so_and_goes_on() {
    let folder = Folder::new();
    let messages = folder.run("WGPU_BACKEND=metal xvfb-run -a $K --source demo --duration 2 --record s.wav 2>&1").0;
    assert!(messages.contains("there is no graphics driver"), "{messages}");
    assert_eq!(folder.whole_recording("s", 0.5), 2.0);
}

#[test]
#[ignore = "needs Xvfb"]
fn help_opens_at_the_page_that_is_shown() {
    let desktop = Desktop::open(Folder::new(), "$K --source demo --preset journey");
    for (tab, words) in [
        ("Play", "as a panorama"),
        ("Set-up", "Ignore area: Drag over"),
        ("Recordings", "Play it in: Plays the same movements"),
        ("Rehabilitation", "Yellow frame: The hand is out of sight"),
    ] {
        desktop.turn_on(tab);
        assert!(!desktop.said().concat().contains(words));
        desktop.keys("h");
        desktop.says(words);
        desktop.keys("Escape");
        desktop.no_longer_shows(words);
    }
    desktop.quit();
}

#[test]
#[ignore = "needs Xvfb"]
fn every_control_of_every_page_has_a_name() {
    let desktop = Desktop::open(Folder::new(), "$K --source demo --preset drums");
    let pages: [(&str, &[&str], &str); 6] = [
        ("Play", &["The pads' sounds"], "On entry"),
        ("Play", &["Little or much", "An open mouth"], "Mouth is"),
        ("Play", &["Players"], "MIDI channel"),
        ("Play", &["Movement to sound"], "Reverse"),
        ("Set-up", &["Other programs", "Save these settings", "More settings", "Tracking"], "Mirror"),
        ("Rehabilitation", &["Adjust the exercises", "Posture", "Sound and picture"], "Ignore area"),
    ];
    for (tab, folds, last) in pages {
        desktop.turn_on(tab);
        for fold in folds {
            desktop.press(fold);
        }
        desktop.shows(last);
        let nodes = desktop.nodes();
        // egui gives a scrolling page and its bar no role, and no way to name them.
        let controls = nodes.iter().filter(|node| node.is_usable && node.role != "unknown");
        let unnamed: Vec<_> = controls.filter(|node| node.words().is_empty()).collect();
        assert!(unnamed.is_empty(), "{tab}: {unnamed:#?}");
    }
    desktop.quit();
}

#[test]
#[ignore = "needs Xvfb"]
fn it_first_follows_hands_and_then_what_is_chosen_unless_an_old_preset_is_named() {
    let desktop = Desktop::open(Folder::new(), "$K --source demo --record first.wav");
    desktop.turn_on("Head");
    let folder = desktop.quit();
    assert!(folder.text("first.toml").contains("follow = \"auto\""));
    let tracking =
        |folder: &Folder, name: &str| folder.json(&format!("$K settings --json --preset {name}"))["tracking"].clone();
    assert_eq!(tracking(&folder, "config/kinetone/last.toml")["parts"], serde_json::json!(["head"]));

    folder.run("echo 'pitch.low = 40' >old.toml");
    let folder = Desktop::open(folder, "$K --source demo --preset old.toml --record second.wav").quit();
    assert_eq!(tracking(&folder, "second.toml"), tracking(&folder, "default"));
}

#[test]
#[ignore = "needs Xvfb"]
fn a_remembered_body_starts_without_its_models_and_a_button_fetches_them() {
    let folder = Folder::new();
    folder.run("mkdir -p config/kinetone; echo 'tracking.follow = \"body\"' >config/kinetone/last.toml");
    let mirror = Mirror::start(Answer::NotFound);
    let desktop = Desktop::open(folder, &format!("{} KINETONE_MODELS=m $K --source demo", mirror.environment()));
    desktop.wait_for("following a body needs its models");
    assert!(mirror.asked().is_empty());
    desktop.click("Fetch");
    desktop.wait_for("status 404");
    mirror.answer(Answer::Whole);
    desktop.click("Fetch");
    desktop.wait_for("the models are installed");
    desktop.wait_for("following again");
    desktop.quit();
}

#[test]
#[ignore = "needs Xvfb"]
fn one_key_mutes_while_a_name_is_typed_and_the_field_takes_no_key_by_itself() {
    let desktop = Desktop::open(Folder::new(), "$K --source demo");
    desktop.turn_on("Rehabilitation");
    desktop.keys("m");
    desktop.shows("Muted");
    desktop.keys("m");
    desktop.no_longer_shows("Muted");
    desktop.type_into("Name", "Mam");
    desktop.keys("F2");
    desktop.shows("Muted");
    desktop.keys("Return");
    desktop.wait_for("a new profile for Mam");
    desktop.quit();
}

#[test]
#[ignore = "needs Xvfb"]
fn a_persons_recording_ends_when_they_are_left_and_play_does_not_change_their_profile() {
    let desktop = Desktop::open(Folder::new(), "$K --source demo --profile Ann");
    desktop.keys("minus r");
    desktop.wait_for("people/Ann/kinetone-");
    desktop.turn_on("Play");
    desktop.wait_for("saved");
    desktop.keys("p");
    desktop.wait_for("preset: classic");
    let folder = desktop.quit();
    folder.run("diff <($K settings --profile Ann) <($K settings --preset config/kinetone/people/Ann/*.toml)");
    let set_up = folder.json("$K settings --json --preset config/kinetone/last.toml");
    assert!(set_up["output"]["volume_db"] == -7.0 && set_up["session"]["name"] == "", "{set_up}");
}

#[test]
#[ignore = "needs Xvfb and D-Bus"]
fn the_desktop_is_asked_to_keep_the_screen_and_the_machine_awake() {
    let services = "/usr/bin/python3 \"$PROJECT/tests/support/desktop_services.py\"";
    let desktop = Desktop::open(Folder::new(), &format!("{services} $K --source demo >asked"));
    for request in ["ScreenSaver Kinetone", "Manager idle Kinetone"] {
        eventually(request, || desktop.folder.text("asked").contains(request));
    }
    desktop.quit();
}
