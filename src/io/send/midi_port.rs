//! A live MIDI output.

use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use anyhow::Result;
use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, unbounded};
use midly::live::LiveEvent;

use super::general_midi::{GeneralMidi, Item};
use super::midi::{Message, MidiEncoder};
use super::midi_link::{Link, Port, SystemPort};
use super::{MoverSink, Played, plain_gestures};
use crate::base::mover::Movers;
use crate::sound::mapping::{Cue, Mapping};
use crate::sound::music::{FrameClock, MusicEvent};

const CHECK_EVERY: Duration = Duration::from_millis(250);

/// What the port's thread is asked to do.
enum Job {
    /// The messages of the plain voices, and the worlds' part of the frame. Without that, any world has ended.
    Frame(Vec<Message>, Option<WorldFrame>),
    Close,
}

struct WorldFrame {
    time_s: f64,
    events: Vec<MusicEvent>,
    reserved_channels: u16,
}

/// An open port that the movers play on. Dropping it ends every note.
pub struct MidiPort {
    jobs: Sender<Job>,
    notices: Receiver<String>,
    thread: Option<JoinHandle<()>>,
    encoder: MidiEncoder,
}

impl MidiPort {
    /// By any part of its name. "virtual" makes a port for other programs to connect to.
    pub fn open(name: &str) -> Result<Self> {
        Self::sending_to(Link::open(SystemPort::named(name)?, name)?)
    }

    fn sending_to(link: Link<impl Port>) -> Result<Self> {
        let (jobs, inbox) = unbounded();
        let (tell, notices) = unbounded();
        let thread = thread::Builder::new().name("midi".into()).spawn(move || run(&inbox, link, &tell))?;
        Ok(Self { jobs, notices, thread: Some(thread), encoder: MidiEncoder::default() })
    }
}

/// The port's own thread, which sends a world's events when they are due, between frames too.
fn run(jobs: &Receiver<Job>, mut link: Link<impl Port>, notices: &Sender<String>) {
    let epoch = Instant::now();
    let mut clock = FrameClock::default();
    let mut world = GeneralMidi::default();
    let mut is_open = true;
    let mut next_check = epoch + CHECK_EVERY;
    while is_open {
        if Instant::now() >= next_check {
            next_check = Instant::now() + CHECK_EVERY;
            if let Some(notice) = link.check() {
                let _ = notices.send(notice);
            }
        }
        let next_event = world.next_s().map(|next_s| epoch + Duration::from_secs_f64(next_s.max(0.0)));
        let job = jobs.recv_deadline(next_event.unwrap_or(next_check).min(next_check));
        let now_s = epoch.elapsed().as_secs_f64();
        let (mut before, mut after) = (Vec::new(), Vec::new());
        let due = match job {
            Ok(Job::Frame(plain, None)) => {
                after = plain;
                world.finish(now_s)
            }
            Ok(Job::Frame(plain, Some(WorldFrame { time_s, events, reserved_channels }))) => {
                before = plain;
                world.reserved_channels = reserved_channels;
                clock.tick(time_s, now_s);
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
            .filter_map(|(_, item)| if let Item::Message(message, _) = item { Some(message) } else { None });
        for (channel, message) in before.into_iter().chain(of_the_world).chain(after) {
            let mut bytes = Vec::with_capacity(3);
            if (LiveEvent::Midi { channel: channel.into(), message }).write_std(&mut bytes).is_ok() {
                link.send(&bytes);
            }
        }
    }
}

impl MoverSink for MidiPort {
    fn frame(&mut self, movers: &Movers, cues: &[Cue], mapping: &Mapping) {
        self.played_frame(movers, cues, mapping, Played { gestures: &plain_gestures(movers, cues), events: None });
    }

    fn played_frame(&mut self, movers: &Movers, _: &[Cue], mapping: &Mapping, played: Played) {
        let reserved_channels = mapping.reserved_channels();
        let world =
            played.events.map(|events| WorldFrame { time_s: movers.time_s, events: events.into(), reserved_channels });
        let _ = self.jobs.send(Job::Frame(self.encoder.frame(played, mapping), world));
    }

    fn take_notices(&mut self) -> Vec<String> {
        self.notices.try_iter().collect()
    }
}

impl Drop for MidiPort {
    fn drop(&mut self) {
        let _ = self.jobs.send(Job::Frame(self.encoder.finish(), None));
        let _ = self.jobs.send(Job::Close);
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;
    use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

    use super::*;
    use crate::base::mover::Mover;
    use crate::settings::{Program, Settings};
    use crate::sound::mapping::Mapper;
    use crate::sound::music::{Action, Source, Strike};

    struct Cable {
        is_plugged_in: Arc<AtomicBool>,
        sent: Sender<Vec<u8>>,
    }

    impl Port for Cable {
        fn connect(&mut self) -> Result<()> {
            anyhow::ensure!(self.is_there());
            Ok(())
        }

        fn is_there(&mut self) -> bool {
            self.is_plugged_in.load(Relaxed)
        }

        fn send(&mut self, bytes: &[u8]) {
            self.sent.send(bytes.into()).unwrap();
        }
    }

    /// With what it receives, and its plug.
    fn synthesiser() -> (MidiPort, Receiver<Vec<u8>>, Arc<AtomicBool>) {
        let (sent, received) = unbounded();
        let is_plugged_in = Arc::new(AtomicBool::new(true));
        let link = Link::open(Cable { is_plugged_in: is_plugged_in.clone(), sent }, "synth").unwrap();
        (MidiPort::sending_to(link).unwrap(), received, is_plugged_in)
    }

    #[test]
    fn a_port_that_goes_and_comes_back_is_told_of_and_set_up_again() {
        let (mut port, received, plug) = synthesiser();
        let mapping = Mapping::new(&Settings::default()).unwrap();
        let movers = Movers::of(0.0, &[Mover::at(0.5, 0.5)]);
        port.frame(&movers, Mapper::new(mapping.clone()).map(&movers), &mapping);
        let mut heard = Vec::new();
        for (is_plugged_in, notice) in [(false, "\"synth\" is gone"), (true, "\"synth\" is back")] {
            plug.store(is_plugged_in, Relaxed);
            assert!(port.notices.recv_timeout(Duration::from_secs(60)).unwrap().contains(notice));
            heard.push(received.try_iter().collect::<Vec<_>>());
        }
        // MPE's zone, which is parameter 0, 6 of the first channel.
        let zone = |sent: &[Vec<u8>]| {
            sent.windows(3).find(|set| set[..2] == [[0xb0, 101, 0], [0xb0, 100, 6]]).unwrap()[2].clone()
        };
        assert_eq!(zone(&heard[0]), zone(&heard[1]));
        assert!(heard[1].iter().all(|bytes| bytes[0] & 0xf0 != 0x90));
    }

    #[test]
    fn a_worlds_notes_begin_and_end_with_no_further_frame_and_closing_ends_the_rest() {
        let (mut port, received, _) = synthesiser();
        let note = |delay_s, source, key, length_s| MusicEvent {
            delay_s,
            section: 0,
            channel: 2,
            action: Action::Strike(Strike::new(source, key, 1.0, length_s)),
        };
        let events = [note(0.05, Source::Kit, 36, 0.05), note(0.0, Source::Program(Program(40)), 60, 600.0)];
        let played = Played { gestures: &[], events: Some(&events) };
        port.played_frame(&Movers::none(3.0), &[], &Mapping::new(&Settings::default()).unwrap(), played);
        for expected in [&[0xc2, 40][..], &[0x92, 60, 127], &[0xc9, 0], &[0x99, 36, 127], &[0x89, 36, 64]] {
            assert_eq!(received.recv_timeout(Duration::from_secs(60)).unwrap(), expected);
        }
        drop(port);
        assert_eq!(received.try_recv().unwrap(), [0x82, 60, 64]);
    }
}
