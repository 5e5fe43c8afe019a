//! A few short tones that tell of a change, for somebody who does not see the screen.

use std::f32::consts::TAU;

use crate::base::units::midi_to_hz;

const PIP_S: f32 = 0.085;
const EDGE_S: f32 = 0.008;
const AMPLITUDE: f32 = 0.08;
/// During a pip the other sound is ducked to `DUCKED`, and the pip stays under `LOUDEST`, so that their sum never
/// passes the limiter's ceiling.
const DUCKED: f32 = 0.2;
const LOUDEST: f32 = 0.6;

/// MIDI notes, of which a 0 is the end.
pub type PipKeys = [u8; 4];

#[derive(Default)]
pub struct Pips {
    keys: PipKeys,
    /// The keys that start when the current pip has ended.
    next_keys: Option<PipKeys>,
    /// The position in the current pip.
    frame: u32,
    /// How far the other sound is ducked, from 0 to 1.
    ducking: f32,
}

impl Pips {
    pub fn start(&mut self, keys: PipKeys) {
        self.next_keys = Some(keys);
    }

    /// `volume` is a gain.
    pub fn lay_over(&mut self, sound: &mut [[f32; 2]], volume: f32, rate_hz: f32) {
        for frame in sound {
            if self.frame == 0
                && let Some(keys) = self.next_keys.take()
            {
                self.keys = keys;
            }
            let [key, a, b, c] = self.keys;
            if key == 0 && self.ducking == 0.0 {
                return;
            }
            self.ducking = (self.ducking + if key == 0 { -1.0 } else { 1.0 } / (EDGE_S * rate_hz)).clamp(0.0, 1.0);
            let time_s = self.frame as f32 / rate_hz;
            let envelope = (time_s.min(PIP_S - time_s) / EDGE_S).clamp(0.0, self.ducking);
            let angle = TAU * midi_to_hz(key.into()) * time_s;
            let pip = (AMPLITUDE * volume).min(LOUDEST) * envelope * (0.7 * angle.sin() + 0.3 * (2.0 * angle).sin());
            *frame = frame.map(|sample| sample * (1.0 - (1.0 - DUCKED) * self.ducking) + pip);
            self.frame += u32::from(key != 0);
            if time_s >= PIP_S {
                self.frame = 0;
                self.keys = [a, b, c, 0];
            }
        }
    }
}
