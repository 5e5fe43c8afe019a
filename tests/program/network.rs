//! Network cameras, served on loopback by `scripts/rigs/network-camera`.

use crate::harness::{Folder, Running, eventually, number};
use crate::ordinary::folder_with_square;

const ACCOUNT: &str = "ann:hush/@hush";

struct Camera {
    server: Running,
    port: String,
}

impl Camera {
    /// What it is asked goes to the file `name`.
    fn start(folder: &Folder, name: &str, options: &str) -> Self {
        folder.write(name, "");
        let command = format!("exec \"$RIGS/network-camera\" clip.mkv {options} >{name}");
        let server = Running(folder.command(&command).spawn().unwrap());
        eventually("it listens", || folder.text(name).contains('\n'));
        Self { server, port: folder.text(name).lines().next().unwrap().into() }
    }

    fn address(&self, scheme: &str, path: &str) -> String {
        format!("'{scheme}://{ACCOUNT}@127.0.0.1:{}{path}'", self.port)
    }
}

#[test]
#[ignore = "needs Python"]
fn a_camera_is_heard_and_found_again_and_its_password_is_nowhere() {
    for (scheme, path) in [("http", "/moved"), ("http", "/ts?pwd=hush"), ("rtsp", "/video")] {
        let folder = folder_with_square();
        let camera = Camera::start(&folder, "asked", &format!("--account {ACCOUNT}"));
        let mut session =
            folder.start(&format!("$K --no-window --record s.wav --source {}", camera.address(scheme, path)));
        let moving_rows = || {
            folder.text("s.csv").lines().filter(|row| row.split(',').nth(3).is_some_and(|x| x.starts_with('0'))).count()
        };
        eventually("it is heard", || moving_rows() > 30);
        // First it hangs, and then it is switched off and on.
        camera.server.signal("STOP");
        eventually("it is missed", || folder.text("log").contains("has stopped. Waiting for the camera"));
        let options = format!("--account {ACCOUNT} --port {}", camera.port);
        drop(camera);
        let before = moving_rows();
        let _camera = Camera::start(&folder, "asked", &options);
        eventually("it is heard again", || moving_rows() > before + 30);
        session.signal("INT");
        assert_eq!(session.status(), Some(0));
        assert!(folder.text("log").contains(&format!("watching {scheme}://127.0.0.1")));
        assert!(
            ["log", "s.toml", "s.csv"].iter().all(|name| !folder.text(name).contains("hush")),
            "{}",
            folder.text("log")
        );
    }
}

#[test]
#[ignore = "needs Python"]
fn a_file_on_a_server_is_read_to_its_end_and_a_camera_until_ctrl_c() {
    let folder = folder_with_square();
    let camera = Camera::start(&folder, "asked", "");
    folder.run(&format!("$K track clip.mkv -o near.csv; $K track {} -o far.csv", camera.address("http", "/file")));
    assert_eq!(folder.text("near.csv"), folder.text("far.csv"));
    folder.run(&format!("$K --no-window --source {}", camera.address("http", "/file")));
    for scheme in ["http", "rtsp"] {
        folder.write("log", "");
        let mut render =
            folder.start(&format!("$K render {} -o s.wav --track s.csv", camera.address(scheme, "/video")));
        let has_sound = |name: &String| {
            name.starts_with('.') && folder.path(name).metadata().is_ok_and(|file| file.len() > 700_000)
        };
        eventually("two seconds are written", || folder.files().iter().any(has_sound));
        render.signal("INT");
        assert_eq!(render.status(), Some(0), "{}", folder.text("log"));
        let last_s = number(folder.csv("s.csv").last().unwrap(), "time");
        assert!(
            last_s > 2.0
                && (folder.wav("s.wav")[0].duration_s() - last_s).abs() < 1.0
                && folder.movers("s.csv").len() > 10
        );
    }
}

#[test]
#[ignore = "needs Python"]
fn no_other_address_is_opened_and_each_refusal_has_its_cause() {
    let folder = folder_with_square();
    let other = Camera::start(&folder, "other", "");
    let elsewhere = format!("http://127.0.0.1:{}/file", other.port);
    let camera = Camera::start(&folder, "asked", &format!("--account {ACCOUNT} --elsewhere {elsewhere}"));
    folder.write("list.m3u8", format!("#EXTM3U\n#EXT-X-TARGETDURATION:4\n#EXTINF:4,\n{elsewhere}\n#EXT-X-ENDLIST\n"));
    let mut cases =
        vec![(camera.address("http", "/"), "a web page"), (camera.address("http", "/list.m3u8"), "playlist")];
    for scheme in ["http", "rtsp"] {
        cases.extend([
            (camera.address(scheme, "/away"), "opened only if you give that address"),
            (camera.address(scheme, "/none"), if scheme == "http" { "404" } else { "no stream of that name" }),
            (camera.address(scheme, "/video").replace("ann", "bob"), "refuses the name or the password"),
            (camera.address(scheme, "/video").replace(&format!("{ACCOUNT}@"), ""), "NAME:PASSWORD@"),
        ]);
    }
    cases.extend([
        ("list.m3u8".into(), "playlist"),
        ("- <list.m3u8".into(), "playlist"),
        (camera.address("ftp", ""), "not with ftp"),
    ]);
    for (input, cause) in cases {
        folder.refuses(&format!("track {input} -o x.csv"), 1, cause);
        let messages =
            folder.run(&format!("http_proxy={elsewhere} fails $K track {input} -o x.csv; fails $K analyze {input}")).1;
        assert!(!messages.contains("hush"), "{messages}");
    }
    assert_eq!(folder.text("other").lines().count(), 1);
}
