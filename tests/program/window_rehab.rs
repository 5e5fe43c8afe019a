//! A person's history and recordings, in the window.

use crate::desktop::Desktop;
use crate::harness::Folder;

fn shows_none(desktop: &Desktop, words: &str) -> bool {
    desktop.nodes().iter().all(|node| !node.words().contains(words))
}

#[test]
#[ignore = "needs Xvfb"]
fn history_has_the_side_and_the_goal_but_no_false_start_and_recordings_has_no_other_patient() {
    let folder = Folder::new();
    folder.run("$K --source demo --no-window --profile Ann --exercise reach --duration 0.5");
    // It has been stopped at once. The same files then become a whole session of an earlier day.
    let events = "time,person,exercise,event,target,x,y,radius,planned,part,goal,goal_unit,goal_from,hold_s\n\
                  0,Ann,Raise,start,1,0.5,0.5,0.1,5,left_hand,52,degrees,fit,0.25\n\
                  3,Ann,Raise,hit,1,0.5,0.5,0.1,,,,,,\n\
                  9,Ann,Raise,end,2,0.5,0.5,0.1,5,left_hand,52,degrees,fit,0.25\n";
    let earlier = "config/kinetone/people/Ann/Raise-2026-01-05-093000";
    folder.run(&format!("for end in wav csv; do cp config/kinetone/people/Ann/Reach-*[0-9].$end {earlier}.$end; done"));
    folder.write(&format!("{earlier}.events.csv"), events);
    folder.run("echo 0.5,Ann,Reach,end,1,0.5,0.5,0.1 >>$(ls config/kinetone/people/Ann/Reach-*.events.csv)");

    let desktop = Desktop::open(folder, "$K --source demo --profile Bob");
    desktop.keys("r");
    desktop.wait_for("recording to");
    desktop.keys("r");
    desktop.wait_for("saved");
    desktop.type_into("Name", "Ann");
    desktop.keys("Return");
    desktop.wait_for("a new profile for Ann");
    desktop.click("History");
    desktop.shows("Show false starts (1)");
    desktop.shows("Raise, left hand: 1 of 5, stopped early; goal 52\u{b0}");
    assert!(shows_none(&desktop, "Reach: 0 of 10"));
    desktop.click("Show false starts");
    desktop.shows("Reach: 0 of 10");
    desktop.click("Close");
    desktop.turn_on("Recordings");
    desktop.shows("Ann: Raise");
    assert!(shows_none(&desktop, "Bob"));
    desktop.quit();
}
