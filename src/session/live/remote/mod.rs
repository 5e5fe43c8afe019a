//! The thread of `--osc-in`. It rests in proportion to its work, so under a flood the system drops what is too much.

mod limits;

use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use crossbeam_channel::Sender;

use super::SharedStatus;
use super::event::{Command, Event};
use super::switches::Presser;
use super::wanted::Wanted;
use crate::io::osc_in::{OscInput, Request, messages_in};
use crate::io::store::ConfigFolder;
use crate::settings::Settings;

const LOOK_EVERY: Duration = Duration::from_millis(20);
/// Each packet earns a rest of this many times its work, which keeps the thread to a tenth of a core.
const REST_PER_WORK: u32 = 9;
/// A packet counts as at least this much work, for the system's part in it. So 5,000 a second are read at most.
const LEAST_WORK: Duration = Duration::from_micros(20);
/// Rest is saved up to the first, and cut to the second, since a thread that was held up has not worked all that time.
const REST_LIMITS: [Duration; 2] = [Duration::from_millis(5), Duration::from_secs(1)];
/// After new settings have come into force, the next wait for this many times as long as that took.
const PAUSE_PER_CHANGE: u32 = 2;
/// Each recording makes files.
const RECORDING_EVERY: Duration = Duration::from_secs(1);
/// So many wrong messages are told of at once, and after those one in each interval.
const COMPLAINTS_AT_ONCE: u32 = 30;
const COMPLAINT_EVERY: Duration = Duration::from_secs(5);

/// What has come from outside, and has not been passed on yet. Only the newest wish of each kind is kept.
pub struct Remote {
    shared: Arc<SharedStatus>,
    events: Sender<Event>,
    config: ConfigFolder,
    wanted: Wanted,
    settings: Settings,
    mute: Option<bool>,
    stops_recording: bool,
    starts_recording: bool,
    /// When the last settings were sent, until they are in force.
    changing_since: Option<Instant>,
    next_change: Instant,
    next_recording: Instant,
    next_command: Instant,
    /// When all the complaints that have been told will have been paid for.
    complaints_paid: Instant,
}

impl Remote {
    pub fn new(shared: Arc<SharedStatus>, events: Sender<Event>, wanted: Wanted) -> Self {
        let now = Instant::now();
        Self {
            shared,
            events,
            config: ConfigFolder::of_user(),
            settings: wanted.agreed().clone(),
            wanted,
            mute: None,
            stops_recording: false,
            starts_recording: false,
            changing_since: None,
            next_change: now,
            next_recording: now,
            next_command: now,
            complaints_paid: now,
        }
    }

    /// Until the session has ended.
    pub fn run(mut self, mut input: OscInput) {
        let mut rest = Duration::ZERO;
        while !self.shared.status.load().ended {
            let packet = input.receive(LOOK_EVERY);
            let began = Instant::now();
            self.wanted.catch_up(&mut self.settings, &self.shared.status.load());
            if let Some(packet) = packet {
                self.take_packet(packet, began);
            }
            self.pass_on(began);
            rest += REST_PER_WORK * began.elapsed().max(LEAST_WORK);
            if rest >= REST_LIMITS[0] {
                thread::sleep(std::mem::take(&mut rest).min(REST_LIMITS[1]));
            }
        }
    }

    fn take_packet(&mut self, packet: &[u8], now: Instant) {
        let messages = match messages_in(packet) {
            Ok(messages) => messages,
            Err(error) => return self.complain(&error, now),
        };
        for message in messages {
            if let Err(error) = Request::of(&message).and_then(|request| self.take(request)) {
                self.complain(&error, now);
            }
        }
    }

    fn take(&mut self, request: Request) -> Result<()> {
        match request {
            Request::Set(key, value) => self.settings = limits::with_setting(&self.settings, &key, &value)?,
            Request::Preset(name) => {
                // The window would save it as their profile.
                let is_a_persons = self.shared.watcher.get().is_some() && !self.settings.session.name.is_empty();
                ensure!(!is_a_persons, "a preset does not replace a person's settings");
                self.settings = limits::with_preset(&self.settings, &name, &self.config)?;
            }
            Request::Mute(is_muted) => self.mute = Some(is_muted),
            Request::Record(is_wanted) => {
                self.starts_recording = is_wanted;
                self.stops_recording |= !is_wanted;
            }
            Request::Switch(index, is_down) => self.shared.switches.set(index, Presser::Osc, is_down),
        }
        Ok(())
    }

    fn pass_on(&mut self, now: Instant) {
        let is_in_force = self.shared.status.load().patch.settings() == self.wanted.agreed();
        if let Some(since) = self.changing_since.take_if(|_| is_in_force) {
            self.next_change = now + (PAUSE_PER_CHANGE * (now - since)).clamp(LOOK_EVERY, REST_LIMITS[1]);
        }
        // The machine's own changes can keep those of this thread from ever being exactly in force.
        let is_awaited = self.changing_since.is_some_and(|since| now - since < REST_LIMITS[1]);
        if self.settings != *self.wanted.agreed() && !is_awaited && now >= self.next_change {
            self.wanted.send_from_outside(&mut self.settings, limits::keep_within);
            self.changing_since = Some(now);
        }
        if now < self.next_command {
            return;
        }
        let starts = self.starts_recording && now >= self.next_recording;
        if starts {
            self.starts_recording = false;
            self.next_recording = now + RECORDING_EVERY;
        }
        let commands = [
            self.mute.take().map(Command::MuteFromOutside),
            std::mem::take(&mut self.stops_recording).then_some(Command::RecordFromOutside(false)),
            starts.then_some(Command::RecordFromOutside(true)),
        ];
        for command in commands.into_iter().flatten() {
            self.next_command = now + LOOK_EVERY;
            let _ = self.events.send(Event::Command(command));
        }
    }

    fn complain(&mut self, error: &anyhow::Error, now: Instant) {
        if self.complaints_paid < now + COMPLAINTS_AT_ONCE * COMPLAINT_EVERY {
            self.complaints_paid = self.complaints_paid.max(now) + COMPLAINT_EVERY;
            let _ = self.events.send(Event::Command(Command::Tell(format!("OSC is refused: {error:#}"))));
        }
    }
}

#[cfg(test)]
mod tests {
    use crossbeam_channel::unbounded;
    use rosc::{OscMessage, OscPacket, OscType};

    use super::*;
    use crate::session::live::Status;
    use crate::sound::engine::Patch;

    #[test]
    fn ten_seconds_of_a_flood_pass_on_few_changes_recordings_and_complaints_and_the_last_wish_stands() {
        let patch = Patch::new(&Settings::default()).unwrap();
        let shared = Arc::new(SharedStatus::new(Status::new(patch.clone(), 1)));
        let ((events, told), (patcher, changes)) = (unbounded(), unbounded());
        let mut remote = Remote::new(shared.clone(), events, Wanted::new(Settings::default(), patcher));
        let start = Instant::now();
        let mut seeds = Vec::new();
        for ms in 0..10_100 {
            let now = start + Duration::from_millis(ms as u64);
            let messages: [(&str, Vec<OscType>); 4] = [
                ("set", vec!["music.seed".into(), ms.into()]),
                ("record", vec![(ms % 2).into()]),
                ("mute", vec![(ms % 2).into()]),
                ("junk", vec![]),
            ];
            for (address, args) in messages.into_iter().filter(|_| ms < 10_000) {
                let message = OscPacket::Message(OscMessage { addr: format!("/kinetone/{address}"), args });
                remote.take_packet(&rosc::encoder::encode(&message).unwrap(), now);
            }
            remote.pass_on(now);
            for settings in changes.try_iter() {
                seeds.push(settings.music.seed);
                shared.status.store(Arc::new(Status::new(patch.changed_to(&settings).unwrap(), 1)));
            }
        }
        assert!(seeds.len() <= 500 && seeds.last() == Some(&9999), "{} end with {:?}", seeds.len(), seeds.last());
        let commands: Vec<Event> = told.try_iter().collect();
        let count = |is_it: fn(&Command) -> bool| {
            commands.iter().filter(|event| matches!(event, Event::Command(command) if is_it(command))).count()
        };
        assert!((1..=11).contains(&count(|command| matches!(command, Command::RecordFromOutside(true)))));
        assert!((30..=33).contains(&count(|command| matches!(command, Command::Tell(_)))));
        assert!(commands.len() < 1100, "{}", commands.len());
    }
}
