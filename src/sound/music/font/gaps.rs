//! Gives a preset a sound for every key and velocity.

use std::ops::RangeInclusive;

use anyhow::{Result, ensure};

use super::built_in;
use super::regions::Region;
use super::tables::Tables;
use crate::sound::music::event::Source;

/// The format counts instruments in sixteen bits, and each copied region takes one.
const MAX_INSTRUMENTS: usize = 30_000;

/// Gives the keys that had no sound. A pitched instrument's nearest samples are stretched over them, and a kit's are
/// played by the built-in drums, no louder than `kit_level`.
pub fn fill(tables: &mut Tables, preset: usize, kit_level: f32) -> Result<Vec<u8>> {
    fill_velocities(tables, preset)?;
    let regions = tables.regions(preset);
    let is_covered = |key: u8| regions.iter().any(|region| region.keys.contains(&key));
    if tables.presets[preset].source == Source::Kit {
        let missing: Vec<u8> = built_in::DRUM_KEYS.filter(|&key| !is_covered(key)).collect();
        if !missing.is_empty() {
            let drums = built_in::drums(tables, &missing, kit_level);
            tables.add_to_preset(preset, Vec::new(), drums);
        }
        return Ok(missing);
    }
    let gaps = gaps_in(0..=127, is_covered);
    for (keys, neighbour) in &gaps {
        for region in regions.iter().filter(|region| region.keys.contains(neighbour)) {
            copy(tables, region, keys, &region.velocities)?;
        }
    }
    Ok(gaps.into_iter().flat_map(|(keys, _)| keys).collect())
}

fn fill_velocities(tables: &mut Tables, preset: usize) -> Result<()> {
    let regions = tables.regions(preset);
    for key in 0..=127 {
        let layers: Vec<&Region> = regions.iter().filter(|region| region.keys.contains(&key)).collect();
        let is_covered = |velocity: u8| layers.iter().any(|layer| layer.velocities.contains(&velocity));
        for (velocities, neighbour) in gaps_in(1..=127, is_covered) {
            for layer in layers.iter().filter(|layer| layer.velocities.contains(&neighbour)) {
                copy(tables, layer, &(key..=key), &velocities)?;
            }
        }
    }
    Ok(())
}

fn copy(
    tables: &mut Tables,
    region: &Region,
    keys: &RangeInclusive<u8>,
    velocities: &RangeInclusive<u8>,
) -> Result<()> {
    ensure!(tables.instruments.len() < MAX_INSTRUMENTS, "it is damaged: its zones overlap");
    tables.copy_region(region, keys, velocities);
    Ok(())
}

/// The runs of values that are not covered, each with the nearest value that is. There are none if nothing is covered.
fn gaps_in(values: RangeInclusive<u8>, is_covered: impl Fn(u8) -> bool) -> Vec<(RangeInclusive<u8>, u8)> {
    let (covered, missing): (Vec<u8>, Vec<u8>) = values.partition(|&value| is_covered(value));
    let mut gaps: Vec<(RangeInclusive<u8>, u8)> = Vec::new();
    for value in missing {
        let Some(&nearest) = covered.iter().min_by_key(|other| other.abs_diff(value)) else { break };
        match gaps.last_mut() {
            Some((run, neighbour)) if *neighbour == nearest && *run.end() + 1 == value => *run = *run.start()..=value,
            _ => gaps.push((value..=value, nearest)),
        }
    }
    gaps
}
