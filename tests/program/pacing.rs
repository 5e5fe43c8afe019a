//! Sources that pause, burst or repeat frames, and sound servers and proxies that are not as expected.

use crate::harness::{Folder, eventually, number};

const UNEVEN: &str = "python3 \"$PROJECT/tests/support/uneven_source.py\"";
const MOTION: &str = "--set tracking.follow=motion --set tracking.mirror=false";
const FILM_S: f64 = 5.0;

/// For each row of the ball: when it was filmed, and how much later than the first it was heard.
fn delays(folder: &Folder, track: &str) -> Vec<(f64, f64)> {
    let filmed_s = |x: f64| (320.0 * x - 18.0) / 280.0 * FILM_S;
    let rows = folder.movers(track).into_iter().map(|row| (filmed_s(number(&row, "x")), number(&row, "time")));
    rows.map(|(filmed_s, heard_s)| (filmed_s, heard_s - filmed_s)).collect()
}

/// The median delay of the rows that were filmed in this time.
fn delay_s(delays: &[(f64, f64)], from_s: f64, to_s: f64) -> f64 {
    let within = delays.iter().filter(|(filmed_s, _)| (from_s..to_s).contains(filmed_s));
    let mut within: Vec<f64> = within.map(|(_, delay_s)| *delay_s).collect();
    assert!(within.len() >= 5, "little was heard of {from_s} to {to_s} s: {delays:?}");
    within.sort_by(f64::total_cmp);
    within[within.len() / 2]
}

#[test]
#[ignore = "needs Python"]
fn a_pipe_goes_on_after_a_pause_and_catches_up_after_a_burst() {
    for (manner, added_s) in [("pause", 1.5), ("burst", 0.0)] {
        let folder = Folder::new();
        folder.run(&format!("{UNEVEN} y4m 25 {FILM_S} {manner} | $K --no-window --source - --record s.wav {MOTION}"));
        let delays = delays(&folder, "s.csv");
        let late_s = delay_s(&delays, 4.0, 5.0);
        assert!((late_s - added_s).abs() < 0.5, "{manner}: {delays:?}");
        if manner == "pause" {
            assert!((delay_s(&delays, 1.2, 2.0) - late_s).abs() < 0.2, "{delays:?}");
        }
    }
}

#[test]
#[ignore = "needs Python"]
fn a_burst_of_fast_mjpeg_with_a_length_of_nothing_keeps_its_true_times() {
    let folder = Folder::new();
    let _camera = folder.start(&format!("{UNEVEN} mjpeg 120 {FILM_S} burst >port"));
    eventually("it listens", || folder.text("port").contains('\n'));
    folder.run(&format!("$K track http://127.0.0.1:{}/ -o t.csv {MOTION}", folder.text("port").trim()));
    let delays = delays(&folder, "t.csv");
    for (from_s, to_s) in [(0.3, 1.0), (1.0, 1.7), (1.7, 2.5), (4.0, 5.0)] {
        assert!(delay_s(&delays, from_s, to_s).abs() < 0.2, "from {from_s} s: {delays:?}");
    }
}

#[test]
fn a_smooth_reach_is_smooth_in_a_film_that_repeats_frames() {
    let folder = Folder::new();
    let share = "(st(0,clip((t-0.5)/2,0,1));10*ld(0)^3-15*ld(0)^4+6*ld(0)^5)";
    for (camera, filter) in [(25, "fps=30"), (12, "fps=60"), (30, "select='gt(random(0),0.2)',fps=30")] {
        folder.run(&format!(
            "ffmpeg -v error -y -f lavfi -i \"color=0x707880:s=1280x96:r={camera}:d=3[b];color=0xe02020:s=96x96:r={camera}:d=3[m];\
             [b][m]overlay=x='200+760*{share}',scale=320:24,pad=320:180:0:78:0x707880,{filter}\" -preset veryfast -crf 20 in.mp4"
        ));
        // The motion follower's place settles on the glove as it takes hold, which may count as a peak of its own.
        for (follower, most_peaks) in [("'tracking.colour=#e02020'", 1.0), ("tracking.follow=motion", 2.0)] {
            let report = folder.json(&format!("$K track in.mp4 --set {follower} -o t.csv; $K report t.csv --json"));
            let movements = report["sessions"][0]["movements"].as_array().unwrap();
            // The motion follower may first take hold of a slow start for a moment, in any film.
            let movements: Vec<_> = movements.iter().filter(|one| one["distance"].as_f64() > Some(0.1)).collect();
            let measure = |name: &str| movements[0][name].as_f64().unwrap();
            assert!(
                movements.len() == 1
                    && measure("speed_peaks") <= most_peaks
                    && measure("sparc") > -1.6
                    && (measure("peak_speed") - 0.99).abs() < 0.06,
                "{camera} {filter} {follower}: {movements:?}"
            );
        }
    }
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs PulseAudio"]
fn a_television_hides_no_device_and_the_server_is_found_by_any_of_its_names() {
    let folder = Folder::new();
    for environment in ["PULSE_SERVER=$socket", "PULSE_SERVER= PULSE_RUNTIME_PATH=$PWD"] {
        folder.write(
            "inside",
            format!(
                "pactl load-module module-null-sink sink_name=tv \"formats='pcm;truehd-iec61937'\"
                 socket=${{PULSE_SERVER#unix:}}; ln -sf $socket native
                 ALSA_CONFIG_PATH=/dev/null {environment} $K --source demo --no-window --duration 1"
            ),
        );
        folder.run("\"$RIGS/with-speakers\" heard.wav -- bash -e inside");
        assert!(folder.wav("heard.wav")[0].peak() > 0.01, "{environment}");
    }
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs PulseAudio"]
fn alsa_plays_when_the_sound_server_cannot_be_used() {
    let folder = Folder::new();
    let broken = std::os::unix::net::UnixListener::bind(folder.path("broken")).unwrap();
    std::thread::spawn(move || {
        for connection in broken.incoming() {
            drop(connection);
        }
    });
    folder.write(
        "inside",
        "echo \"pcm.default { type pulse server \\\"$PULSE_SERVER\\\" }\" >alsa.conf
         ALSA_CONFIG_PATH=$PWD/alsa.conf PULSE_SERVER=unix:$PWD/broken $K --source demo --no-window --duration 2",
    );
    folder.run("\"$RIGS/with-speakers\" heard.wav -- bash -e inside");
    assert!(folder.wav("heard.wav")[0].peak() > 0.01);
}

#[test]
fn the_models_are_never_fetched_round_a_proxy() {
    use std::io::{BufRead, BufReader};
    use std::net::TcpListener;

    let folder = Folder::new();
    let [mirror, proxy] = [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
    let [mirror_at, proxy_at] = [&mirror, &proxy].map(|listener| listener.local_addr().unwrap());
    let fetch = |more: &str| {
        format!(
            "unset {{no,http,https,all}}_proxy {{NO,HTTP,HTTPS}}_PROXY; ALL_PROXY=socks5://{proxy_at} {more} \
             KINETONE_MODELS_URL=https://{mirror_at} fails $K models --get --set tracking.models=m"
        )
    };
    assert!(folder.run(&fetch("")).1.contains("ALL_PROXY names no HTTP proxy"));
    let asked = std::thread::spawn(move || BufReader::new(proxy.accept().unwrap().0).lines().next().unwrap().unwrap());
    folder.run(&fetch(&format!("HTTPS_PROXY=http://{proxy_at}")));
    mirror.set_nonblocking(true).unwrap();
    assert!(mirror.accept().is_err());
    assert!(asked.join().unwrap().starts_with(&format!("CONNECT {mirror_at} ")));
}
