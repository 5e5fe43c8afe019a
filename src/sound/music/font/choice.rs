//! Which of a font's presets plays each instrument that a world asks for.

use super::tables::{DRUM_BANK, Tables, generator};
use crate::settings::Program;

/// Where fonts for General MIDI 2 and XG keep their kits.
const OTHER_DRUM_BANKS: [u16; 3] = [120, 126, 127];
/// A bank with more presets than this is a set of instruments, whose "steel drums" and "synth drum" are no kits.
const MOST_PRESETS_BESIDE_A_KIT: usize = 32;
const KIT_WORDS: [&str; 6] = ["kit", "drum", "percussion", "808", "909", "batterie"];
const PITCHED_WORDS: [&str; 3] = ["steel", "bass", "organ"];
/// A kit that is known only by its layout has at least this many keys with a sample of their own, and none above the
/// second, where a piano that is sampled key by key goes on.
const FEWEST_DRUMS: usize = 3;
const HIGHEST_DRUM_KEY: u8 = 87;
const KICK_AND_SNARE: [u8; 2] = [36, 38];

/// A record of the font's list of presets.
pub struct PresetHeader {
    pub index: usize,
    pub name: String,
    pub bank: u16,
    pub program: u16,
}

/// The same program, or else the nearest, in the same family of eight if there is one. The lowest bank wins a tie.
pub fn nearest<'a>(headers: impl Iterator<Item = &'a PresetHeader>, wanted: Program) -> Option<&'a PresetHeader> {
    let program = u16::from(wanted.0);
    headers.min_by_key(|header| (header.program / 8 != program / 8, header.program.abs_diff(program), header.bank))
}

/// The presets outside the drum bank that may be kits all the same, with those first that say so.
pub fn kit_candidates(headers: &[PresetHeader]) -> Vec<&PresetHeader> {
    let mut sorted: Vec<&PresetHeader> = headers.iter().filter(|header| header.bank != DRUM_BANK).collect();
    sorted.sort_by_key(|header| (header.bank, header.program));
    let banks = sorted.chunk_by(|a, b| a.bank == b.bank).filter(|bank| bank.len() <= MOST_PRESETS_BESIDE_A_KIT);
    let mut candidates: Vec<&PresetHeader> = banks.flatten().copied().collect();
    candidates.sort_by_key(|header| !header.says_kit());
    candidates.truncate(MOST_PRESETS_BESIDE_A_KIT);
    candidates
}

impl PresetHeader {
    /// By its bank or its name.
    pub fn says_kit(&self) -> bool {
        let name = self.name.to_lowercase();
        let has = |words: &[&str]| words.iter().any(|word| name.contains(word));
        OTHER_DRUM_BANKS.contains(&self.bank) || (has(&KIT_WORDS) && !has(&PITCHED_WORDS))
    }
}

/// Whether most of the preset's regions have no pitch that follows the key, or it has a sample for each drum key.
pub fn is_laid_out_as_kit(tables: &Tables, preset: usize) -> bool {
    let regions = tables.regions(preset);
    let unpitched = regions.iter().filter(|region| tables.amount(region, generator::SCALE_TUNING) == 0).count();
    let mut lone_keys: Vec<u8> =
        regions.iter().filter(|region| region.keys.len() == 1).map(|region| *region.keys.start()).collect();
    let is_key_by_key = 2 * lone_keys.len() > regions.len();
    lone_keys.sort_unstable();
    lone_keys.dedup();
    let is_looped = |region| tables.amount(region, generator::LOOPS) & 1 != 0;
    2 * unpitched > regions.len()
        || (is_key_by_key
            && lone_keys.len() >= FEWEST_DRUMS
            && KICK_AND_SNARE.iter().all(|key| lone_keys.contains(key))
            && regions.iter().all(|region| *region.keys.end() <= HIGHEST_DRUM_KEY)
            && 2 * regions.iter().filter(|&region| is_looped(region)).count() < regions.len())
}
