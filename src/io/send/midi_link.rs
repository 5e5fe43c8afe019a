//! The way to a MIDI port, through midir. It is opened again when the port has been away.

use std::collections::BTreeMap;

use anyhow::{Result, anyhow, bail};
use midir::{MidiOutput, MidiOutputConnection};

use crate::base::console::quietly;
use crate::base::text;

const CLIENT: &str = "Kinetone";
const CONTROLLER: u8 = 0xb0;
const PROGRAM: u8 = 0xc0;
/// The two controllers that choose a parameter, and the two that then set it.
const CHOOSING: [u8; 2] = [101, 100];
const SETTING: [u8; 2] = [6, 38];
/// Those from here on are orders, such as to end all notes, and set nothing.
const FIRST_ORDER: u8 = 120;

fn client() -> Result<MidiOutput> {
    quietly(|| MidiOutput::new(CLIENT)).map_err(|_| {
        anyhow!(
            "MIDI is not available on this system{}",
            if cfg!(target_os = "linux") { "; try `sudo modprobe snd-seq`" } else { "" }
        )
    })
}

fn names(client: &MidiOutput) -> Vec<String> {
    client.ports().iter().map(|port| client.port_name(port).unwrap_or_default()).collect()
}

pub fn midi_port_names() -> Vec<String> {
    client().map(|client| names(&client)).unwrap_or_default()
}

/// A port that may come and go.
pub trait Port: Send + 'static {
    fn connect(&mut self) -> Result<()>;
    /// Whether the last connection still leads anywhere.
    fn is_there(&mut self) -> bool;
    fn send(&mut self, bytes: &[u8]);
}

/// One of the system's, by any part of its name. "virtual" makes one for other programs to connect to.
pub struct SystemPort {
    wanted: String,
    /// For listing the ports, which a client that is connected cannot do.
    watcher: MidiOutput,
    /// With the port's whole name, unless it is our own.
    connection: Option<(MidiOutputConnection, Option<String>)>,
}

impl SystemPort {
    pub fn named(wanted: &str) -> Result<Self> {
        Ok(Self { wanted: wanted.into(), watcher: client()?, connection: None })
    }
}

impl Port for SystemPort {
    fn connect(&mut self) -> Result<()> {
        self.connection = None;
        let quoted = text::quoted(&self.wanted);
        let refused = |error| anyhow!("the MIDI port {quoted} cannot be opened: {error}");
        #[cfg(unix)]
        if self.wanted == "virtual" {
            self.connection =
                Some((midir::os::unix::VirtualOutput::create_virtual(client()?, CLIENT).map_err(refused)?, None));
            return Ok(());
        }
        let ports = self.watcher.ports();
        let mut named = ports.iter().map(|port| (port, self.watcher.port_name(port).unwrap_or_default()));
        let Some((port, name)) = named.find(|(_, name)| name.to_lowercase().contains(&self.wanted.to_lowercase()))
        else {
            match &names(&self.watcher)[..] {
                [] => bail!("there is no MIDI port called {quoted}, nor any other"),
                names => bail!("there is no MIDI port called {quoted}; there is {}", names.join(", ")),
            }
        };
        self.connection = Some((client()?.connect(port, CLIENT).map_err(refused)?, Some(name)));
        Ok(())
    }

    fn is_there(&mut self) -> bool {
        self.connection
            .as_ref()
            .is_some_and(|(_, name)| name.as_ref().is_none_or(|name| names(&self.watcher).contains(name)))
    }

    fn send(&mut self, bytes: &[u8]) {
        if let Some((connection, _)) = &mut self.connection {
            let _ = connection.send(bytes);
        }
    }
}

/// A port, and all that a synthesiser there has been set to.
pub struct Link<P> {
    port: P,
    name: String,
    is_lost: bool,
    /// The last value of each program and controller, and of each parameter: by status, parameter and controller.
    settings: BTreeMap<(u8, Option<[u8; 2]>, u8), u8>,
    /// The parameter that each channel has chosen.
    parameters: [[u8; 2]; 16],
}

impl<P: Port> Link<P> {
    pub fn open(mut port: P, name: &str) -> Result<Self> {
        port.connect()?;
        Ok(Self {
            port,
            name: text::quoted(name),
            is_lost: false,
            settings: BTreeMap::new(),
            parameters: [[127; 2]; 16],
        })
    }

    pub fn send(&mut self, bytes: &[u8]) {
        match *bytes {
            [status, program] if status & 0xf0 == PROGRAM => drop(self.settings.insert((status, None, 0), program)),
            [status, controller, value] if status & 0xf0 == CONTROLLER && controller < FIRST_ORDER => {
                let parameter = &mut self.parameters[usize::from(status & 0x0f)];
                match CHOOSING.iter().position(|&own| own == controller) {
                    Some(half) => parameter[half] = value,
                    None => drop(
                        self.settings
                            .insert((status, SETTING.contains(&controller).then_some(*parameter), controller), value),
                    ),
                }
            }
            _ => {}
        }
        self.port.send(bytes);
    }

    /// Gives what to tell the user, if the port has gone or is back. It is then set up as it was.
    pub fn check(&mut self) -> Option<String> {
        if !self.is_lost {
            self.is_lost = !self.port.is_there();
            return self.is_lost.then(|| format!("the MIDI port {} is gone. Waiting for it", self.name));
        }
        self.port.connect().ok()?;
        self.is_lost = false;
        for (&(status, parameter, controller), &value) in &self.settings {
            for (choosing, half) in CHOOSING.into_iter().zip(parameter.into_iter().flatten()) {
                self.port.send(&[status, choosing, half]);
            }
            self.port.send(&if status & 0xf0 == PROGRAM {
                vec![status, value]
            } else {
                vec![status, controller, value]
            });
        }
        Some(format!("the MIDI port {} is back", self.name))
    }
}
