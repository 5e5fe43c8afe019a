//! Places one moving source.

use super::models::LONGEST_RESPONSE_S;
use super::response::Response;
use super::{Models, Stereo};
use crate::sound::mapping::Place;
use crate::sound::synth::{BLOCK_FRAMES, Block, Ramp, across_block};

/// The cross-fade between responses: long enough to hide a change of model, and short enough to follow a fast hand.
const FADE_S: f32 = 0.005;

/// Turns one voice's channel into what each ear hears, wherever the voice goes.
pub struct Spatialiser {
    rate_hz: f32,
    place: Ramp<3>,
    /// The input so far, newest last, in `history[..filled]`.
    history: Vec<f32>,
    filled: usize,
    responses: [Response; 2],
    fading: [Response; 2],
    scratch: Response,
    fade_blocks: usize,
    fade_blocks_left: usize,
    /// Whether the place or the settings have changed since the responses were built.
    stale: bool,
}

impl Spatialiser {
    pub fn new(rate_hz: f32) -> Self {
        let response = Response::with_capacity((LONGEST_RESPONSE_S * rate_hz) as usize);
        let reach = response.capacity();
        let pair = [response.clone(), response];
        Self {
            rate_hz,
            place: Ramp::at([0.0; 3]),
            history: vec![0.0; 2 * reach + 8 * BLOCK_FRAMES],
            filled: reach,
            responses: pair.clone(),
            scratch: pair[0].clone(),
            fading: pair,
            fade_blocks: (FADE_S * rate_hz / BLOCK_FRAMES as f32).ceil() as usize,
            fade_blocks_left: 0,
            stale: false,
        }
    }

    /// Begins a new sound at `place`, with nothing left of the last one.
    pub fn start(&mut self, place: Place, models: &Models) {
        self.place = Ramp::at([place.azimuth_deg, place.elevation_deg, place.distance_m]);
        self.history.fill(0.0);
        self.fade_blocks_left = 0;
        self.build(models);
    }

    pub fn move_to(&mut self, place: Place, ms: f32) {
        self.place.aim([place.azimuth_deg, place.elevation_deg, place.distance_m], ms * self.rate_hz / 1000.0);
    }

    pub fn settings_changed(&mut self) {
        self.stale = true;
    }

    /// How long the output goes on after the input has ended.
    pub fn tail_frames(&self) -> usize {
        self.responses.iter().map(Response::len).max().unwrap_or(0)
    }

    fn build(&mut self, models: &Models) {
        let [azimuth_deg, elevation_deg, distance_m] = self.place.value();
        models.respond(Place { azimuth_deg, elevation_deg, distance_m }, &mut self.responses, &mut self.scratch);
        self.stale = false;
    }

    fn remember(&mut self, input: &Block) {
        if self.filled + BLOCK_FRAMES > self.history.len() {
            let reach = self.responses[0].capacity();
            self.history.copy_within(self.filled - reach..self.filled, 0);
            self.filled = reach;
        }
        self.history[self.filled..][..BLOCK_FRAMES].copy_from_slice(input);
        self.filled += BLOCK_FRAMES;
    }

    /// Adds `input`, as the two ears hear it, to `mix`.
    pub fn add(&mut self, input: &Block, models: &Models, mix: &mut Stereo) {
        self.remember(input);
        let last_place = self.place.value();
        let place = self.place.step();
        if place != last_place {
            self.stale = true;
        }
        if self.stale && self.fade_blocks_left == 0 {
            std::mem::swap(&mut self.responses, &mut self.fading);
            self.build(models);
            self.fade_blocks_left = self.fade_blocks;
        }
        let history = &self.history[..self.filled];
        for (ear, mix) in mix.iter_mut().enumerate() {
            let mut heard = self.responses[ear].apply(history);
            if self.fade_blocks_left > 0 {
                let share = |blocks_left: usize| blocks_left as f32 / self.fade_blocks as f32;
                let shares = across_block(share(self.fade_blocks_left), share(self.fade_blocks_left - 1));
                let before = self.fading[ear].apply(history);
                for i in 0..BLOCK_FRAMES {
                    heard[i] += shares[i] * (before[i] - heard[i]);
                }
            }
            for (sum, sample) in mix.iter_mut().zip(&heard) {
                *sum += sample;
            }
        }
        self.fade_blocks_left = self.fade_blocks_left.saturating_sub(1);
    }
}
