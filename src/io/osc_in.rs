//! The port of `--osc-in`, and the messages that it takes.

use std::net::{Ipv4Addr, SocketAddr, ToSocketAddrs, UdpSocket};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use rosc::{OscMessage, OscPacket, OscType};
use toml::Value;

use crate::base::signal::Measure;
use crate::base::text::document::{switch_of, text_of, typed_value, whole_within};
use crate::base::text::{self, quoted};

/// It holds the longest list of routes. It also bounds how deeply bundles nest, which the decoder does not.
const MAX_PACKET_BYTES: usize = 8192;
/// The largest that UDP carries. Windows reports a packet that does not fit the buffer as an error.
const BUFFER_BYTES: usize = 1 << 16;
const ADDRESSES: [&str; 5] =
    ["/kinetone/set", "/kinetone/preset", "/kinetone/mute", "/kinetone/record", "/kinetone/switch"];

/// What another program asks for.
#[derive(Debug, PartialEq)]
pub enum Request {
    Set(String, Value),
    Preset(String),
    Mute(bool),
    Record(bool),
    /// With its index, from 0.
    Switch(usize, bool),
}

/// A UDP port that is open for requests. Nothing is ever sent from it.
pub struct OscInput {
    socket: UdpSocket,
    buffer: Vec<u8>,
}

impl OscInput {
    /// `PORT` is on loopback, and so only for programs on this machine.
    pub fn address(text: &str) -> Result<SocketAddr> {
        let fault = || format!("--osc-in takes a PORT from 1 to 65535 or a HOST:PORT, and {} is neither", quoted(text));
        let addresses: Vec<SocketAddr> = match text.trim().trim_start_matches(':').parse::<u16>() {
            Ok(port) => vec![(Ipv4Addr::LOCALHOST, port).into()],
            Err(_) => text.trim().to_socket_addrs().with_context(fault)?.collect(),
        };
        addresses.into_iter().filter(|address| address.port() != 0).min_by_key(SocketAddr::is_ipv6).with_context(fault)
    }

    pub fn open(address: SocketAddr) -> Result<Self> {
        let socket = UdpSocket::bind(address).with_context(|| format!("cannot listen for OSC on {address}"))?;
        Ok(Self { socket, buffer: vec![0; BUFFER_BYTES] })
    }

    /// Waits for the next packet, for no longer than `patience`.
    pub fn receive(&mut self, patience: Duration) -> Option<&[u8]> {
        self.socket.set_read_timeout(Some(patience)).ok()?;
        let length = self.socket.recv(&mut self.buffer).ok()?;
        Some(&self.buffer[..length])
    }
}

/// A packet's messages in their order, whatever time their bundles name.
pub fn messages_in(packet: &[u8]) -> Result<Vec<OscMessage>> {
    ensure!(packet.len() <= MAX_PACKET_BYTES, "a packet is larger than the limit of {MAX_PACKET_BYTES} bytes");
    let (_, whole) = rosc::decoder::decode_udp(packet).ok().context("a packet is not OSC")?;
    let mut unread = vec![whole];
    let mut messages = Vec::new();
    while let Some(packet) = unread.pop() {
        match packet {
            OscPacket::Message(message) => messages.push(message),
            OscPacket::Bundle(bundle) => unread.extend(bundle.content.into_iter().rev()),
        }
    }
    Ok(messages)
}

impl Request {
    pub fn of(OscMessage { addr, args }: &OscMessage) -> Result<Self> {
        let values = args.iter().map(value_of).collect::<Result<Vec<_>>>()?;
        Ok(match (addr.as_str(), &values[..]) {
            ("/kinetone/set", [key, Value::String(text)]) => Self::Set(text_of(key)?, typed_value(text)),
            ("/kinetone/set", [key, value]) => Self::Set(text_of(key)?, value.clone()),
            ("/kinetone/set", [key, list @ ..]) if !list.is_empty() => Self::Set(text_of(key)?, list.to_vec().into()),
            ("/kinetone/set", _) => bail!("{addr} takes a setting's key and its value"),
            ("/kinetone/preset", [name]) => Self::Preset(text_of(name)?),
            ("/kinetone/preset", _) => bail!("{addr} takes a preset's name"),
            ("/kinetone/mute", [state]) => Self::Mute(switch_of(state).context(addr.clone())?),
            ("/kinetone/record", [state]) => Self::Record(switch_of(state).context(addr.clone())?),
            ("/kinetone/mute" | "/kinetone/record", _) => bail!("{addr} takes 0 or 1"),
            ("/kinetone/switch", [number, state]) => {
                let number = whole_within(number, 1.0, Measure::SWITCHES.len() as f64).context(addr.clone())?;
                Self::Switch(number as usize - 1, switch_of(state).context(addr.clone())?)
            }
            ("/kinetone/switch", _) => bail!("{addr} takes the switch's number, and 0 or 1"),
            _ => bail!("there is no address {}; the nearest is {}", quoted(addr), text::nearest(addr, ADDRESSES)),
        })
    }
}

/// Many senders have only floats, so one that is whole counts as an integer.
fn value_of(argument: &OscType) -> Result<Value> {
    let real = |real: f64| if real.fract() == 0.0 { Value::Integer(real as i64) } else { real.into() };
    Ok(match argument {
        OscType::Int(whole) => (*whole).into(),
        OscType::Long(whole) => (*whole).into(),
        OscType::Float(number) => real((*number).into()),
        OscType::Double(number) => real(*number),
        OscType::Bool(is_on) => (*is_on).into(),
        OscType::String(text) => text.as_str().into(),
        OscType::Array(list) if !list.content.iter().any(|item| matches!(item, OscType::Array(_))) => {
            list.content.iter().map(value_of).collect::<Result<Vec<_>>>()?.into()
        }
        _ => bail!("an argument is not a number, a string, true, false or a list of those"),
    })
}

#[cfg(test)]
mod tests {
    use rosc::OscBundle;

    use super::*;

    fn message(address: &str, args: &[OscType]) -> OscPacket {
        OscPacket::Message(OscMessage { addr: format!("/kinetone/{address}"), args: args.into() })
    }

    fn bundle(content: Vec<OscPacket>) -> OscPacket {
        OscPacket::Bundle(OscBundle { timetag: (0, 1).into(), content })
    }

    fn requests_in(packet: &[u8]) -> Result<Vec<Request>> {
        messages_in(packet)?.iter().map(Request::of).collect()
    }

    fn bytes(packet: &OscPacket) -> Vec<u8> {
        rosc::encoder::encode(packet).unwrap()
    }

    #[test]
    fn a_bare_port_is_on_loopback_and_a_host_is_taken_as_it_is_named() {
        for (text, address) in [("9000", "127.0.0.1:9000"), (":9000", "127.0.0.1:9000"), ("0.0.0.0:9", "0.0.0.0:9")] {
            assert_eq!(OscInput::address(text).unwrap().to_string(), address);
        }
        for text in ["", "0", "70000", "127.0.0.1"] {
            assert!(OscInput::address(text).is_err(), "{text}");
        }
    }

    #[test]
    fn bundles_keep_their_order_and_floats_serve_as_whole_numbers() {
        let packet = bundle(vec![
            message("switch", &[2.0f32.into(), 1.0f32.into()]),
            bundle(vec![message("mute", &[true.into()]), message("record", &[0.into()])]),
            message("set", &["voices.timbre".into(), 1.into(), 0.5f32.into()]),
        ]);
        let timbre = Request::Set("voices.timbre".into(), vec![Value::from(1), 0.5.into()].into());
        let expected = [Request::Switch(1, true), Request::Mute(true), Request::Record(false), timbre];
        assert_eq!(requests_in(&bytes(&packet)).unwrap(), expected);
    }

    #[test]
    fn a_wrong_message_names_its_cause() {
        for (packet, cause) in [
            (message("mtue", &[1.into()]), "the nearest is /kinetone/mute"),
            (message("mute", &[f32::NAN.into()]), "neither true nor false"),
            (message("switch", &[5.into(), 1.into()]), "from 1 to 4"),
            (message("set", &["pitch.low".into()]), "key and its value"),
            (message("preset", &[vec![1u8].into()]), "not a number, a string"),
            (message("preset", &["a".repeat(9000).into()]), "limit of 8192 bytes"),
        ] {
            let error = format!("{:#}", requests_in(&bytes(&packet)).unwrap_err());
            assert!(error.contains(cause), "{error}");
        }
    }

    #[test]
    fn the_deepest_packets_and_damaged_ones_are_read_or_refused() {
        let deepest =
            (0..(MAX_PACKET_BYTES - 24) / 20).fold(message("mute", &[1.into()]), |inner, _| bundle(vec![inner]));
        assert_eq!(requests_in(&bytes(&deepest)).unwrap(), [Request::Mute(true)]);
        let lists = format!("/kinetone/set\0\0\0,{}{}\0\0\0", "[".repeat(4000), "]".repeat(4000));
        let text = message("set", &["mapping.routes".into(), "[".repeat(8000).into()]);
        assert!(requests_in(lists.as_bytes()).is_err() && requests_in(&bytes(&text)).is_ok());
        let whole =
            bytes(&bundle(vec![message("set", &["pitch.low".into(), 40.into()]), message("mute", &[1.into()])]));
        let mut random = fastrand::Rng::with_seed(1);
        let mut refused = 0;
        for _ in 0..5000 {
            let mut damaged = whole[..random.usize(1..=whole.len())].to_vec();
            let at = random.usize(..damaged.len());
            damaged[at] = random.u8(..);
            refused += u32::from(requests_in(&damaged).is_err());
        }
        assert!((500..5000).contains(&refused), "{refused}");
    }
}
