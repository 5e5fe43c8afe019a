//! A person's profile and folder, from the command line.

use crate::harness::Folder;

#[test]
fn an_exercise_goes_to_the_persons_folder_and_a_fit_saves_only_the_range() {
    let folder = Folder::new();
    folder.film("hand.y4m", 9.5, |time_s| [0.3, 0.6 + 0.1 * (2.0 * time_s).sin()]);
    folder.run("mkdir -p config/kinetone/profiles; echo 'pitch.low = 50' >config/kinetone/profiles/A%2FB.toml");
    folder.run("$K --source hand.y4m --no-window --profile a/b --set pitch.low=40 --fit --exercise reach");
    let session = &folder.json("$K report config/kinetone/people/A%2FB/Reach-*.csv --json")["sessions"][0];
    assert_eq!(session["person"], "A/B");
    let settings = folder.json("$K settings --profile a/b --json");
    assert!(settings["pitch"]["low"] == 50 && settings["mapping"]["range"][1].as_f64().unwrap() > 0.4, "{settings}");
}
