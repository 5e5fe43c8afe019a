//! OSC packets to one address.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, ToSocketAddrs, UdpSocket};

use anyhow::{Context, Result};
use rosc::{OscMessage, OscPacket, OscType};

use crate::base::text;

/// A socket that sends to one receiver and never blocks.
pub struct Udp {
    socket: UdpSocket,
    target: std::net::SocketAddr,
    connected: bool,
}

impl Udp {
    pub fn to(address: &str) -> Result<Self> {
        let fault =
            || format!("{} is not a HOST:PORT that can be reached, such as 127.0.0.1:9000", text::quoted(address));
        // Most receivers listen on IPv4 only, while "localhost" names IPv6 first.
        let targets = address.to_socket_addrs().with_context(fault)?.filter(|target| target.port() != 0);
        let target = targets.min_by_key(|target| target.is_ipv6()).with_context(fault)?;
        let own: IpAddr = match target.ip() {
            ip if ip.is_loopback() && ip.is_ipv4() => Ipv4Addr::LOCALHOST.into(),
            IpAddr::V4(_) => Ipv4Addr::UNSPECIFIED.into(),
            IpAddr::V6(_) => Ipv6Addr::UNSPECIFIED.into(),
        };
        let socket = UdpSocket::bind((own, 0))?;
        socket.set_nonblocking(true)?;
        socket.set_broadcast(target.is_ipv4())?;
        // Connected, the socket accepts nothing from anyone else.
        Ok(Self { connected: socket.connect(target).is_ok(), socket, target })
    }

    /// Whoever is not listening, or is on a network that is down, misses it and hears the next.
    pub fn send(&mut self, packet: &OscPacket) {
        if !self.connected {
            self.connected = self.socket.connect(self.target).is_ok();
        }
        if let Ok(bytes) = rosc::encoder::encode(packet) {
            // The refusal of an earlier packet is reported in place of sending this one.
            if self.socket.send(&bytes).is_err() {
                let _ = self.socket.send(&bytes);
            }
        }
    }
}

pub fn message(address: &str, arguments: impl IntoIterator<Item = OscType>) -> OscPacket {
    OscPacket::Message(OscMessage { addr: address.into(), args: arguments.into_iter().collect() })
}

/// OSC's integers are signed, and these only ever count up.
pub fn count(number: u32) -> OscType {
    OscType::Int((number & i32::MAX as u32) as i32)
}
