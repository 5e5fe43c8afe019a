//! Where the sound server listens, by the environment variables that libpulse reads.

use std::net::{TcpStream, ToSocketAddrs};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::time::Duration;

use rustix::net::sockopt::{Timeout, set_socket_timeout};
use rustix::net::{AddressFamily, SocketAddrUnix, SocketFlags, SocketType};

const PATIENCE: Duration = Duration::from_secs(2);
const USUAL_PORT: u16 = 4713;
const SYSTEM_SOCKET: &str = "/var/run/pulse/native";

#[derive(Debug, PartialEq)]
pub enum Address {
    Unix(PathBuf),
    Tcp(String, u16),
}

impl Address {
    /// In the order in which they are tried.
    pub fn all() -> Vec<Self> {
        let machine = || std::fs::read_to_string("/etc/machine-id").unwrap_or_default();
        let host = || std::fs::read_to_string("/proc/sys/kernel/hostname").unwrap_or_default();
        Self::named_by(|name| std::env::var(name).ok(), |id| id == machine().trim() || id == host().trim())
    }

    fn named_by(variable: impl Fn(&str) -> Option<String>, is_this_machine: impl Fn(&str) -> bool) -> Vec<Self> {
        let variable = |name| variable(name).filter(|value| !value.trim().is_empty());
        if let Some(list) = variable("PULSE_SERVER") {
            // Spaces part the addresses, unless they belong to the name of a socket that is there.
            return match Self::parse(&list) {
                Some(Self::Unix(path)) if path.exists() => vec![Self::Unix(path)],
                _ => list
                    .split_whitespace()
                    .filter_map(|one| Self::parse(unless_elsewhere(one, &is_this_machine)?))
                    .collect(),
            };
        }
        let sockets = match variable("PULSE_RUNTIME_PATH").map(PathBuf::from) {
            Some(folder) => vec![folder.join("native"), folder.join("pulse/native")],
            None => variable("XDG_RUNTIME_DIR").iter().map(|folder| Path::new(folder).join("pulse/native")).collect(),
        };
        sockets.into_iter().chain([SYSTEM_SOCKET.into()]).map(Self::Unix).collect()
    }

    /// `/PATH`, `unix:PATH`, or `HOST[:PORT]` with or without `tcp:`, `tcp4:` or `tcp6:`.
    fn parse(text: &str) -> Option<Self> {
        if let Some(path) = text.strip_prefix("unix:").or(text.starts_with('/').then_some(text)) {
            return Some(Self::Unix(path.into()));
        }
        let text = ["tcp:", "tcp4:", "tcp6:"].into_iter().find_map(|kind| text.strip_prefix(kind)).unwrap_or(text);
        let (host, port) = match text.rsplit_once(':').filter(|_| !text.ends_with(']')) {
            Some((host, port)) => (host, port.parse().ok()?),
            None => (text, USUAL_PORT),
        };
        Some(Self::Tcp(host.trim_matches(['[', ']']).into(), port))
    }

    /// The socket gives up on a server that hangs. One for TCP is read and written just as a Unix one is.
    pub fn connect(&self) -> std::io::Result<UnixStream> {
        let be_impatient = |socket: &OwnedFd| -> std::io::Result<()> {
            set_socket_timeout(socket, Timeout::Send, Some(PATIENCE))?;
            Ok(set_socket_timeout(socket, Timeout::Recv, Some(PATIENCE))?)
        };
        match self {
            Self::Unix(path) => {
                let socket =
                    rustix::net::socket_with(AddressFamily::UNIX, SocketType::STREAM, SocketFlags::CLOEXEC, None)?;
                be_impatient(&socket)?;
                rustix::net::connect(&socket, &SocketAddrUnix::new(path.as_path())?)?;
                Ok(socket.into())
            }
            Self::Tcp(host, port) => {
                let mut addresses = (host.as_str(), *port).to_socket_addrs()?;
                let stream = addresses.find_map(|address| TcpStream::connect_timeout(&address, PATIENCE).ok());
                let stream = stream.ok_or(std::io::ErrorKind::ConnectionRefused)?;
                stream.set_nodelay(true)?;
                let socket = OwnedFd::from(stream);
                be_impatient(&socket)?;
                Ok(socket.into())
            }
        }
    }
}

/// An address that starts with `{MACHINE}` is only for that machine.
fn unless_elsewhere(address: &str, is_this_machine: impl Fn(&str) -> bool) -> Option<&str> {
    match address.strip_prefix('{').and_then(|rest| rest.split_once('}')) {
        Some((machine, address)) => is_this_machine(machine).then_some(address),
        None => Some(address),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_form_of_the_environment_names_its_own_server() {
        let named = |variables: &[(&str, &str)]| {
            let all = || variables.iter().chain(&[("XDG_RUNTIME_DIR", "/run/7")]);
            Address::named_by(
                |name| all().find(|(own, _)| *own == name).map(|(_, value)| (*value).into()),
                |id| id == "here",
            )
        };
        let unix = |path: &str| Address::Unix(path.into());
        let tcp = |host: &str, port| Address::Tcp(host.into(), port);
        assert_eq!(named(&[("PULSE_SERVER", "/a/b")]), [unix("/a/b")]);
        assert_eq!(
            named(&[("PULSE_SERVER", "{there}unix:/a {here}unix:/b tcp:box:99 box tcp6:[::1] [::1]:99")]),
            [unix("/b"), tcp("box", 99), tcp("box", 4713), tcp("::1", 4713), tcp("::1", 99)]
        );
        assert_eq!(named(&[("PULSE_RUNTIME_PATH", "/p")]), ["/p/native", "/p/pulse/native", SYSTEM_SOCKET].map(unix));
        assert_eq!(named(&[("PULSE_SERVER", "")]), ["/run/7/pulse/native", SYSTEM_SOCKET].map(unix));
    }
}
