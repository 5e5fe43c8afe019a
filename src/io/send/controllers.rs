//! The MIDI controllers that stand for a channel's place, level and controls.

use crate::sound::mapping::seven_bits;
use crate::sound::music::Control;

const MODULATION: u8 = 1;
const VOLUME: u8 = 7;
pub const PAN: u8 = 10;
pub const EXPRESSION: u8 = 11;
pub const SUSTAIN: u8 = 64;
pub const BRIGHTNESS: u8 = 74;
const REVERB: u8 = 91;

/// A controller's number and value. With no `value` it is General MIDI's first one, which any other controller lacks.
pub fn of(control: Control, value: Option<f32>) -> Option<(u8, u8)> {
    Some(match control {
        // A gain goes as the square of the value, which is 100 at first.
        Control::Volume => (VOLUME, seven_bits(value.unwrap_or(1.0).sqrt() * 100.0 / 127.0)),
        Control::Brightness => (BRIGHTNESS, value.map_or(64, seven_bits)),
        Control::Vibrato => (MODULATION, value.map_or(0, seven_bits)),
        Control::Hold => (SUSTAIN, value.map_or(0, seven_bits)),
        Control::Room => (REVERB, value.map_or(40, seven_bits)),
        Control::Numbered(number) => (number, seven_bits(value?)),
    })
}
