//! A real sound server, whose output is recorded.

use crate::harness::Folder;
use crate::measure::db;
use crate::waiting::WAITING;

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
            "{WAITING} (recorded s 2; kill -{signal} $SPEAKERS_SERVER_PID) & $K --source demo --no-window --duration 6 --record s.wav 2>log; kill -CONT $SPEAKERS_SERVER_PID || :"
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
    folder.write(
        "serve",
        format!("{WAITING} ln -sf \"${{PULSE_SERVER#unix:}}\" socket; told 'playing on' $1; recorded_more s 2"),
    );
    folder.run(&format!(
        "{WAITING} head -c 256 /dev/zero >cookie; PULSE_COOKIE=cookie PULSE_SERVER=unix:$PWD/socket $K --source demo --no-window --record s.wav 2>log & trap 'kill $!; wait' EXIT; told 'without sound'
        for turn in 1 2; do {SPEAKERS} --timeout 60 heard$turn.wav -- bash serve $turn; done"
    ));
    folder.whole_recording("s", 0.3);
    assert!(["heard1.wav", "heard2.wav"].iter().all(|name| folder.wav(name)[0].peak() > 0.05));
}

/// Runs a script beside a sound server. It can `plug NAME [OPTIONS]` a device in, `unplug NAME`, wait until a
/// program is `playing`, and keep what a device plays in NAME.wav with `hear NAME`.
fn with_devices(folder: &Folder, script: &str) {
    const TOOLS: &str = "
        plug() { pactl load-module module-null-sink sink_name=$1 sink_properties=device.description=$1 ${2-} >$1.module; }
        unplug() { pactl unload-module $(cat $1.module); }
        playing() { until pactl list short sink-inputs | grep -q .; do sleep 0.1; done; }
        hear() { timeout 3 parec -d $1.monitor --raw --format=float32le --rate=48000 --latency-msec=20 | sox -t f32 -r 48000 -c 2 - $1.wav; }
        trap 'kill $(jobs -p) 2>/dev/null || :; wait; cat log >&2' EXIT; : >log";
    folder.write("inside", format!("{WAITING}{TOOLS}\n{script}"));
    folder.run(&format!("{SPEAKERS} --timeout 120 heard.wav -- bash -eu inside"));
}

#[test]
#[ignore = "needs PulseAudio"]
fn waiting_for_an_absent_device_holds_no_connection_to_the_server() {
    let folder = Folder::new();
    // The ten seconds are the trial: each try for a device in them could leave a connection behind.
    with_devices(
        &folder,
        "$K --no-window --output absent --source microphones:absent --array pair:0.2 2>log &
        told 'no sound device'; told 'no sound input'; sleep 10
        for look in 1 2 3 4 5; do pactl list clients | grep -c 'name = \"Kinetone' || :; sleep 0.1; done >clients; ls /proc/$!/fd >descriptors",
    );
    assert!(
        folder.text("clients").lines().any(|count| count == "0") && folder.text("descriptors").lines().count() < 14
    );
}

#[test]
#[ignore = "needs PulseAudio"]
fn a_chosen_device_that_is_unplugged_is_waited_for_and_nothing_comes_from_the_loudspeakers() {
    let folder = Folder::new();
    with_devices(
        &folder,
        "plug phones; $K --no-window --source demo --output phones --record s.wav 2>log & playing; recorded s 1
        unplug phones; told 'phones has stopped'; recorded_more s 2; plug phones; told 'playing on phones'; hear phones",
    );
    assert!(folder.wav("phones.wav")[0].peak() > 0.02 && folder.wav("heard.wav")[0].peak() == 0.0);
}

#[test]
#[ignore = "needs PulseAudio"]
fn after_a_mono_headset_headphones_get_both_ears_and_all_frequencies() {
    let folder = Folder::new();
    with_devices(
        &folder,
        "plug headset 'rate=16000 channels=1'; pactl set-default-sink headset
        $K --no-window --source demo --preset scan --set picture.high_hz=14000 --record s.wav 2>log & playing; recorded s 1
        plug phones rate=48000; pactl set-default-sink phones; told 'playing on phones'; hear phones",
    );
    let sound = folder.wav("phones.wav");
    let loudest_lead_db = sound[0]
        .envelope(0.1)
        .iter()
        .zip(sound[1].envelope(0.1))
        .map(|(left, right)| db(left / right))
        .fold(0.0, f64::max);
    assert!(loudest_lead_db > 6.0 && sound[0].db_above(9000.0) > -15.0 && folder.wav("s.wav")[0].rate_hz == 48_000.0);
}

#[test]
#[ignore = "needs PulseAudio"]
fn a_listening_test_pauses_when_its_device_changes_and_counts_no_answer_meanwhile() {
    let folder = Folder::new();
    with_devices(
        &folder,
        "plug phones; pactl set-default-sink phones; mkfifo keys
        $K listen speed --no-window -o r.csv <keys 2>log & exec 3>keys
        told 'Trial 1 '; echo 1 >&3; told 'Trial 2 '
        unplug phones; told 'paused: the sound now comes from Null'; echo 2 >&3; told 'not counted'
        plug phones; pactl set-default-sink phones; told 'now comes from phones'; echo >&3; told 'Trial 2 ' 2
        echo 1 >&3; told 'Trial 3 '; echo q >&3; wait $!",
    );
    let rows = folder.csv("r.csv");
    assert!(rows.len() == 2 && rows[0]["answer"] == rows[1]["answer"] && rows[1]["heard"] == "true");
}

#[test]
#[ignore = "needs PulseAudio and Python"]
fn devices_that_come_and_go_leave_nothing_behind() {
    println!("{}", Folder::new().run(&format!("{SPEAKERS} heard.wav -- \"$RIGS/soak-devices\" \"$K\" 6")).0);
}

#[test]
#[ignore = "needs strace"]
fn the_thread_that_makes_the_cues_never_waits_for_the_disk() {
    let folder = Folder::new();
    let session =
        "$K --no-window --source demo --profile Ann --fit --exercise reach --set tracking.follow=motion --duration 11";
    let messages = folder.run(&format!("strace -f -Y --seccomp-bpf -e trace=fsync,fdatasync -o calls {session}")).1;
    let calls = folder.text("calls");
    assert!(messages.contains("the range is fitted") && messages.contains("saved"), "{messages}");
    assert!(
        calls.contains("<recorder> fsync") && calls.contains("<saver> f") && !calls.contains("<session> f"),
        "{calls}"
    );
}
