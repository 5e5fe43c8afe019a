//! One of the server's sinks or sources.

use std::ffi::{CStr, CString};

use pulseaudio::protocol::sample_spec::MAX_CHANNELS;
use pulseaudio::protocol::{self, ChannelMap, TagStructReader};

use super::fields::Field;
use crate::io::speakers::finding::Listed;

/// What Kinetone needs to know of a device.
#[derive(Clone, Debug)]
pub struct Device {
    pub index: u32,
    pub name: CString,
    pub listed: Listed,
    pub rate_hz: u32,
    pub channel_map: ChannelMap,
    /// The one in use, if it has several.
    port: Option<String>,
}

impl Device {
    /// All that a reply tells of. Each is known by how it starts, so one that makes no sense hides no other.
    pub fn all_in(fields: &[Field]) -> Vec<Self> {
        let is_start = |at: &usize| matches!(fields.get(at + 3), Some(Field::SampleSpec { .. }));
        let starts: Vec<usize> = (0..fields.len()).filter(is_start).chain([fields.len()]).collect();
        starts.array_windows().filter_map(|&[start, end]| Self::of(&fields[start..end])).collect()
    }

    fn of(fields: &[Field]) -> Option<Self> {
        let [
            Field::Number(index),
            Field::Text(Some(name)),
            Field::Text(description),
            Field::SampleSpec { rate_hz: rate_hz @ 1.. },
            Field::ChannelMap(positions),
            ref rest @ ..,
        ] = *fields
        else {
            return None;
        };
        let listed = Listed {
            name: description.unwrap_or(name).to_string_lossy().into(),
            id: format!("pulseaudio:{}", name.to_string_lossy()),
        };
        let port = active_port(rest).map(|port| port.to_string_lossy().into());
        Some(Self { index, name: name.into(), listed, rate_hz, channel_map: channel_map(positions)?, port })
    }

    /// A laptop's loudspeakers and its headphones are two ports of one device.
    pub fn identity(&self) -> Listed {
        let Listed { name, id } = &self.listed;
        match &self.port {
            Some(port) => Listed { name: format!("{name} ({port})"), id: format!("{id} {port}") },
            None => self.listed.clone(),
        }
    }
}

/// A position that has no name here is taken for an auxiliary one.
fn channel_map(positions: &[u8]) -> Option<ChannelMap> {
    const FIRST_AUXILIARY: u8 = protocol::ChannelPosition::Aux0 as u8;
    const LAST_KNOWN: u8 = protocol::ChannelPosition::TopRearCenter as u8;
    let known = |(at, &position): (u8, &u8)| if position <= LAST_KNOWN { position } else { FIRST_AUXILIARY + at };
    let positions: Vec<u8> = (0..MAX_CHANNELS).zip(positions).map(known).collect();
    let field = [&[b'm', positions.len() as u8], &positions[..]].concat();
    TagStructReader::new(&mut &field[..], protocol::MAX_VERSION).read().ok().filter(|_| !positions.is_empty())
}

/// After a device's properties come the number of its ports, each port's name and description, and the active one's name.
fn active_port<'a>(fields: &[Field<'a>]) -> Option<&'a CStr> {
    let fields = &fields[fields.iter().position(|field| *field == Field::Properties)?..];
    let first_port = fields.iter().position(|field| matches!(field, Field::Text(_)))?;
    let Field::Number(2..) = fields[first_port - 1] else { return None };
    let active = fields.iter().rfind(|field| matches!(field, Field::Text(_)))?;
    let named = fields.iter().position(|field| field == active)?;
    active.text().map(|name| fields.get(named + 1).and_then(|description| description.text()).unwrap_or(name))
}

#[cfg(test)]
mod tests {
    use pulseaudio::protocol::port_info::{PortAvailable, PortDirection, PortInfo, PortType};
    use pulseaudio::protocol::{SinkInfo, TagStructWriter};

    use super::super::fields::fields;
    use super::*;

    fn written(sink: &SinkInfo) -> Vec<u8> {
        let mut bytes = Vec::new();
        TagStructWriter::new(&mut bytes, protocol::MAX_VERSION).write(sink).unwrap();
        bytes
    }

    fn laptop(active_port: usize) -> SinkInfo {
        let port = |name: &CStr, description: &CStr| PortInfo {
            name: name.into(),
            port_type: PortType::Unknown,
            description: Some(description.into()),
            dir: PortDirection::Output,
            priority: 0,
            available: PortAvailable::Unknown,
            availability_group: Some(c"group".into()),
        };
        let ports = vec![port(c"out-0", c"Speakers"), port(c"out-1", c"Headphones")];
        SinkInfo { name: c"laptop".into(), ports, active_port, ..SinkInfo::new_dummy(7) }
    }

    #[test]
    fn pulling_the_plug_out_of_a_laptop_makes_it_another_device() {
        let [speakers, headphones] = [0, 1].map(|port| Device::all_in(&fields(&written(&laptop(port))))[0].identity());
        assert!(speakers.id != headphones.id && headphones.name.ends_with("(Headphones)"));
    }

    #[test]
    fn values_that_have_no_name_here_hide_no_device() {
        // An unknown sample format and channel, PipeWire's state of -2, and TrueHD.
        let strange = b"L\0\0\0\x01ttv\0Na\x63\x02\0\0\xbb\x80m\x02\x01\xfaPNL\xff\xff\xff\xfeL\0\0\0\0NB\x01fB\x07PN";
        let no_channels = b"L\0\0\0\x02tnone\0Na\x03\0\0\0\0\0m\0";
        let devices = Device::all_in(&fields(&[&strange[..], no_channels, &written(&laptop(0))].concat()));
        let seen: Vec<_> = devices.iter().map(|device| (device.index, device.name.as_c_str())).collect();
        assert_eq!(seen, [(1, c"tv"), (7, c"laptop")]);
        assert_eq!((devices[0].rate_hz, devices[0].channel_map.num_channels()), (48_000, 2));
    }

    #[test]
    fn a_damaged_reply_keeps_the_devices_before_the_damage() {
        let one = written(&laptop(1));
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..3000 {
            let mut bytes = one.repeat(2);
            for _ in 0..3 {
                bytes[random.usize(one.len()..2 * one.len())] = random.u8(..);
            }
            bytes.truncate(random.usize(one.len()..=bytes.len()));
            assert_eq!(Device::all_in(&fields(&bytes))[0].name.as_c_str(), c"laptop");
        }
    }
}
