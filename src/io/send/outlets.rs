//! The three ways out to other programs, each of which can be opened and closed while a session runs.

use anyhow::Result;

use super::{MidiPort, MoverSink, Osc, Tuio};
use crate::base::mover::Movers;
use crate::sound::mapping::Mapping;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outlet {
    Osc,
    Tuio,
    Midi,
}

impl Outlet {
    pub fn name(self) -> &'static str {
        ["OSC", "TUIO", "MIDI"][self as usize]
    }

    /// `address` is a `HOST:PORT`, or for MIDI a port's name. Looking a host up may take seconds.
    pub fn open(self, address: &str) -> Result<Connection> {
        let sink: Box<dyn MoverSink> = match self {
            Self::Osc => Box::new(Osc::to(address)?),
            Self::Tuio => Box::new(Tuio::to(address)?),
            Self::Midi => Box::new(MidiPort::open(address)?),
        };
        Ok(Connection { outlet: self, address: address.into(), sink })
    }
}

/// An outlet that is open.
pub struct Connection {
    pub outlet: Outlet,
    pub address: String,
    sink: Box<dyn MoverSink>,
}

/// The outlets that are open, each at most once.
#[derive(Default)]
pub struct Receivers {
    pub sinks: Vec<Box<dyn MoverSink>>,
    /// In the order of the sinks.
    addresses: Vec<(Outlet, String)>,
}

impl Receivers {
    pub fn addresses(&self) -> &[(Outlet, String)] {
        &self.addresses
    }

    /// Its outlet must be closed.
    pub fn add(&mut self, Connection { outlet, address, sink }: Connection) {
        self.sinks.push(sink);
        self.addresses.push((outlet, address));
    }

    /// Everybody leaves first, so that the receiver is not left with a note or a cursor.
    pub fn close(&mut self, outlet: Outlet, time_s: f64, mapping: &Mapping) {
        if let Some(at) = self.addresses.iter().position(|(open, _)| *open == outlet) {
            self.addresses.remove(at);
            self.sinks.remove(at).frame(&Movers::none(time_s), &[], mapping);
        }
    }
}
