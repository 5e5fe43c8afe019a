//! `drums`: a downward stroke hits the pad in which it ends. A pad may also sound on being entered.

use super::WorldRules;
use crate::base::mover::{Movers, motion_of_speed};
use crate::settings::{Area, Pad, PadSound};
use crate::sound::mapping::Gesture;
use crate::sound::music::dynamics::Dynamics;
use crate::sound::music::event::{CHANNELS, Source, Strike};
use crate::sound::music::players::Player;
use crate::sound::music::stroke::StrokeFinder;
use crate::sound::music::turn::{Turn, power_of};

const CHANNEL_LEVEL: f32 = 0.75;
/// Sparse hits are made up to no more than this, or the hardest would lose their peaks.
const MOST_CHANNEL_LEVEL: f32 = 0.9;
/// The length of every hit's note. A cymbal rings only for as long as its key is held.
const RING_S: f32 = 2.0;
/// The least time between one hand's hits. No hand strikes faster.
const SHORTEST_GAP_S: f64 = 0.1;
/// After a pad has sounded on being entered, strokes are ignored for this long, so that one movement is one hit.
const ENTRY_GAP_S: f64 = 0.35;
/// The hysteresis of a pad's edge, as a fraction of the range, so that a hand on the edge does not retrigger it.
const EDGE_HYSTERESIS: f32 = 0.025;
/// The least level of a pad that sounds on being entered, so that a slow hand is heard.
const SOFTEST_ENTRY: f32 = 0.3;
/// In MIDI, a pad with a sound file is sent as this drum key (a bongo) plus the pad's index.
const FIRST_FILE_KEY: u8 = 60;

/// What is remembered of one mover.
#[derive(Clone, Default)]
struct Stick {
    strokes: StrokeFinder,
    inside: Option<usize>,
    /// The earliest time for its next stroke.
    free_s: f64,
}

#[derive(Default)]
pub struct Drums {
    sticks: [Stick; CHANNELS],
    dynamics: Dynamics,
}

impl WorldRules for Drums {
    fn play(&mut self, players: &mut [Player], turn: &mut Turn) {
        let settings = &turn.mapping.settings;
        let pads = &settings.music.pads;
        self.dynamics.advance(power_of(players), turn.elapsed_s);
        for player in players {
            let stick = &mut self.sticks[usize::from(player.channel)];
            if player.is_new {
                *stick = Stick::default();
            }
            let Gesture { steering, who, is_moving, .. } = player.gesture;
            let Some([x, y]) = player.seen_at.filter(|_| !steering.is_muted && steering.volume != Some(0.0)) else {
                stick.strokes = StrokeFinder::default();
                continue;
            };
            let range = turn.role(player).range;
            // A route to pitch chooses among the pads in their order, and so do several buttons.
            let by_pitch = steering.pitch.map(|_| ((player.height() * pads.len() as f32) as usize).min(pads.len() - 1));
            let entered = match by_pitch {
                Some(pad) => {
                    stick.inside.replace(pad).filter(|&last| last != pad && !steering.has_a_button).and(by_pitch)
                }
                None => stick.enter(pads, player.gesture.shares).filter(|&pad| pads[pad].on_entry),
            };
            let by_button = (!player.gesture.is_seen).then(|| usize::from(who.button.unwrap_or(0)) % pads.len());
            let pressed = by_pitch.or(by_button).or(stick.inside).or(Some(0)).filter(|_| steering.strikes);
            if let Some(pad) = pressed.or(entered.filter(|_| is_moving)) {
                hit(pad, player, 0.0, player.motion.max(SOFTEST_ENTRY), &mut self.dynamics, turn);
                stick.free_s = turn.time_s + ENTRY_GAP_S;
            }
            let least = settings.mapping.least_movement * range.height();
            if let Some(stroke) = stick.strokes.advance(y, player.span, least, is_moving, turn.elapsed_s)
                && player.unmoved_s < 2.0 * turn.elapsed_s.max(0.05)
                && turn.time_s >= stick.free_s
                && let Some(pad) = by_pitch.or(Pad::at(pads, range.shares([x, y + stroke.depth_left * player.span])))
            {
                let level = motion_of_speed(stroke.peak_speed / Movers::USUAL_ASPECT);
                hit(pad, player, stroke.delay_s, level, &mut self.dynamics, turn);
                stick.free_s = turn.time_s + SHORTEST_GAP_S;
            }
        }
    }

    fn has_a_channel_for_each(&self) -> bool {
        false
    }
}

impl Stick {
    /// The pad that the mover has entered in this frame, if any.
    fn enter(&mut self, pads: &[Pad], [x, y]: [f32; 2]) -> Option<usize> {
        let found = Pad::at(pads, [x, y]);
        let is_held = self.inside.and_then(|at| pads.get(at)).is_some_and(|pad| {
            let Area { left, top, right, bottom } = pad.area;
            Area {
                left: left - EDGE_HYSTERESIS,
                top: top - EDGE_HYSTERESIS,
                right: right + EDGE_HYSTERESIS,
                bottom: bottom + EDGE_HYSTERESIS,
            }
            .contains(x, y)
        });
        // A pad drawn on top of the current one is entered at once, without leaving the current one.
        let lies_over =
            found > self.inside && self.inside.and_then(|at| pads.get(at)).is_some_and(|pad| pad.area.contains(x, y));
        if is_held && !lies_over {
            return None;
        }
        self.inside = found;
        found
    }
}

/// The loudness correction goes on the channel's level, so that the velocity depends on the stroke alone.
fn hit(pad: usize, player: &Player, delay_s: f32, level: f32, dynamics: &mut Dynamics, turn: &mut Turn) {
    let channel = pad as u8;
    let level = player.gesture.steering.volume.unwrap_or(level);
    turn.score.give(channel, player);
    let (source, key) = match turn.mapping.settings.music.pads[pad].sound {
        PadSound::Drum(key) => (Source::Kit, key),
        PadSound::File(_) => (Source::PadFile, FIRST_FILE_KEY + channel),
    };
    turn.score.set_level(channel, (CHANNEL_LEVEL * dynamics.trim(level, worth_s(source, key))).min(MOST_CHANNEL_LEVEL));
    turn.score.set_place(channel, player.place);
    turn.score.strike(delay_s, channel, Strike::new(source, key, level, RING_S));
}

/// A hit has the energy of the default voices for this long.
fn worth_s(source: Source, key: u8) -> f32 {
    match (source, key) {
        // Kicks, floor toms and crashes.
        (Source::Kit, 35 | 36 | 41 | 43 | 49 | 57) => 0.8,
        // Snares, the other toms, congas and timbales.
        (Source::Kit, 38..=40 | 45 | 47 | 48 | 50 | 63..=66) | (Source::PadFile, _) => 0.28,
        _ => 0.09,
    }
}
