//! One connection to the sound server.

use std::io::{BufReader, Read, Write};
use std::net::Shutdown;
use std::os::unix::net::UnixStream;

use anyhow::{Context, Result, anyhow, bail, ensure};
use pulseaudio::protocol::{self, Command, CommandReply, Descriptor, DescriptorFlags, Prop, Props, SampleFormat};

use super::address::Address;
use super::device::Device;
use super::fields::{Field, fields};
use crate::io::speakers::finding::{Listed, Side};

pub const FLOAT: SampleFormat =
    if cfg!(target_endian = "little") { SampleFormat::Float32Le } else { SampleFormat::Float32Be };
const SILENT: &str = "the sound server does not answer";
pub const SENSELESS: &str = "the sound server makes no sense";
const REPLY: u32 = protocol::CommandTag::Reply as u32;
const ERROR: u32 = protocol::CommandTag::Error as u32;
/// The tag of every question whose answer is waited for.
const QUESTION: u32 = 0;
const MOST_UNASKED_MESSAGES: usize = 100;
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

impl Server {
    /// `None` if no such server is running.
    pub fn connect() -> Result<Option<Self>> {
        let mut fault = None;
        for address in Address::all() {
            match address.connect().map(Self::greet) {
                Ok(Ok(server)) => return Ok(Some(server)),
                Ok(Err(error)) => fault = Some(error),
                Err(error) if error.kind() == std::io::ErrorKind::WouldBlock => fault = Some(anyhow!(SILENT)),
                Err(_) => {}
            }
        }
        fault.map_or(Ok(None), Err)
    }

    fn greet(socket: UnixStream) -> Result<Self> {
        let mut server = Self { socket: BufReader::new(socket), version: protocol::MAX_VERSION, message: Vec::new() };
        // A server that goes by the user, or asks for none, still wants one of this length.
        let cookie =
            pulseaudio::cookie_path_from_env().and_then(|path| std::fs::read(path).ok()).unwrap_or(vec![0; 256]);
        let auth = protocol::AuthParams { version: server.version, supports_shm: false, supports_memfd: false, cookie };
        let [Field::Number(version), ..] = server.ask(&Command::Auth(auth))?[..] else { bail!(SENSELESS) };
        // The upper half holds flags.
        server.version = server.version.min(version as u16);
        let mut about = Props::new();
        about.set(Prop::ApplicationName, c"Kinetone");
        server.ask(&Command::SetClientName(about))?;
        Ok(server)
    }

    /// A server that has no device is of no use, and that is an error.
    pub fn devices(&mut self, side: Side) -> Result<Vec<Device>> {
        let question = if side == Side::Output { Command::GetSinkInfoList } else { Command::GetSourceInfoList };
        let devices = Device::all_in(&self.ask(&question)?);
        ensure!(!devices.is_empty(), side.none());
        Ok(devices)
    }

    /// The one of this name among `devices`. With no name it is the server's default.
    pub fn choose(&mut self, side: Side, name: &str, mut devices: Vec<Device>) -> Result<Device> {
        if !Side::is_default(name) {
            let all: Vec<Listed> = devices.iter().map(|device| device.listed.clone()).collect();
            return Ok(devices.swap_remove(side.choose(name, &all)?));
        }
        // The server's name, version, user, host and sample format come first.
        let about = self.ask(&Command::GetServerInfo)?;
        let usual = about.get(if side == Side::Output { 5 } else { 6 }).and_then(|name| name.text());
        devices.into_iter().find(|device| Some(device.name.as_c_str()) == usual).with_context(|| side.none())
    }

    /// For the time before a stream runs. Whatever the server says unasked is passed over.
    pub(super) fn ask(&mut self, command: &Command) -> Result<Vec<Field<'_>>> {
        self.send(QUESTION, command).ok().context(SILENT)?;
        for _ in 0..MOST_UNASKED_MESSAGES {
            self.next().ok().context(SILENT)?;
            match fields(&self.message[protocol::DESCRIPTOR_SIZE..])[..] {
                [Field::Number(REPLY), Field::Number(QUESTION), ..] => return Ok(self.reply_fields()),
                [Field::Number(ERROR), Field::Number(QUESTION), ..] => {
                    let cause = self.reply::<protocol::AuthReply>().err().map(|error| format!(": {error}"));
                    bail!("the sound server refuses{}", cause.unwrap_or_default())
                }
                _ => {}
            }
        }
        bail!(SENSELESS)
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
        ensure!(about.length <= LONGEST_MESSAGE_BYTES, SENSELESS);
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

    /// The same as plain fields, after its command and tag.
    pub(super) fn reply_fields(&self) -> Vec<Field<'_>> {
        fields(&self.message[protocol::DESCRIPTOR_SIZE..]).into_iter().skip(2).collect()
    }

    /// From now on it waits for the server until the line is dropped.
    pub(super) fn line(&self) -> Result<Line> {
        self.socket.get_ref().set_read_timeout(None)?;
        Ok(Line(self.socket.get_ref().try_clone()?))
    }
}
