//! A live MIDI output, through midir.

use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, bail};
use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, unbounded};
use midir::MidiOutput;
use midly::live::LiveEvent;

use super::MoverSink;
use super::general_midi::{GeneralMidi, Item};
use super::midi::{Message, MidiEncoder};
use crate::base::console::quietly;
use crate::base::mover::Movers;
use crate::base::text;
use crate::sound::mapping::{Cue, Mapping};
use crate::sound::music::{FrameClock, MusicEvent};

const CLIENT: &str = "Kinetone";

fn system() -> Result<MidiOutput> {
    quietly(|| MidiOutput::new(CLIENT)).map_err(|_| {
        anyhow!(
            "MIDI is not available on this system{}",
            if cfg!(target_os = "linux") { "; try `sudo modprobe snd-seq`" } else { "" }
        )
    })
}

fn names(system: &MidiOutput) -> Vec<String> {
    system.ports().iter().map(|port| system.port_name(port).unwrap_or_default()).collect()
}

pub fn midi_port_names() -> Vec<String> {
    system().map(|system| names(&system)).unwrap_or_default()
}

/// What the port's thread is asked to do.
enum Job {
    /// Those of the voices. They end a world.
    Messages(Vec<Message>),
    /// With the time of their frame.
    World(f64, Vec<MusicEvent>),
    Close,
}

/// An open port that the movers play on. Dropping it ends every note.
pub struct MidiPort {
    jobs: Sender<Job>,
    thread: Option<JoinHandle<()>>,
    encoder: MidiEncoder,
}

impl MidiPort {
    /// By any part of its name. "virtual" makes a port for other programs to connect to.
    pub fn open(name: &str) -> Result<Self> {
        let system = system()?;
        let names = names(&system);
        let ports = system.ports();
        let connected =
            match names.iter().zip(&ports).find(|(known, _)| known.to_lowercase().contains(&name.to_lowercase())) {
                #[cfg(unix)]
                _ if name == "virtual" => midir::os::unix::VirtualOutput::create_virtual(system, CLIENT),
                Some((_, port)) => system.connect(port, CLIENT),
                None if names.is_empty() => bail!("there is no MIDI port called {}, nor any other", text::quoted(name)),
                None => bail!("there is no MIDI port called {}; there is {}", text::quoted(name), names.join(", ")),
            };
        let mut connection =
            connected.map_err(|error| anyhow!("the MIDI port {} cannot be opened: {error}", text::quoted(name)))?;
        Self::sending_to(move |bytes| {
            let _ = connection.send(bytes);
        })
    }

    fn sending_to(send: impl FnMut(&[u8]) + Send + 'static) -> Result<Self> {
        let (jobs, inbox) = unbounded();
        let thread = thread::Builder::new().name("midi".into()).spawn(move || run(&inbox, send))?;
        Ok(Self { jobs, thread: Some(thread), encoder: MidiEncoder::default() })
    }
}

/// The port's own thread, which sends a world's events when they are due, between frames too.
fn run(jobs: &Receiver<Job>, mut send: impl FnMut(&[u8])) {
    let epoch = Instant::now();
    let mut clock = FrameClock::default();
    let mut world = GeneralMidi::default();
    let mut is_open = true;
    while is_open {
        let job = match world.next_s() {
            Some(next_s) => jobs.recv_deadline(epoch + Duration::from_secs_f64(next_s.max(0.0))),
            None => jobs.recv().map_err(RecvTimeoutError::from),
        };
        let now_s = epoch.elapsed().as_secs_f64();
        let mut messages = Vec::new();
        let due = match job {
            Ok(Job::Messages(plain)) => {
                messages = plain;
                world.finish(now_s)
            }
            Ok(Job::World(frame_s, events)) => {
                clock.tick(frame_s, now_s);
                for event in events {
                    world.add(clock.time_of(event.delay_s), event);
                }
                world.take_until(now_s)
            }
            Err(RecvTimeoutError::Timeout) => world.take_until(now_s),
            Ok(Job::Close) | Err(RecvTimeoutError::Disconnected) => {
                is_open = false;
                world.finish(now_s)
            }
        };
        let of_the_world = due
            .into_iter()
            .filter_map(|(_, item)| if let Item::Message(message) = item { Some(message) } else { None });
        for (channel, message) in of_the_world.chain(messages) {
            let mut bytes = Vec::with_capacity(3);
            if (LiveEvent::Midi { channel: channel.into(), message }).write_std(&mut bytes).is_ok() {
                send(&bytes);
            }
        }
    }
}

impl MoverSink for MidiPort {
    fn frame(&mut self, movers: &Movers, cues: &[Cue], mapping: &Mapping) {
        let _ = self.jobs.send(Job::Messages(self.encoder.frame(movers, cues, mapping)));
    }

    fn frame_of_a_world(&mut self, movers: &Movers, _: &[Cue], _: &Mapping, events: &[MusicEvent]) {
        let last = self.encoder.make_way();
        if !last.is_empty() {
            let _ = self.jobs.send(Job::Messages(last));
        }
        let _ = self.jobs.send(Job::World(movers.time_s, events.into()));
    }
}

impl Drop for MidiPort {
    fn drop(&mut self) {
        let _ = self.jobs.send(Job::Messages(self.encoder.finish()));
        let _ = self.jobs.send(Job::Close);
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::settings::{Program, Settings};
    use crate::sound::music::{Action, Source, Strike};

    #[test]
    fn a_worlds_notes_begin_and_end_with_no_further_frame_and_closing_ends_the_rest() {
        let (sent, received) = unbounded();
        let mut port = MidiPort::sending_to(move |bytes| sent.send(bytes.to_vec()).unwrap()).unwrap();
        let note = |delay_s, source, key, length_s| MusicEvent {
            delay_s,
            seat: 2,
            action: Action::Strike(Strike::new(source, key, 1.0, length_s)),
        };
        let events = [note(0.05, Source::Kit, 36, 0.05), note(0.0, Source::Program(Program(40)), 60, 600.0)];
        port.frame_of_a_world(&Movers::none(3.0), &[], &Mapping::new(&Settings::default()).unwrap(), &events);
        for expected in [&[0xc2, 40][..], &[0x92, 60, 127], &[0xc9, 0], &[0x99, 36, 127], &[0x89, 36, 64]] {
            assert_eq!(received.recv_timeout(Duration::from_secs(60)).unwrap(), expected);
        }
        drop(port);
        assert_eq!(received.try_recv().unwrap(), [0x82, 60, 64]);
    }
}
