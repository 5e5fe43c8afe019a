//! `--osc-in`, sent to from this machine.

use std::net::UdpSocket;

use rosc::{OscMessage, OscPacket, OscType};

use crate::harness::{Folder, Running, eventually};

/// Sends to a port that was free.
pub struct Sender {
    socket: UdpSocket,
    pub port: u16,
}

impl Sender {
    pub fn new() -> Self {
        let bind = || UdpSocket::bind("127.0.0.1:0").unwrap();
        Self { socket: bind(), port: bind().local_addr().unwrap().port() }
    }

    fn send_bytes(&self, bytes: &[u8]) {
        self.socket.send_to(bytes, ("127.0.0.1", self.port)).unwrap();
    }

    pub fn send(&self, address: &str, args: &[OscType]) {
        let message = OscMessage { addr: format!("/kinetone/{address}"), args: args.into() };
        self.send_bytes(&rosc::encoder::encode(&OscPacket::Message(message)).unwrap());
    }
}

fn listening(arguments: &str) -> (Folder, Running, Sender) {
    let (folder, sender) = (Folder::new(), Sender::new());
    let program = folder.start(&format!("$K --source demo --no-window --osc-in {} {arguments}", sender.port));
    told(&folder, &format!("listening for OSC on 127.0.0.1:{}", sender.port));
    (folder, program, sender)
}

fn told(folder: &Folder, words: &str) {
    eventually(words, || folder.text("log").contains(words));
}

#[test]
fn it_changes_the_sound_and_records_but_names_no_file_or_person_and_is_no_louder() {
    let (folder, mut program, sender) = listening("--set output.volume_db=-12 --record first.wav");
    folder.write("mine.toml", "pitch.low = 50");
    sender.send("preset", &["theremin".into()]);
    sender.send("set", &["output.volume_db".into(), 18.0f32.into()]);
    sender.send("set", &["pitch.high".into(), 70.0f32.into()]);
    for (address, args, refusal) in [
        ("preset", vec!["mine.toml".into()], "no built-in or saved preset \"mine.toml\""),
        ("set", vec!["pitch.scale".into(), "mine.toml".into()], "and no file"),
        ("set", vec!["session.name".into(), "Ann".into()], "session.name is set only at the machine"),
    ] {
        sender.send(address, &args);
        told(&folder, refusal);
    }
    eventually("the change is recorded", || folder.text("first.changes.jsonl").contains("pitch.high"));
    sender.send("record", &[0.into()]);
    sender.send("record", &[1.into()]);
    told(&folder, "recording to kinetone-");
    program.signal("TERM");
    assert_eq!(program.status(), Some(0), "{}", folder.text("log"));
    let settings = folder.json("$K settings --json --preset kinetone-*.toml");
    assert_eq!(
        settings,
        folder.json("$K settings --json --preset theremin --set pitch.high=70 --set output.volume_db=-12")
    );
}

#[test]
fn after_a_flood_of_junk_it_has_said_little_and_still_obeys() {
    let (folder, mut program, sender) = listening("");
    let mut random = fastrand::Rng::with_seed(1);
    for at in 0..20_000 {
        sender.send_bytes(&(0..random.usize(..200)).map(|_| random.u8(..)).collect::<Vec<u8>>());
        sender.send("set", &[format!("no.such_{at}").into(), 1.into()]);
    }
    eventually("it records", || {
        sender.send("record", &[1.into()]);
        folder.text("log").contains("recording to")
    });
    program.signal("TERM");
    assert_eq!(program.status(), Some(0));
    let log = folder.text("log");
    assert!((30..60).contains(&log.matches("OSC is refused").count()), "{log}");
}

#[test]
fn a_port_that_is_wrong_or_taken_is_refused() {
    let folder = Folder::new();
    folder.refuses("--source demo --no-window --osc-in 70000", 2, "PORT from 1 to 65535");
    let taken = UdpSocket::bind("127.0.0.1:0").unwrap();
    let port = taken.local_addr().unwrap().port();
    folder.refuses(&format!("--source demo --no-window --osc-in {port}"), 1, "cannot listen for OSC");
}
