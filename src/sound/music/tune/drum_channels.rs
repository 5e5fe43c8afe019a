//! Which channels of a song play drums, by General MIDI 1 and 2, Roland's GS and Yamaha's XG.

use std::collections::BTreeMap;

/// A MIDI port, and one of its sixteen channels, from 0.
pub type Channel = (u8, u8);

const USUAL_DRUM_CHANNEL: u8 = 9;
/// Values of bank select (controller 0).
const GM2_DRUM_BANK: u8 = 120;
const GM2_MELODY_BANK: u8 = 121;
const XG_DRUM_BANKS: [u8; 2] = [126, 127];
/// GS has the MT-32's instruments in bank 127. A song that names no standard, and selects that bank on more channels
/// than this, means those.
const MOST_XG_KITS: usize = 3;

#[derive(Clone, Copy, Default, PartialEq)]
enum Standard {
    #[default]
    GeneralMidi,
    Gs,
    Xg,
}

/// What the song has set up so far.
#[derive(Default)]
pub struct DrumChannels {
    standard: Standard,
    /// Whether a system exclusive message has made the channel a drum part or a melodic one.
    part_modes: BTreeMap<Channel, bool>,
    banks: BTreeMap<Channel, u8>,
}

impl DrumChannels {
    pub fn select_bank(&mut self, channel: Channel, bank: u8) {
        self.banks.insert(channel, bank);
    }

    /// A reset before the first note undoes nothing, since tracks give their set-up in any order.
    pub fn system_exclusive(&mut self, port: u8, message: &[u8], has_played: bool) {
        let reset_to = match *message {
            [0x7e, _, 0x09, 0x01 | 0x03, ..] => Some(if has_played { Standard::GeneralMidi } else { self.standard }),
            [0x41, _, 0x42, 0x12, 0x40 | 0x00, 0x00, 0x7f, ..] => Some(Standard::Gs),
            [0x43, _, 0x4c, 0x00, 0x00, 0x7e, ..] => Some(Standard::Xg),
            // GS's "use for rhythm part". It numbers the parts 10, 1 to 9, and 11 to 16, and 0x50 is the other port.
            [0x41, _, 0x42, 0x12, block @ (0x40 | 0x50), part @ 0x10..0x20, 0x15, map, ..] => {
                let channel = match part & 15 {
                    0 => USUAL_DRUM_CHANNEL,
                    part @ 1..=9 => part - 1,
                    part => part,
                };
                self.part_modes.insert((port ^ u8::from(block == 0x50), channel), map != 0);
                None
            }
            // XG's "part mode". Its parts from 16 on are the next ports'.
            [0x43, _, 0x4c, 0x08, part, 0x07, mode, ..] => {
                self.part_modes.insert((if part < 16 { port } else { part / 16 }, part % 16), mode != 0);
                None
            }
            _ => None,
        };
        if let Some(standard) = reset_to {
            self.standard = standard;
            if has_played {
                self.part_modes.retain(|channel, _| channel.0 != port);
                self.banks.retain(|channel, _| channel.0 != port);
            }
        }
    }

    pub fn has_drums(&self, channel: Channel) -> bool {
        let is_xg_kit = |bank: &u8| XG_DRUM_BANKS.contains(bank);
        let follows_xg = || match self.standard {
            Standard::GeneralMidi => self.banks.values().filter(|bank| is_xg_kit(bank)).count() <= MOST_XG_KITS,
            standard => standard == Standard::Xg,
        };
        match self.banks.get(&channel) {
            Some(&GM2_DRUM_BANK) => true,
            Some(&GM2_MELODY_BANK) => false,
            Some(bank) if is_xg_kit(bank) && follows_xg() => true,
            // Many songs select bank 0 on channel 10 and still mean drums.
            _ => self.part_modes.get(&channel).copied().unwrap_or(channel.1 == USUAL_DRUM_CHANNEL),
        }
    }
}
