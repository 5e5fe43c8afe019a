//! Kinetone's own OSC messages.

use anyhow::Result;
use rosc::OscType;

use super::MoverSink;
use super::udp::{Udp, count, message};
use crate::base::mover::Movers;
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
}

impl MoverSink for Osc {
    fn frame(&mut self, movers: &Movers, cues: &[Cue], _: &Mapping) {
        let before = std::mem::replace(&mut self.present, movers.list.iter().map(|mover| mover.id).collect());
        for &id in before.iter().filter(|id| !self.present.contains(id)) {
            self.udp.send(&message("/kinetone/leave", [count(id)]));
        }
        for (mover, cue) in movers.list.iter().zip(cues) {
            if !before.contains(&mover.id) {
                self.udp.send(&message("/kinetone/enter", [count(mover.id)]));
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
        self.udp.send(&message("/kinetone/frame", [count(self.frames), count(movers.list.len() as u32)]));
        self.frames = self.frames.wrapping_add(1);
    }
}
