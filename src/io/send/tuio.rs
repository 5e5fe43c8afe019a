//! TUIO 1.1 (Kaltenbrunner and others): the cursor and blob profiles, a bundle of each for every frame.

use anyhow::Result;
use rosc::{OscBundle, OscPacket, OscTime, OscType};

use super::MoverSink;
use super::udp::{Udp, count, message};
use crate::base::mover::{Mover, Movers};
use crate::base::units::{approach, lerp};
use crate::sound::mapping::{Cue, Mapping};

const IMMEDIATELY: OscTime = OscTime { seconds: 0, fractional: 1 };
/// Differences of noisy positions are noisier still, so velocities are smoothed a little.
const SMOOTHING_S: f32 = 0.04;

/// A mover with the rates of change that TUIO asks for.
struct TuioObject {
    mover: Mover,
    /// Picture widths and heights a second.
    velocity: [f32; 2],
    /// The change of speed, a second.
    acceleration: f32,
}

/// Sends the movers to one TUIO receiver.
pub struct Tuio {
    udp: Udp,
    known: Vec<TuioObject>,
    time_s: f64,
    frames: u32,
}

impl Tuio {
    pub fn to(address: &str) -> Result<Self> {
        Ok(Self { udp: Udp::to(address)?, known: Vec::new(), time_s: 0.0, frames: 0 })
    }

    fn send<const N: usize>(&mut self, profile: &str, values: impl Fn(&TuioObject) -> [f32; N]) {
        let command =
            |name: &str, arguments: Vec<OscType>| message(profile, [name.into()].into_iter().chain(arguments));
        let set = |object: &TuioObject| {
            command("set", [count(object.mover.id)].into_iter().chain(values(object).map(OscType::Float)).collect())
        };
        let mut content = vec![
            command("source", vec!["Kinetone".into()]),
            command("alive", self.known.iter().map(|object| count(object.mover.id)).collect()),
        ];
        content.extend(self.known.iter().map(set));
        content.push(command("fseq", vec![count(self.frames)]));
        self.udp.send(&OscPacket::Bundle(OscBundle { timetag: IMMEDIATELY, content }));
    }
}

impl MoverSink for Tuio {
    fn frame(&mut self, movers: &Movers, _: &[Cue], _: &Mapping) {
        let elapsed_s = ((movers.time_s - self.time_s) as f32).max(1e-4);
        let follow = |&mover: &Mover| {
            let Some(last) = self.known.iter().find(|last| last.mover.id == mover.id) else {
                return TuioObject { mover, velocity: [0.0; 2], acceleration: 0.0 };
            };
            let step = [mover.x - last.mover.x, mover.y - last.mover.y];
            let velocity =
                [0, 1].map(|axis| lerp(last.velocity[axis], step[axis] / elapsed_s, approach(elapsed_s, SMOOTHING_S)));
            let speed = |[x, y]: [f32; 2]| x.hypot(y);
            TuioObject { mover, velocity, acceleration: (speed(velocity) - speed(last.velocity)) / elapsed_s }
        };
        self.known = movers.list.iter().map(follow).collect();
        self.time_s = movers.time_s;
        self.frames = self.frames.wrapping_add(1);
        self.send("/tuio/2Dcur", |&TuioObject { mover, velocity: [vx, vy], acceleration }| {
            [mover.x, mover.y, vx, vy, acceleration]
        });
        // A blob is an upright ellipse in its box, and does not turn.
        self.send(
            "/tuio/2Dblb",
            |&TuioObject { mover: Mover { x, y, w, h, .. }, velocity: [vx, vy], acceleration }| {
                [x, y, 0.0, w, h, std::f32::consts::FRAC_PI_4 * w * h, vx, vy, 0.0, acceleration, 0.0]
            },
        );
    }
}
