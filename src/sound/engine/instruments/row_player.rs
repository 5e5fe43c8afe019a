//! Plays a motiongram: each row's sine follows the motion in that row.

use super::Instrument;
use crate::base::glance::SCAN_ROWS;
use crate::base::units::{approach, db_to_gain};
use crate::sound::engine::patch::Patch;
use crate::sound::mapping::Cue;
use crate::sound::picture::{RowSound, Sight, row_frequencies_hz};
use crate::sound::space::Stereo;
use crate::sound::synth::{BLOCK_FRAMES, Direction, SineBank};

/// A sine rises at once. It falls over about a frame, so that a frame which a camera repeats leaves no hole.
const RISE_S: f32 = 0.008;
const FALL_S: f32 = 0.03;
/// Turning changes a sine's phase at each ear, which would be heard as a warble if it were quicker.
const TURN_S: f32 = 0.06;
const SILENT: f32 = 1e-5;

pub struct RowPlayer {
    bank: SineBank,
    wanted: [RowSound; SCAN_ROWS],
    rows: [RowSound; SCAN_ROWS],
}

impl RowPlayer {
    pub fn new(patch: &Patch) -> Self {
        let silence = [RowSound::default(); SCAN_ROWS];
        let bank = SineBank::new(row_frequencies_hz(&patch.settings().picture), patch.rate_hz);
        Self { bank, wanted: silence, rows: silence }
    }
}

impl Instrument for RowPlayer {
    fn cue(&mut self, _: &Patch, _: &[Cue]) {}

    fn show(&mut self, sight: Option<&Sight>) {
        self.wanted = if let Some(Sight::Rows(rows)) = sight { **rows } else { [RowSound::default(); SCAN_ROWS] };
    }

    fn add_block(&mut self, patch: &Patch, mix: &mut Stereo) {
        let settings = patch.settings();
        let volume = db_to_gain(settings.output.volume_db);
        let block_s = BLOCK_FRAMES as f32 / patch.rate_hz as f32;
        let [rise, fall, turn] = [RISE_S, FALL_S, TURN_S].map(|time_s| approach(block_s, time_s));
        let ahead = Direction::of(0.0);
        let sound_of = |at: usize| {
            let row = &mut self.rows[at];
            let amplitude = volume * self.wanted[at].amplitude;
            row.amplitude += (amplitude - row.amplitude) * if amplitude > row.amplitude { rise } else { fall };
            if amplitude > 0.0 {
                // A row that was all but silent takes its new place at once.
                let share = turn.max(1.0 - row.amplitude / (0.5 * amplitude));
                row.azimuth_deg += (self.wanted[at].azimuth_deg - row.azimuth_deg) * share;
            } else if row.amplitude < SILENT * volume {
                row.amplitude = 0.0;
            }
            let is_ahead = settings.picture.mono || row.amplitude == 0.0;
            (row.amplitude, if is_ahead { ahead } else { Direction::of(row.azimuth_deg) })
        };
        self.bank.add_block(sound_of, mix);
    }

    fn retire(&mut self, _: &Patch) {
        self.show(None);
    }

    fn reset(&mut self) {
        self.rows = [RowSound::default(); SCAN_ROWS];
    }

    fn is_sounding(&self) -> bool {
        self.bank.is_sounding()
    }

    fn is_in_the_room(&self) -> bool {
        false
    }
}
