//! A preset seen as the synthesiser sees it: regions, each with one sample and the sum of two zones' generators.

use std::ops::RangeInclusive;

use super::tables::{Tables, Zone, amount_of, generator};

/// Where one of a preset's zones overlaps a zone of its instrument.
#[derive(Clone)]
pub struct Region {
    preset: usize,
    preset_zone: usize,
    instrument: usize,
    zone: usize,
    pub sample: usize,
    pub keys: RangeInclusive<u8>,
    pub velocities: RangeInclusive<u8>,
}

/// A zone's own amount, or else that of the global zone, which is the first and has no `link`.
fn inherited(zones: &[Zone], at: usize, link: u16, number: u16) -> Option<i16> {
    let global = zones.first().filter(|first| amount_of(first, link).is_none());
    amount_of(&zones[at], number).or_else(|| amount_of(global?, number))
}

/// What the specification gives an instrument's zone that does not say.
fn default_of(number: u16) -> i16 {
    match number {
        generator::ATTACK | generator::RELEASE => -12_000,
        generator::SCALE_TUNING => 100,
        generator::ROOT_KEY => -1,
        _ => 0,
    }
}

fn set(zone: &mut Zone, number: u16, amount: i16) {
    zone.retain(|&(other, _)| other != number);
    zone.insert(0, (number, amount));
}

fn set_ranges(zone: &mut Zone, keys: &RangeInclusive<u8>, velocities: &RangeInclusive<u8>) {
    for (number, range) in [(generator::VELOCITY_RANGE, velocities), (generator::KEY_RANGE, keys)] {
        set(zone, number, i16::from_le_bytes([*range.start(), *range.end()]));
    }
}

impl Tables {
    pub fn regions(&self, preset: usize) -> Vec<Region> {
        let mut regions = Vec::new();
        for (preset_zone, zone) in self.presets[preset].zones.iter().enumerate() {
            let Some(instrument) = amount_of(zone, generator::INSTRUMENT) else { continue };
            let instrument = usize::from(instrument as u16);
            for (zone, generators) in self.instruments[instrument].iter().enumerate() {
                let Some(sample) = amount_of(generators, generator::SAMPLE) else { continue };
                let sample = usize::from(sample as u16);
                let whole =
                    Region { preset, preset_zone, instrument, zone, sample, keys: 0..=127, velocities: 0..=127 };
                let [keys, velocities] = [generator::KEY_RANGE, generator::VELOCITY_RANGE].map(|number| {
                    let [outer, inner] = [self.of_preset(&whole, number), self.of_instrument(&whole, number)]
                        .map(|range| range.map_or([0, 127], i16::to_le_bytes));
                    outer[0].max(inner[0])..=outer[1].min(inner[1]).min(127)
                });
                if !keys.is_empty() && !velocities.is_empty() {
                    regions.push(Region { keys, velocities, ..whole });
                }
            }
        }
        regions
    }

    fn of_preset(&self, region: &Region, number: u16) -> Option<i16> {
        inherited(&self.presets[region.preset].zones, region.preset_zone, generator::INSTRUMENT, number)
    }

    fn of_instrument(&self, region: &Region, number: u16) -> Option<i16> {
        inherited(&self.instruments[region.instrument], region.zone, generator::SAMPLE, number)
    }

    /// The instrument's amount plus the preset's.
    pub fn amount(&self, region: &Region, number: u16) -> i32 {
        i32::from(self.of_instrument(region, number).unwrap_or(default_of(number)))
            + i32::from(self.of_preset(region, number).unwrap_or(0))
    }

    /// Changes the instrument's zone so that [`Tables::amount`] gives this.
    pub fn set_amount(&mut self, region: &Region, number: u16, amount: i32) {
        let own = amount - i32::from(self.of_preset(region, number).unwrap_or(0));
        let own = own.clamp(i16::MIN.into(), i16::MAX.into()) as i16;
        set(&mut self.instruments[region.instrument][region.zone], number, own);
    }

    /// Adds a copy of the region to its preset, for other keys and velocities.
    pub fn copy_region(&mut self, region: &Region, keys: &RangeInclusive<u8>, velocities: &RangeInclusive<u8>) {
        let zones = &self.instruments[region.instrument];
        let global = zones.first().filter(|first| amount_of(first, generator::SAMPLE).is_none());
        let mut zone = zones[region.zone].clone();
        set_ranges(&mut zone, keys, velocities);
        let instrument = global.cloned().into_iter().chain([zone]).collect();
        let preset_zone = self.presets[region.preset].zones[region.preset_zone].clone();
        self.add_to_preset(region.preset, preset_zone, instrument);
    }

    /// Adds an instrument, which the preset plays through `preset_zone` wherever the instrument has a zone.
    pub fn add_to_preset(&mut self, preset: usize, mut preset_zone: Zone, instrument: Vec<Zone>) {
        preset_zone.retain(|&(number, _)| number != generator::INSTRUMENT);
        set_ranges(&mut preset_zone, &(0..=127), &(0..=127));
        preset_zone.push((generator::INSTRUMENT, self.instruments.len() as i16));
        self.instruments.push(instrument);
        self.presets[preset].zones.push(preset_zone);
    }
}
