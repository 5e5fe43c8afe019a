//! One connection to the sound server.

use std::ffi::{CStr, CString};
use std::io::{BufReader, Read, Write};
use std::net::Shutdown;
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use pulseaudio::protocol::{self, Command, CommandReply, Descriptor, DescriptorFlags, Prop, Props, SampleFormat};
use rustix::net::sockopt::{Timeout, set_socket_timeout};
use rustix::net::{AddressFamily, SocketAddrUnix, SocketFlags, SocketType};

use crate::io::speakers::finding::{Listed, Side};

pub const FLOAT: SampleFormat =
    if cfg!(target_endian = "little") { SampleFormat::Float32Le } else { SampleFormat::Float32Be };
const PATIENCE: Duration = Duration::from_secs(2);
const SILENT: &str = "the sound server does not answer";
/// The channel of all that is not sound.
const COMMANDS: u32 = u32::MAX;
/// The server's own limit.
const LONGEST_MESSAGE_BYTES: u32 = 16 << 20;

pub struct Server {
    socket: BufReader<UnixStream>,
    version: u16,
    /// The last that was read.
    message: Vec<u8>,
}

// It is matched at once, and boxing the command would allocate on the audio thread.
#[allow(clippy::large_enum_variant)]
pub enum Message<'a> {
    Sound(&'a [u8]),
    /// A reply has the tag that its question had, and [`Server::reply`] gives the rest of it.
    Command(u32, Command),
    Unknown,
}

/// Dropping it ends the connection, and so whatever thread waits on it.
pub struct Line(UnixStream);

impl Drop for Line {
    fn drop(&mut self) {
        let _ = self.0.shutdown(Shutdown::Both);
    }
}

/// A server that hangs would otherwise keep even this waiting.
fn connect(path: &Path) -> std::io::Result<UnixStream> {
    let socket = rustix::net::socket_with(AddressFamily::UNIX, SocketType::STREAM, SocketFlags::CLOEXEC, None)?;
    for direction in [Timeout::Send, Timeout::Recv] {
        set_socket_timeout(&socket, direction, Some(PATIENCE))?;
    }
    rustix::net::connect(&socket, &SocketAddrUnix::new(path)?)?;
    Ok(socket.into())
}

pub fn listed(name: &CStr, description: &Option<CString>) -> Listed {
    Listed {
        name: description.as_deref().unwrap_or(name).to_string_lossy().into(),
        id: format!("pulseaudio:{}", name.to_string_lossy()),
    }
}

impl Server {
    /// `None` if this machine has no such server running.
    pub fn connect() -> Result<Option<Self>> {
        let socket = match pulseaudio::socket_path_from_env().map(|path| connect(&path)) {
            Some(Ok(socket)) => socket,
            Some(Err(error)) if error.kind() == std::io::ErrorKind::WouldBlock => anyhow::bail!(SILENT),
            _ => return Ok(None),
        };
        let mut server = Self { socket: BufReader::new(socket), version: protocol::MAX_VERSION, message: Vec::new() };
        // A server that goes by the user, or asks for none, still wants one of this length.
        let cookie =
            pulseaudio::cookie_path_from_env().and_then(|path| std::fs::read(path).ok()).unwrap_or(vec![0; 256]);
        let auth = protocol::AuthParams { version: server.version, supports_shm: false, supports_memfd: false, cookie };
        server.version = server.ask::<protocol::AuthReply>(&Command::Auth(auth))?.version.min(server.version);
        let mut about = Props::new();
        about.set(Prop::ApplicationName, c"Kinetone");
        server.ask::<protocol::SetClientNameReply>(&Command::SetClientName(about))?;
        Ok(Some(server))
    }

    pub fn list(&mut self, side: Side) -> Result<Vec<Listed>> {
        Ok(match side {
            Side::Output => self.sinks()?.iter().map(|sink| listed(&sink.name, &sink.description)).collect(),
            Side::Input => self.sources()?.iter().map(|source| listed(&source.name, &source.description)).collect(),
        })
    }

    pub(super) fn sinks(&mut self) -> Result<Vec<protocol::SinkInfo>> {
        self.ask(&Command::GetSinkInfoList)
    }

    pub(super) fn sources(&mut self) -> Result<Vec<protocol::SourceInfo>> {
        self.ask(&Command::GetSourceInfoList)
    }

    /// Where the device of this name is among `all`. With no name it is the server's default.
    pub(super) fn choose(&mut self, side: Side, name: &str, all: &[Listed]) -> Result<usize> {
        if !Side::is_default(name) {
            return side.choose(name, all);
        }
        let about: protocol::ServerInfo = self.ask(&Command::GetServerInfo)?;
        let usual = if side == Side::Output { about.default_sink_name } else { about.default_source_name };
        let id = usual.map(|name| listed(&name, &None).id);
        all.iter().position(|device| Some(&device.id) == id.as_ref()).with_context(|| side.none())
    }

    /// While no stream runs, the next message is the reply.
    pub(super) fn ask<T: CommandReply>(&mut self, command: &Command) -> Result<T> {
        self.send(0, command).and_then(|()| self.next().map(drop)).ok().context(SILENT)?;
        self.reply().context("the sound server refuses")
    }

    pub(super) fn send(&mut self, tag: u32, command: &Command) -> Result<()> {
        Ok(protocol::write_command_message(self.socket.get_mut(), tag, command, self.version)?)
    }

    pub(super) fn send_sound(&mut self, channel: u32, samples: &[f32]) -> Result<()> {
        let bytes: &[u8] = bytemuck::cast_slice(samples);
        let about = Descriptor { length: bytes.len() as u32, channel, offset: 0, flags: DescriptorFlags::empty() };
        self.message.clear();
        protocol::write_descriptor(&mut self.message, &about)?;
        self.message.extend_from_slice(bytes);
        Ok(self.socket.get_mut().write_all(&self.message)?)
    }

    pub(super) fn next(&mut self) -> Result<Message<'_>> {
        self.message.resize(protocol::DESCRIPTOR_SIZE, 0);
        self.socket.read_exact(&mut self.message)?;
        let about = protocol::read_descriptor(&mut &self.message[..])?;
        ensure!(about.length <= LONGEST_MESSAGE_BYTES, "the sound server makes no sense");
        self.message.resize(protocol::DESCRIPTOR_SIZE + about.length as usize, 0);
        let body = &mut self.message[protocol::DESCRIPTOR_SIZE..];
        self.socket.read_exact(body)?;
        if about.channel != COMMANDS {
            return Ok(Message::Sound(body));
        }
        let command = Command::read_tag_prefixed(&mut &*body, self.version);
        Ok(command.map_or(Message::Unknown, |(tag, command)| Message::Command(tag, command)))
    }

    /// The last message as a reply.
    pub(super) fn reply<T: CommandReply>(&self) -> Result<T> {
        Ok(protocol::read_reply_message(&mut &self.message[..], self.version)?.1)
    }

    /// From now on it waits for the server until the line is dropped.
    pub(super) fn line(&self) -> Result<Line> {
        self.socket.get_ref().set_read_timeout(None)?;
        Ok(Line(self.socket.get_ref().try_clone()?))
    }
}
