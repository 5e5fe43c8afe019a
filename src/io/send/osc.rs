//! Kinetone's own OSC messages.

use anyhow::Result;
use rosc::OscType;

use super::MoverSink;
use super::udp::{Udp, count, message};
use crate::base::body::{Part, Pose};
use crate::base::mover::Movers;
use crate::base::signal::{Readings, Signal};
use crate::sound::mapping::{Cue, Mapping};

pub struct Osc {
    udp: Udp,
    present: Vec<u32>,
    frames: u32,
}

impl Osc {
    pub fn to(address: &str) -> Result<Self> {
        Ok(Self { udp: Udp::to(address)?, present: Vec::new(), frames: 0 })
    }

    /// Only those of people, and only those that are known.
    fn send_signals(&mut self, signals: &[Readings]) {
        for (person, readings) in signals.iter().filter_map(|readings| Some((readings.person?, readings))) {
            for (signal, value) in Signal::all().filter_map(|signal| Some((signal, readings[signal].known()?))) {
                let arguments = [count(person), signal.to_string().into(), value.into()];
                self.udp.send(&message("/kinetone/signal", arguments));
            }
        }
    }

    fn send_landmarks(&mut self, poses: &[Pose]) {
        for Pose { person, body, hands: [left, right], face } in poses {
            let sets = [
                ("body", body.as_ref().map(|points| &points[..])),
                (Part::LeftHand.name(), left.as_ref().map(|points| &points[..])),
                (Part::RightHand.name(), right.as_ref().map(|points| &points[..])),
                ("face", face.as_ref().map(|points| &points[..])),
            ];
            for (set, points) in sets.into_iter().filter_map(|(set, points)| Some((set, points?))) {
                let places = points.iter().flat_map(|point| [point.x, point.y, point.z].map(OscType::Float));
                self.udp.send(&message("/kinetone/landmarks", [count(*person), set.into()].into_iter().chain(places)));
            }
        }
    }
}

impl MoverSink for Osc {
    fn frame(&mut self, movers: &Movers, cues: &[Cue], mapping: &Mapping) {
        let before = std::mem::replace(&mut self.present, movers.list.iter().map(|mover| mover.id).collect());
        for &id in before.iter().filter(|id| !self.present.contains(id)) {
            self.udp.send(&message("/kinetone/leave", [count(id)]));
        }
        for (mover, cue) in movers.list.iter().zip(cues) {
            if !before.contains(&mover.id) {
                self.udp.send(&message("/kinetone/enter", [count(mover.id)]));
            }
            if let Some(body) = mover.body {
                let name = OscType::String(body.part.name().into());
                self.udp.send(&message("/kinetone/part", [count(mover.id), count(body.person), name]));
            }
            let values = [
                mover.x,
                mover.y,
                mover.w,
                mover.h,
                mover.motion,
                mover.luma,
                cue.place.azimuth_deg,
                cue.place.elevation_deg,
                cue.note,
            ];
            self.udp.send(&message("/kinetone/mover", [count(mover.id)].into_iter().chain(values.map(OscType::Float))));
        }
        if mapping.settings.osc.signals {
            self.send_signals(&movers.signals);
        }
        if mapping.settings.osc.landmarks {
            self.send_landmarks(&movers.poses);
        }
        self.udp.send(&message("/kinetone/frame", [count(self.frames), count(movers.list.len() as u32)]));
        self.frames = self.frames.wrapping_add(1);
    }

    fn takes_signals(&self) -> bool {
        true
    }
}

#[cfg(test)]
mod tests {
    use std::net::UdpSocket;
    use std::time::Duration;

    use super::*;
    use crate::base::mover::Mover;
    use crate::settings::Settings;

    #[test]
    fn a_part_of_a_body_is_named_before_its_mover_in_every_frame() {
        let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
        socket.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
        let mut osc = Osc::to(&socket.local_addr().unwrap().to_string()).unwrap();
        let movers = Movers::of(0.0, &[Mover::at(0.1, 0.1), Mover { id: 7, ..Mover::part(Part::RightHand, 0.5, 0.5) }]);
        let mapping = Mapping::new(&Settings::default()).unwrap();
        for expected in ["enter mover enter part mover frame", "mover part mover frame"] {
            osc.frame(&movers, &[Cue::default(); 2], &mapping);
            for name in expected.split(' ') {
                let mut bytes = [0; 256];
                let length = socket.recv(&mut bytes).unwrap();
                let rosc::OscPacket::Message(got) = rosc::decoder::decode_udp(&bytes[..length]).unwrap().1 else {
                    panic!("a bundle")
                };
                assert_eq!(got.addr, format!("/kinetone/{name}"));
                if name == "part" {
                    assert_eq!(got.args, [OscType::Int(7), OscType::Int(1), OscType::String("right_hand".into())]);
                }
            }
        }
    }
}
