//! A live MIDI output, through midir.

use anyhow::{Result, anyhow, bail};
use midir::{MidiOutput, MidiOutputConnection};
use midly::live::LiveEvent;

use super::MoverSink;
use super::midi::{Message, MidiEncoder};
use crate::base::console::quietly;
use crate::base::mover::Movers;
use crate::base::text;
use crate::sound::mapping::{Cue, Mapping};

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

/// An open port that the movers play on. Dropping it ends every note.
pub struct MidiPort {
    connection: MidiOutputConnection,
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
        let connection =
            connected.map_err(|error| anyhow!("the MIDI port {} cannot be opened: {error}", text::quoted(name)))?;
        Ok(Self { connection, encoder: MidiEncoder::default() })
    }

    fn send(&mut self, messages: Vec<Message>) {
        for (channel, message) in messages {
            let mut bytes = Vec::with_capacity(3);
            if (LiveEvent::Midi { channel: channel.into(), message }).write_std(&mut bytes).is_ok() {
                let _ = self.connection.send(&bytes);
            }
        }
    }
}

impl MoverSink for MidiPort {
    fn frame(&mut self, movers: &Movers, cues: &[Cue], mapping: &Mapping) {
        let messages = self.encoder.frame(movers, cues, mapping);
        self.send(messages);
    }
}

impl Drop for MidiPort {
    fn drop(&mut self) {
        let messages = self.encoder.finish();
        self.send(messages);
    }
}
