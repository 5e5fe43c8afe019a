//! The window, on a virtual screen.

use crate::harness::{Folder, Running, eventually};
use crate::measure::{cents, contrast, hz_of};
use crate::mirror::{Answer, Mirror};

pub const TABS_ROW: u32 = 110;
pub const PLAY_TAB: u32 = 980;
const SET_UP_TAB: u32 = 1037;
pub const RECORDINGS_TAB: u32 = 1114;
pub const REHABILITATION_TAB: u32 = 1213;

/// A virtual screen with the program's window on it.
pub struct Desktop {
    pub program: Running,
    server: Running,
    pub folder: Folder,
    display: String,
}

impl Desktop {
    pub fn open(folder: Folder, arguments: &str) -> Self {
        let server = Running(
            folder.command("exec Xvfb -displayfd 3 -screen 0 1280x720x24 3>display 2>/dev/null").spawn().unwrap(),
        );
        eventually("the screen is up", || folder.text("display").ends_with('\n'));
        let display = format!("DISPLAY=:{}", folder.text("display").trim());
        let desktop = Self {
            program: folder.start(&format!("env {display} WINIT_X11_SCALE_FACTOR=1 {arguments}")),
            server,
            folder,
            display,
        };
        // No window manager is there to give it the keyboard.
        desktop.xdotool("search --sync --onlyvisible --name Kinetone windowfocus --sync");
        eventually("it has drawn", || desktop.screenshot().pixels().any(|pixel| pixel.0 != [0; 3]));
        desktop
    }

    pub fn xdotool(&self, commands: &str) {
        self.folder.run(&format!("{} timeout 60 xdotool {commands}", self.display));
    }

    /// With pauses, so that the window draws between one event and the next.
    pub fn click(&self, x: u32, y: u32) {
        self.xdotool(&format!("mousemove {x} {y} sleep 0.3 click 1 sleep 0.5"));
    }

    pub fn keys(&self, keys: &str) {
        for key in keys.split(' ') {
            self.xdotool(&format!("key {key} sleep 0.25"));
        }
    }

    pub fn screenshot(&self) -> image::RgbImage {
        self.folder.run(&format!(
            "ffmpeg -v error -y -f x11grab -draw_mouse 0 -i {} -frames:v 1 shot.png",
            &self.display["DISPLAY=".len()..]
        ));
        image::open(self.folder.path("shot.png")).unwrap().into_rgb8()
    }

    pub fn wait_for(&self, message: &str) {
        eventually(message, || self.folder.text("log").contains(message));
    }

    pub fn quit(mut self) -> Folder {
        self.keys("q");
        assert_eq!(self.program.status(), Some(0), "{}", self.folder.text("log"));
        self.folder
    }
}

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
    desktop.xdotool("search --name Kinetone windowsize 1 1 sleep 0.5 windowunmap sleep 0.5 windowmap windowsize 900 500 sleep 0.5 windowfocus");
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
    eventually("the wall is shown", || desktop.screenshot().get_pixel(400, 300).0[1] > 200);
    let shot = desktop.screenshot();
    // D4 to B4, none of which is the root.
    let greens = (31..67).flat_map(|x| (195..330).map(move |y| (x, y))).map(|at| shot[at].0[1]);
    let contrast = contrast(greens);
    assert!(contrast > 4.5, "{contrast}");
    desktop.quit();
}

#[test]
#[ignore = "needs Xvfb"]
fn it_still_answers_after_its_corner_is_dragged() {
    let desktop = Desktop::open(Folder::new(), "$K --source demo");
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
    desktop.click(1160, 645);
    desktop.keys("Down Down Return");
    desktop.click(1030, 68);
    desktop.wait_for("recording to");
    desktop.xdotool("sleep 2");
    desktop.keys("r");
    desktop.wait_for("saved");
    let folder = desktop.quit();
    let name = folder.files().into_iter().find(|name| name.ends_with(".wav")).unwrap();
    assert!(cents(folder.wav(&name)[0].strongest_hz(250.0, 400.0), hz_of(63.0)).abs() < 5.0);

    assert_eq!(folder.json("$K settings --json")["pitch"]["scale"], "major");
    folder.run("rm display; $K --source demo --no-window --duration 0.2 --record plain.wav");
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
    desktop.keys("Tab Tab Tab Tab Tab Tab Return shift+Tab shift+Tab shift+Tab shift+Tab shift+Tab");
    desktop.keys("shift+Tab shift+Tab shift+Tab shift+Tab Return Left Left Return");
    desktop.keys("shift+Tab shift+Tab Return Tab R o o m Return");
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
#[ignore = "needs Xvfb and pyatspi"]
fn help_opens_at_the_page_that_is_shown() {
    let desktop = Desktop::open(Folder::new(), "\"$RIGS/screen-reader\" $K --source demo --preset journey >spoken");
    let has_been_said = |words: &str| desktop.folder.text("spoken").contains(words);
    eventually("the tree is read", || desktop.folder.text("tree").contains("Recordings"));
    for (tab, words) in [
        (PLAY_TAB, "as a panorama"),
        (SET_UP_TAB, "Ignore area: Drag over"),
        (RECORDINGS_TAB, "Play it in: Plays the same movements"),
        (REHABILITATION_TAB, "Yellow frame: The hand is out of sight"),
    ] {
        desktop.click(tab, TABS_ROW);
        assert!(!has_been_said(words));
        desktop.keys("h");
        eventually(words, || has_been_said(words));
        desktop.keys("Escape");
    }
    desktop.quit();
}

const FOLLOW_ROW: u32 = 170;

#[test]
#[ignore = "needs Xvfb"]
fn it_first_follows_hands_and_then_what_is_chosen_unless_an_old_preset_is_named() {
    let desktop = Desktop::open(Folder::new(), "$K --source demo --record first.wav");
    desktop.click(1035, FOLLOW_ROW);
    let folder = desktop.quit();
    assert!(folder.text("first.toml").contains("follow = \"auto\""));
    let tracking =
        |folder: &Folder, name: &str| folder.json(&format!("$K settings --json --preset {name}"))["tracking"].clone();
    assert_eq!(tracking(&folder, "config/kinetone/last.toml")["parts"], serde_json::json!(["head"]));

    folder.run("rm display; echo 'pitch.low = 40' >old.toml");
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
    desktop.click(1200, FOLLOW_ROW + 31);
    desktop.wait_for("status 404");
    mirror.answer(Answer::Whole);
    desktop.click(1200, FOLLOW_ROW + 31);
    desktop.wait_for("the models are installed");
    desktop.wait_for("following again");
    desktop.quit();
}

#[test]
#[ignore = "needs Xvfb"]
fn one_key_mutes_while_a_name_is_typed_and_the_field_takes_no_key_by_itself() {
    let desktop = Desktop::open(Folder::new(), "$K --source demo");
    let is_muted = || desktop.screenshot().get_pixel(1130, 68).0 == [30, 112, 102];
    desktop.click(REHABILITATION_TAB, TABS_ROW);
    desktop.keys("m");
    eventually("M has muted", is_muted);
    desktop.keys("m");
    desktop.click(1160, 204);
    desktop.keys("M a m");
    eventually("it is heard again", || !is_muted());
    desktop.keys("F2");
    eventually("F2 has muted", is_muted);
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
    desktop.click(PLAY_TAB, TABS_ROW);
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
    let services = "dbus-run-session -- /usr/bin/python3 \"$PROJECT/tests/support/desktop_services.py\"";
    let desktop = Desktop::open(Folder::new(), &format!("{services} $K --source demo >asked"));
    for request in ["ScreenSaver Kinetone", "Manager idle Kinetone"] {
        eventually(request, || desktop.folder.text("asked").contains(request));
    }
    desktop.quit();
}
