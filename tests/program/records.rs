//! Nothing of a person's is lost or misplaced, and no stored file can exhaust the machine.

use crate::harness::{Folder, eventually};

const LIVE: &str = "--source demo --no-window";

#[test]
fn a_name_that_cannot_be_stored_is_refused_before_the_session() {
    let folder = Folder::new();
    let long = "n".repeat(61);
    for option in [format!("--profile {long}"), format!("--set session.name={long}")] {
        folder.refuses(&format!("{LIVE} --exercise reach {option}"), 2, "1 to 60 characters");
    }
}

#[test]
fn an_accent_is_the_same_in_either_encoding() {
    let folder = Folder::new();
    folder.run("mkdir -p config/kinetone/profiles; echo 'pitch.low = 50' >config/kinetone/profiles/Zo\u{eb}.toml");
    let settings = folder.json("$K settings --json --profile zoe\u{308}");
    assert!(settings["pitch"]["low"] == 50 && settings["session"]["name"] == "Zo\u{eb}", "{settings}");
    // Sixty letters, which are 120 characters as they are typed here.
    folder.run(&format!("$K {LIVE} --duration 0.2 --exercise reach --profile {}", "e\u{308}".repeat(60)));
    assert!(folder.path("config/kinetone/people").join("\u{eb}".repeat(60)).is_dir());
}

#[test]
fn a_fit_that_cannot_be_saved_is_a_failure() {
    let folder = Folder::new();
    folder.film("hand.y4m", 9.5, |time_s| [0.3, 0.6 + 0.1 * (2.0 * time_s).sin()]);
    folder.run("mkdir -p config/kinetone; touch config/kinetone/profiles");
    let messages = folder.run("fails $K --source hand.y4m --no-window --profile Ann --fit").1;
    assert!(messages.contains("the fitted range is in use, but is not saved"), "{messages}");
}

#[test]
fn a_start_brings_back_what_a_release_left_hidden() {
    let folder = Folder::new();
    let own = "config/kinetone/people/Ann";
    folder.run(&format!(
        "mkdir -p {own}/.kinetone-removed-Ab12Cd; echo notes >{own}/.kinetone-removed-Ab12Cd/notes.toml"
    ));
    let messages = folder.run(&format!("$K {LIVE} --duration 0.1 --record s.wav")).1;
    assert!(messages.contains("1 hidden file is back in"), "{messages}");
    assert_eq!(folder.run(&format!("ls -A {own}")).0, "notes.toml\n");
}

#[cfg(target_os = "linux")]
#[test]
#[ignore = "needs Python"]
fn a_disk_that_stalls_while_a_recording_starts_holds_up_nothing() {
    let folder = Folder::new();
    folder.write("still.toml", "targets = [[0, 0]]\nradius = 0.01\ntimeout_s = 1\n");
    // A person's lock is the first file that their recording opens.
    folder.run(&format!("$K {LIVE} --profile Ann --exercise still.toml --duration 0.1; rm -r config/kinetone/people"));
    let lock = std::fs::read_dir(folder.path("config/kinetone/locks")).unwrap().next().unwrap().unwrap().path();
    // While another process has a lease on a file, opening it for writing waits.
    let lease = "import fcntl, signal, sys, time; signal.signal(signal.SIGIO, signal.SIG_IGN); file = open(sys.argv[1]); \
                 fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_RDLCK); open('leased', 'w'); time.sleep(600)";
    let disk = crate::harness::Running(
        folder.command(&format!("exec python3 -c \"{lease}\" {}", lock.display())).spawn().unwrap(),
    );
    eventually("the disk has stalled", || folder.path("leased").exists());
    let mut session = folder.start(&format!("$K {LIVE} --profile Ann --exercise still.toml"));
    eventually("the exercise is over", || folder.text("log").contains("missed"));
    assert!(!folder.path("config/kinetone/people").exists(), "the session waited for the disk");
    drop(disk);
    assert_eq!(session.status(), Some(0));
    let sound = folder.run("ls config/kinetone/people/Ann/*.wav").0;
    assert!(folder.whole_recording(sound.trim().trim_end_matches(".wav"), 0.5) > 0.9);
    assert!(!folder.text("log").contains("of silence") && !folder.path("kinetone-demo.wav").exists());
}

#[test]
fn a_recordings_changes_and_events_have_limits() {
    let folder = Folder::new();
    folder.run("cp \"$PROJECT\"/tests/samples/changed.* .");
    let render = "render changed.csv --preset changed.toml -o again.wav";
    let setting = |time: &str, items: usize| {
        format!(
            "{{\"time\":{time},\"change\":\"setting\",\"key\":\"pitch.low\",\"from\":40,\"to\":[{}0]}}\n",
            "0,".repeat(items)
        )
    };
    for (changes, cause) in [
        (setting("1", 5_000_000), "line 1 is longer than the limit of 8 MiB"),
        (setting("1", 1_000_000), "line 1: it is longer than the limit of 64 KiB"),
        (setting("1e308", 0), "line 1: time is 1e308, beyond the limit"),
    ] {
        folder.write("changed.changes.jsonl", changes);
        folder.refuses(render, 1, cause);
    }
    let exercise = format!("{}kind = \"raise\"", "# a long comment\n".repeat(10_000));
    folder.write(
        "changed.changes.jsonl",
        format!("\u{feff}{}\r\n", serde_json::json!({"time": 0, "change": "exercise", "toml": exercise})),
    );
    folder.run(&format!("$K {render} --track again.csv"));
    assert_eq!(folder.csv("again.events.csv")[0]["exercise"], "raise");

    for (row, cause) in
        [("1e308,hit,1,0.5", "time is 1e308"), ("-1e308,target,1,0.5", "time is -1e308"), ("1,hit,1,1e39", "x is 1e39")]
    {
        folder.write("changed.events.csv", format!("time,event,target,x\n{row}\n"));
        folder.refuses("report changed.csv", 1, &format!("line 2: {cause}, beyond the limit"));
    }
    folder.run("sed '2s/0.000,false/1e308,false/' \"$PROJECT\"/tests/samples/results.csv >results.csv");
    folder.refuses("listen results.csv", 1, "line 2: reaction_time is 1e308, beyond the limit");
}

#[test]
fn a_preset_of_any_shape_is_refused_in_little_time_and_memory() {
    let folder = Folder::new();
    let keys = |value: &str| (0..250_000).map(|number| format!("k{number} = {value}\n")).collect::<String>();
    for (preset, cause) in [
        (keys("1"), "line 1: there is no setting \"k0\""),
        (keys("0,5"), "line "),
        (format!("[{}]\n{}", "s".repeat(500_000), keys("1")), "longer than the limit of 200 bytes"),
    ] {
        folder.write("huge.toml", preset);
        // Seconds of the processor's time, which a busy machine does not use up.
        let message = folder.run("ulimit -t 20 -v 2000000; fails $K settings --preset huge.toml").1;
        assert!(message.contains(cause) && message.len() < 300, "{message}");
    }
}
