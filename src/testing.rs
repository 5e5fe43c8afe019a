//! What the unit tests share.

#[path = "../tests/support/measure.rs"]
pub mod measure;
#[path = "../tests/support/midi.rs"]
pub mod midi;

use crate::base::mover::{Mover, Movers};
use crate::settings::Settings;
use crate::sound::engine::{Engine, Patch};
use crate::sound::mapping::Mapper;
use measure::Signal;

#[global_allocator]
static TRAP: assert_no_alloc::AllocDisabler = assert_no_alloc::AllocDisabler;

/// The left and right ear, for movers that are given at 50 frames a second.
pub fn perform(settings: &Settings, seconds: f64, mut movers_at: impl FnMut(f64) -> Vec<Mover>) -> [Signal; 2] {
    let patch = Patch::new(settings).unwrap();
    let rate_hz = settings.output.rate;
    let mut engine = Engine::new(rate_hz);
    let mut mapper = Mapper::new(patch.mapping.clone());
    let mut sound = vec![[0.0; 2]; (seconds * f64::from(rate_hz)) as usize];
    for (frame, out) in (0..).zip(sound.chunks_mut(rate_hz as usize / 50)) {
        let time_s = f64::from(frame) / 50.0;
        engine.cue(&patch, mapper.map(&Movers::of(time_s, &movers_at(time_s))));
        engine.render(&patch, out);
    }
    ears(&sound, rate_hz)
}

pub fn ears(sound: &[[f32; 2]], rate_hz: u32) -> [Signal; 2] {
    let mut channels = measure::channels(sound.as_flattened(), 2, rate_hz);
    [channels.remove(0), channels.remove(0)]
}
