//! Mends what would make a font silent, endless or uneven. The limits are wide, so that a well-made instrument
//! stays as it is.

use std::collections::BTreeMap;

use super::regions::Region;
use super::tables::{Sample, Tables, generator, timecents};
use crate::base::units::{db_to_gain, gain_to_db};

/// A sample has an offset if its mean is above this share of its loudest level. Recorded strings reach 0.05.
const OFFSET_SHARE: f32 = 0.06;
/// In centibels. A resonance above the first would boost one note and mute the rest, and becomes the second.
const RESONANCE_CB: (i32, i32) = (180, 60);
/// A slower attack would not be over before the note is.
const LONGEST_ATTACK_S: f32 = 3.0;
/// A note rings on if it has not fallen by `FADED_DB` this long after its release. It then gets the release below.
const RING_S: f32 = 5.0;
const FADED_DB: f32 = 45.0;
const MENDED_RELEASE_S: f32 = 3.0;
/// How far rustysynth's volume envelope falls in its release time.
const ENVELOPE_DB: f32 = 80.0;
/// An unlooped sample lasts longer on low keys. Its length is judged on the key of its region that is nearest to this.
const LOW_KEY: u8 = 48;
/// rustysynth, like the E-mu hardware, applies 0.4 of the attenuation that a font states in centibels.
const ATTENUATION_DB_A_STEP: f32 = 0.04;
/// A preset whose every region is attenuated by more than this loses the excess, or soft notes would be dropped.
const MOST_COMMON_ATTENUATION: i32 = 500;
/// A region that is more than the first above the loudest that the level is measured on is turned down to the second.
const LOUDER_DB: (f32, f32) = (12.0, 3.0);

/// Gives the level of the loudest region on `trial_keys`, as [`Sample::loudest_level`] counts it.
pub fn mend(tables: &mut Tables, preset: usize, trial_keys: &[u8]) -> f32 {
    let regions = tables.regions(preset);
    for region in &regions {
        keep_within_sample(tables, region);
    }
    let looped: BTreeMap<usize, bool> =
        regions.iter().map(|region| (region.sample, is_looped(tables, region))).collect();
    let mut levels = BTreeMap::new();
    for (sample, is_looped) in looped {
        remove_offset(&mut tables.samples[sample], is_looped);
        levels.insert(sample, tables.samples[sample].loudest_level());
    }
    for region in &regions {
        let resonance = tables.amount(region, generator::RESONANCE);
        if resonance > RESONANCE_CB.0 {
            tables.set_amount(region, generator::RESONANCE, RESONANCE_CB.1);
        }
        if seconds(tables, region, generator::ATTACK) > LONGEST_ATTACK_S {
            tables.set_amount(region, generator::ATTACK, timecents(LONGEST_ATTACK_S).into());
        }
        if rings_on(tables, region, levels[&region.sample]) {
            tables.set_amount(region, generator::RELEASE, timecents(MENDED_RELEASE_S).into());
        }
    }
    even_out(tables, &regions, &levels, trial_keys)
}

fn seconds(tables: &Tables, region: &Region, number: u16) -> f32 {
    (tables.amount(region, number) as f32 / 1200.0).exp2()
}

fn is_looped(tables: &Tables, region: &Region) -> bool {
    tables.amount(region, generator::LOOPS) & 3 != 0 && !tables.samples[region.sample].looped_frames().is_empty()
}

/// A zone may move its sample's ends and loop. rustysynth refuses the whole font if one zone moves them too far.
fn keep_within_sample(tables: &mut Tables, region: &Region) {
    let sample = &tables.samples[region.sample];
    let length = sample.frames.len() as i64;
    let own = [0, length, sample.loop_frames[0].into(), sample.loop_frames[1].into()];
    let moved: [i64; 4] = std::array::from_fn(|at| {
        let [fine, coarse] = generator::ADDRESS_OFFSETS[at].map(|number| i64::from(tables.amount(region, number)));
        own[at] + fine + 32_768 * coarse
    });
    // The silence after each sample makes a slight overrun harmless.
    let is_outside = |at: usize| !(0..length + Sample::GUARD_FRAMES as i64).contains(&moved[at]);
    for (at, numbers) in generator::ADDRESS_OFFSETS.into_iter().enumerate() {
        if is_outside(at) || (at < 2 && moved[0] >= moved[1]) {
            for number in numbers {
                tables.set_amount(region, number, 0);
            }
        }
    }
}

/// A looped sample's offset is that of its loop, which is what a held note plays.
fn remove_offset(sample: &mut Sample, is_looped: bool) {
    let frames = if is_looped { sample.looped_frames() } else { &sample.frames };
    let mean = frames.iter().map(|&frame| i64::from(frame)).sum::<i64>() / frames.len().max(1) as i64;
    if mean.abs() as f32 > OFFSET_SHARE * sample.loudest_level() {
        for frame in &mut sample.frames {
            *frame = frame.saturating_sub(mean as i16);
        }
    }
}

/// Adds up what the release and the sample itself have lost `RING_S` after a short note.
fn rings_on(tables: &Tables, region: &Region, loudest_level: f32) -> bool {
    let release_db = ENVELOPE_DB * RING_S / seconds(tables, region, generator::RELEASE);
    if release_db >= FADED_DB {
        return false;
    }
    let sample = &tables.samples[region.sample];
    let root_key = u8::try_from(tables.amount(region, generator::ROOT_KEY)).unwrap_or(sample.key);
    let keys_up = f32::from(LOW_KEY.clamp(*region.keys.start(), *region.keys.end())) - f32::from(root_key);
    let semitones = keys_up * tables.amount(region, generator::SCALE_TUNING) as f32 / 100.0
        + tables.amount(region, generator::COARSE_TUNE) as f32;
    let frame = (RING_S * sample.rate_hz as f32 * (semitones / 12.0).exp2()) as usize;
    // A loop of mode 3 ends with the release, and the rest of the sample is played.
    let loops_on = is_looped(tables, region) && tables.amount(region, generator::LOOPS) & 3 != 3;
    let [loop_start, loop_end] = sample.loop_frames.map(|frame| frame as usize);
    let left = if loops_on { frame.min(loop_start)..loop_end } else { frame..sample.frames.len() };
    let level = sample.loudest_level_in(sample.frames.get(left).unwrap_or_default());
    release_db + gain_to_db(loudest_level) - gain_to_db(level) < FADED_DB
}

/// The preset's gain is measured on a few keys, so another key that is far louder would leap out.
fn even_out(tables: &mut Tables, regions: &[Region], levels: &BTreeMap<usize, f32>, trial_keys: &[u8]) -> f32 {
    let mut attenuations: Vec<i32> =
        regions.iter().map(|region| tables.amount(region, generator::ATTENUATION)).collect();
    let excess = attenuations.iter().min().map_or(0, |least| least - MOST_COMMON_ATTENUATION).max(0);
    for attenuation in &mut attenuations {
        *attenuation -= excess;
    }
    let level_db =
        |at: usize| gain_to_db(levels[&regions[at].sample]) - ATTENUATION_DB_A_STEP * attenuations[at] as f32;
    let loudest_db = |is_counted: &dyn Fn(&Region) -> bool| {
        (0..regions.len()).filter(|&at| is_counted(&regions[at])).map(level_db).reduce(f32::max)
    };
    let trial_db = loudest_db(&|region| trial_keys.iter().any(|key| region.keys.contains(key)))
        .or_else(|| loudest_db(&|_| true))
        .unwrap_or(0.0);
    for (at, region) in regions.iter().enumerate() {
        let above_db = level_db(at) - trial_db;
        let added = if above_db > LOUDER_DB.0 { ((above_db - LOUDER_DB.1) / ATTENUATION_DB_A_STEP) as i32 } else { 0 };
        if excess > 0 || added > 0 {
            tables.set_amount(region, generator::ATTENUATION, attenuations[at] + added);
        }
    }
    db_to_gain(trial_db)
}
