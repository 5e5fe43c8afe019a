//! Live recordings against their own renders. The tests in `session::pipeline::take` do more, on simulated time.

use crate::harness::Folder;

#[test]
fn a_live_take_has_the_notes_of_its_render() {
    let folder = Folder::new();
    folder.film("ball.y4m", 4.0, |time_s| [0.5 + 0.3 * (2.0 * time_s).sin(), 0.5 + 0.35 * (5.0 * time_s).sin()]);
    for world in ["band", "piano"] {
        folder.run(&format!("$K --source ball.y4m --no-window --preset {world} --record {world}.wav"));
        folder.run(&format!("$K track {world}.csv --preset {world}.toml -o {world}-again.csv"));
        let [live, again] = ["", "-again"].map(|name| format!("{world}{name}.csv"));
        let mut notes: Vec<String> = folder.movers(&live).iter().map(|row| row["note"].clone()).collect();
        notes.dedup();
        assert!(notes.len() > 8, "{world}: {notes:?}");
        assert!(folder.text(&live) == folder.text(&again), "{world}");
    }
}
