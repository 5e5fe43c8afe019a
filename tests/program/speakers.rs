//! A real sound server, whose output is recorded.

use crate::harness::Folder;

const SPEAKERS: &str = "\"$RIGS/with-speakers\"";

/// That the program itself leaves no gap, at any size, is shown on simulated time by the tests of `io::speakers`.
#[test]
#[ignore = "needs PulseAudio"]
fn at_some_size_of_buffer_the_server_plays_exactly_what_is_recorded() {
    // A busy machine can starve the server itself, which only a larger buffer cures.
    let clean = [512, 1024, 2048, 4096].into_iter().any(|frames| {
        let folder = Folder::new();
        let result = folder.json(&format!("{SPEAKERS} heard.wav -- $K --source demo --no-window --duration 5 --record s.wav --set output.bits=32 --set output.buffer={frames} --json"));
        assert!(result["stats"]["latency_ms"]["p50"].is_f64() && result["stats"]["device_latency_ms"].is_f64());
        assert_eq!(folder.whole_recording("s", 0.3), 5.0);
        // Once it has faded in, the two are the same sample for sample.
        let (heard, recorded) = (folder.wav("heard.wav").remove(0), folder.wav("s.wav")[0].between(0.8, 4.9));
        let is_heard = |part: &[f32]| {
            heard.samples.windows(part.len()).any(|window| window.iter().zip(part).all(|(a, b)| (a - b).abs() < 1e-6))
        };
        // Stalls break a few twentieths of a second. A fault at this size of buffer would break most of them.
        let broken = recorded.samples.chunks(2400).filter(|part| !is_heard(part)).count();
        assert!(broken * 2400 < recorded.samples.len() / 2, "{broken} parts are broken at {frames} frames");
        is_heard(&recorded.samples)
    });
    assert!(clean);
}

#[test]
#[ignore = "needs PulseAudio"]
fn one_speaker_gets_both_ears_and_eight_get_two() {
    let folder = Folder::new();
    for count in [1, 8] {
        folder.run(&format!(
            "{SPEAKERS} --channels {count} heard.wav -- $K --source demo --no-window --duration 1 --output null"
        ));
        let sounding: Vec<bool> = folder.wav("heard.wav").iter().map(|channel| channel.peak() > 0.01).collect();
        assert_eq!(sounding, (0..count).map(|channel| channel < 2).collect::<Vec<_>>());
    }
}

#[test]
#[ignore = "needs PulseAudio"]
fn a_server_that_dies_or_hangs_leaves_the_recording_whole_and_in_time() {
    for signal in ["KILL", "STOP"] {
        let folder = Folder::new();
        let script = format!(
            "(sleep 2; kill -{signal} $SPEAKERS_SERVER_PID) & $K --source demo --no-window --duration 6 --record s.wav 2>log; kill -CONT $SPEAKERS_SERVER_PID || :"
        );
        folder.write("inside", script);
        folder.run(&format!("{SPEAKERS} --timeout 60 heard.wav -- bash -e inside"));
        assert_eq!(folder.whole_recording("s", 0.3), 6.0);
        // The loss is told once, between the start and the end. On a busy machine the buffer may grow before it.
        let log = folder.text("log");
        let told: Vec<&str> = log.lines().filter(|line| !line.contains("buffer is now")).collect();
        assert!(matches!(told[..], [_, loss, _] if loss.contains("has stopped")), "{log}");
    }
}

#[test]
#[ignore = "needs PulseAudio"]
fn a_device_that_comes_late_or_comes_back_is_taken_up() {
    let folder = Folder::new();
    // The program's socket is a link, which is pointed at one server and then at the next.
    folder.write("serve", "ln -sf \"${PULSE_SERVER#unix:}\" socket; until [ $(grep -c 'playing on' log) -ge $1 ]; do sleep 0.1; done; sleep 1");
    folder.run(&format!(
        "head -c 256 /dev/zero >cookie; PULSE_COOKIE=cookie PULSE_SERVER=unix:$PWD/socket $K --source demo --no-window --record s.wav 2>log & trap 'kill $!; wait' EXIT; sleep 1
        for turn in 1 2; do {SPEAKERS} --timeout 60 heard$turn.wav -- bash serve $turn; done"
    ));
    folder.whole_recording("s", 0.3);
    assert!(["heard1.wav", "heard2.wav"].iter().all(|name| folder.wav(name)[0].peak() > 0.05));
}
