//! The window as an instrument: lists, players, routes, switches, films and other programs.

use std::net::UdpSocket;

use serde_json::{Value, json};

use crate::desktop::Desktop;
use crate::harness::{Folder, corpus, eventually};
use crate::osc_in::Sender;

const PANEL_MARGIN: i32 = 14;

fn remembered(folder: &Folder) -> Value {
    folder.json("$K settings --json --preset config/kinetone/last.toml")
}

fn remembers(desktop: &Desktop, words: &str) {
    eventually(words, || desktop.folder.text("config/kinetone/last.toml").contains(words));
}

#[test]
#[ignore = "needs Xvfb"]
fn letters_search_a_list_and_a_world_keeps_its_instrument_and_a_preset_is_undone() {
    let desktop = Desktop::open(Folder::new(), "$K --source demo --preset piano");
    desktop.click("Instrument");
    desktop.has_the_keyboard("The world's own");
    desktop.xdotool("type 'orchestral harp'");
    desktop.has_the_keyboard("Orchestral harp");
    desktop.keys("Return");
    desktop.has_the_keyboard("Instrument");
    desktop.xdotool("type marimba");
    desktop.keys("Return");
    remembers(&desktop, "instrument = \"marimba\"");
    desktop.turn_on("Strings");
    desktop.turn_on("Piano");
    desktop.keys("p p");
    desktop.wait_for("preset: hands");
    desktop.keys("u");
    desktop.is_on("Anything that moves");
    desktop.click("Undo");
    desktop.is_on("Piano");
    let folder = desktop.quit();
    assert_eq!(remembered(&folder), folder.json("$K settings --json --preset piano --set music.instrument=marimba"));
    assert!(!folder.text("log").contains("recording to"), "{}", folder.text("log"));
}

#[test]
#[ignore = "needs Xvfb"]
fn at_the_first_size_nothing_of_play_is_cut_off_in_any_world() {
    let desktop = Desktop::open(Folder::new(), "$K --source demo");
    let [width, height] = [1280, 720 - PANEL_MARGIN];
    for name in
        ["Solo", "Piano", "Strings", "Drums", "Band", "Water", "Song", "Tone", "Little or much", "Players", "Set-up"]
    {
        desktop.turn_on("Play");
        desktop.click(name);
        match name {
            "Little or much" => drop(desktop.shows("Least movement")),
            "Players" => drop(desktop.shows("MIDI channel")),
            world => desktop.is_on(world),
        }
        let nodes = desktop.nodes();
        let is_outside = |[x, y, w, h]: [i32; 4]| x + w > width || y + h > height;
        let outside: Vec<_> =
            nodes.iter().filter(|node| node.is_usable && node.role != "unknown" && is_outside(node.area)).collect();
        assert!(outside.is_empty(), "{name}: {outside:#?}");
    }
    desktop.quit();
}

#[test]
#[ignore = "needs Xvfb"]
fn when_a_film_ends_the_window_says_so_and_plays_it_again_or_another_but_a_job_ends() {
    let folder = Folder::new();
    for name in ["first.y4m", "second.y4m"] {
        folder.film(name, 1.0, |time_s| [0.2 + 0.5 * time_s, 0.5]);
    }
    folder.run("timeout 60 xvfb-run -a $K --source first.y4m --need-window --record job.wav");
    let desktop = Desktop::open(folder, "$K --source first.y4m");
    desktop.shows("has ended");
    desktop.click("Play the film again");
    eventually("it ends again", || desktop.folder.text("log").matches("first.y4m has ended").count() == 2);
    desktop.turn_on("Set-up");
    desktop.choose("Camera", "A film");
    desktop.click("second.y4m");
    desktop.click("Open");
    desktop.wait_for("second.y4m has ended");
    desktop.quit();
}

#[test]
#[ignore = "needs Xvfb"]
fn a_switch_is_learnt_from_a_key_the_mouse_or_osc_with_no_picture_at_all() {
    let (folder, sender) = (Folder::new(), Sender::new());
    folder.film("short.y4m", 0.2, |_| [0.5, 0.5]);
    let desktop = Desktop::open(folder, &format!("$K --source short.y4m --preset song --osc-in {}", sender.port));
    desktop.shows("has ended");
    desktop.click("Movement to sound");
    desktop.turn_on("Play a note");
    desktop.keys("space");
    desktop.shows("Switch 1 is 0 %");
    desktop.xdotool("keydown F5");
    desktop.shows("Switch 1 is 100 %");
    desktop.xdotool("keyup F5");
    desktop.shows("Switch 1 is 0 %");
    desktop.turn_on("Hold the note");
    desktop.point_at("The picture", [0.2, 0.3]);
    desktop.xdotool("click 3");
    desktop.shows("Switch 2 is 0 %");
    desktop.turn_on("Silence");
    for state in [1, 0] {
        sender.send("switch", &[4.into(), state.into()]);
    }
    desktop.shows("Switch 4 is 0 %");
    desktop.click("Remove: Hold the note");
    desktop.no_longer_shows("Switch 2 is");
    let routes = json!([{ "from": "switch_1", "to": "play" }, { "from": "switch_4", "to": "mute" }]);
    assert_eq!(remembered(&desktop.quit())["mapping"]["routes"], routes);
}

#[test]
#[ignore = "needs Xvfb"]
fn each_hand_is_given_a_sound_and_a_range_from_the_list() {
    let desktop = Desktop::open(Folder::new(), "$K --source demo");
    desktop.click("Players");
    desktop.choose("Instrument", "Acoustic bass");
    desktop.turn_on("Right hand");
    desktop.choose("World", "Drums");
    desktop.click("Draw their range");
    desktop.draw_area([0.5, 0.25], [0.9, 0.75]);
    desktop.click("Back");
    desktop.turn_on("Piano");
    let players = remembered(&desktop.quit())["music"]["players"].clone();
    assert_eq!(players[0], json!({ "part": "left_hand", "world": "solo", "instrument": "acoustic bass" }));
    assert!(players[1]["world"] == "drums" && players[1]["range"][0].as_f64().unwrap() > 0.49, "{players}");
}

#[test]
#[ignore = "needs Xvfb"]
fn play_takes_up_a_person_fits_the_range_and_learns_their_rest_and_their_profile_stays() {
    let folder = Folder::new();
    let profile =
        "[tracking]\nfollow = 'motion'\npoint = 'centre'\n[pitch]\nlow = 55\n[mapping]\nrange = [0.1, 0.1, 0.9, 0.9]\n";
    folder.run("mkdir -p config/kinetone/profiles");
    folder.write("config/kinetone/profiles/Ann.toml", profile);
    // Something that went quickly to and fro in one place would be learnt as background.
    folder.film("ball.y4m", 180.0, |time_s| [0.5 + 0.3 * (0.5 * time_s).sin(), 0.5]);
    let desktop = Desktop::open(folder, "$K --source ball.y4m");
    desktop.click("Little or much");
    desktop.choose("Take up from", "Ann");
    remembers(&desktop, "range = [0.1, 0.1, 0.9, 0.9]");
    desktop.click("Learn it from five seconds");
    desktop.wait_for("of the range is now rest");
    desktop.click("Back");
    desktop.click("Fit the range");
    desktop.wait_for("the range is fitted");
    let folder = desktop.quit();
    let Value::Object(set_up) = remembered(&folder) else { panic!("no settings") };
    assert!(set_up["pitch"]["low"] == 55 && set_up["session"]["name"] == "");
    let [top, least] =
        [&set_up["mapping"]["range"][1], &set_up["mapping"]["least_movement"]].map(|n| n.as_f64().unwrap());
    assert!((0.38..0.49).contains(&top) && (0.1..0.35).contains(&least), "{}", set_up["mapping"]);
    assert_eq!(folder.text("config/kinetone/profiles/Ann.toml"), profile);
}

#[test]
#[ignore = "needs Xvfb"]
fn an_address_that_is_typed_is_sent_to_and_remembered_by_the_window_alone_until_it_is_cleared() {
    let receiver = UdpSocket::bind("127.0.0.1:0").unwrap();
    receiver.set_nonblocking(true).unwrap();
    let packets = || std::iter::from_fn(|| receiver.recv(&mut [0; 2048]).ok()).count();
    let desktop = Desktop::open(Folder::new(), "$K --source demo");
    desktop.turn_on("Set-up");
    desktop.click("Other programs");
    desktop.type_into("OSC address", &receiver.local_addr().unwrap().port().to_string());
    desktop.keys("Return");
    eventually("it sends", || packets() > 0);
    let folder = desktop.quit();
    packets();
    folder.run("$K --source demo --no-window --duration 0.3 --record a.wav");
    assert_eq!(packets(), 0);
    let desktop = Desktop::open(folder, "$K --source demo");
    eventually("it sends again", || packets() > 0);
    desktop.turn_on("Set-up");
    desktop.click("Other programs");
    desktop.type_into("OSC address", "");
    desktop.keys("ctrl+a BackSpace Return");
    desktop.wait_for("no OSC is sent");
    packets();
    let folder = desktop.quit();
    assert!(packets() == 0 && !folder.text("config/kinetone/addresses.toml").contains("127"));
}

#[test]
#[ignore = "needs Xvfb and the corpus"]
fn a_hand_and_a_person_are_made_players_by_a_click_on_the_picture() {
    let folder = Folder::new();
    let clip = corpus("rooms/therapist_table.mp4");
    folder.run(&format!(
        "ffmpeg -v error -i '{clip}' -an -vf trim=end_frame=1,loop=1500:1,setpts=N/5/TB -r 5 -preset ultrafast two.mp4"
    ));
    let desktop = Desktop::open(folder, "$K --source two.mp4 --preset piano --set tracking.people=2");
    // The other three hands hold each other.
    desktop.click("The sound of: Person 1, right hand");
    desktop.is_on("Person 1, right hand");
    desktop.choose("Instrument", "Flute");
    desktop.click_within("The sound of: Person 2", [0.5, 0.25]);
    desktop.is_on("Person 2");
    desktop.choose("World", "Drums");
    let players = remembered(&desktop.quit())["music"]["players"].clone();
    assert!(
        players[0]["person"] == 1 && players[0]["part"] == "right_hand" && players[0]["instrument"] == "flute",
        "{players}"
    );
    assert_eq!(players[1], json!({ "person": 2, "world": "drums" }));
}
