//! A head's responses from a SOFA file (AES69).

mod arrays;
mod geometry;
mod responses;

use std::path::Path;

use anyhow::{Result, ensure};

use crate::base::guard::guarded;
use arrays::Arrays;
use responses::Responses;

const MAX_FILE_BYTES: u64 = 1 << 30;

/// The impulse responses of a SOFA file. It has at least one measurement.
pub struct Sofa {
    pub rate_hz: f32,
    /// Each source's position relative to the listener, in metres: ahead, left, up.
    pub positions: Vec<[f32; 3]>,
    /// The responses' samples, ordered by measurement, then ear, then time.
    pub taps: Vec<f32>,
    /// The delay before each ear's response, in samples: a pair for all measurements, or one for each.
    pub delays: Vec<f32>,
}

impl Sofa {
    pub fn read(path: &Path) -> Result<Self> {
        ensure!(path.metadata()?.len() <= MAX_FILE_BYTES, "it is larger than the limit of 1 GiB");
        let bytes = std::fs::read(path)?;
        // HDF5's signature may come after a user block.
        let begins_at = |at: usize| bytes.get(at..).is_some_and(|rest| rest.starts_with(b"\x89HDF"));
        ensure!([0, 512, 1024, 2048].into_iter().any(begins_at), "it is not a SOFA file");
        guarded("it is damaged", || Self::of(&Arrays::of(bytes)?))
    }

    fn of(arrays: &Arrays) -> Result<Self> {
        let Responses { rate_hz, measurements, emitters, taps } = Responses::read(arrays)?;
        let positions = geometry::positions(arrays, measurements, emitters)?;
        // Delays are ordered by measurement, ear and emitter, and may be given once for all measurements or emitters.
        let given = arrays.find("Data.Delay")?.filter(|delays| delays.shape.get(1) == Some(&2));
        let delay = |at: usize| {
            let Some(delays) = &given else { return 0.0 };
            let own_emitters = delays.values.len() / (2 * delays.shape[0]);
            let (ear, emitter, measurement) = (at % 2, at / 2 % emitters, at / (2 * emitters));
            delays.values[(2 * (measurement % delays.shape[0]) + ear) * own_emitters + emitter % own_emitters]
        };
        let mut sofa = Self { rate_hz, delays: (0..2 * positions.len()).map(delay).collect(), positions, taps };
        if geometry::is_said_to_begin_with_the_right_ear(arrays, measurements) && sofa.first_ears_side() < 0.0 {
            sofa.swap_ears();
        }
        Ok(sofa)
    }

    /// Positive if the first ear is the louder for sounds from the left.
    fn first_ears_side(&self) -> f32 {
        let energy = |at: usize, ear: usize| self.response(at, ear).0.iter().map(|tap| tap * tap).sum::<f32>();
        self.positions.iter().enumerate().map(|(at, [_, left, _])| left * (energy(at, 0) - energy(at, 1))).sum()
    }

    fn swap_ears(&mut self) {
        let length = self.taps.len() / (2 * self.positions.len());
        for (taps, delays) in self.taps.chunks_mut(2 * length).zip(self.delays.chunks_mut(2)) {
            taps.rotate_left(length);
            delays.reverse();
        }
    }

    /// The taps, and the seconds before them.
    pub fn response(&self, measurement: usize, ear: usize) -> (&[f32], f32) {
        let length = self.taps.len() / (2 * self.positions.len());
        let delay = self.delays.get(2 * measurement + ear).or(self.delays.get(ear)).map_or(0.0, |delay| delay.max(0.0));
        (&self.taps[(2 * measurement + ear) * length..][..length], delay / self.rate_hz)
    }
}
