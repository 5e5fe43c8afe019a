//! Direction from first-order B-format. Each bin of each frame votes, with its energy, for the
//! direction of its active intensity, and the answer is where the votes lie thickest.

use super::direction::{Peak, Vector};
use super::locator::{Finder, Spectra};

const CELL_DEG: f64 = 5.0;
const COLUMNS: usize = 72;
const ROWS: usize = 37;
/// The votes are smoothed by a bell with this standard deviation, in radians.
const SPREAD: f64 = 0.15;
/// The heaviest cells are climbed from.
const CLIMBS: usize = 6;
/// Votes within this angle of the peak agree with it.
const AGREEING_DEG: f64 = 20.0;
const LEAST_CONFIDENCE: f64 = 0.12;

/// In each cell, the sum of the votes for it. Its length is their weight.
type Histogram = Vec<Vector>;

pub struct Intensity {
    /// The channels that point ahead, left and up.
    order: [usize; 3],
    segment: Histogram,
    whole: Histogram,
}

impl Intensity {
    pub fn new(order: [usize; 3]) -> Self {
        let empty = vec![Vector::default(); COLUMNS * ROWS];
        Self { order, segment: empty.clone(), whole: empty }
    }
}

impl Finder for Intensity {
    fn add(&mut self, spectra: &Spectra) {
        for (bin, pressure) in spectra[0].iter().enumerate() {
            let [ahead, left, up] = self.order.map(|channel| f64::from((pressure.conj() * spectra[channel][bin]).re));
            let vote = Vector([-left, ahead, up]);
            let column = ((vote.azimuth_deg() + 360.0) / CELL_DEG).round() as usize % COLUMNS;
            let cell =
                &mut self.segment[((vote.elevation_deg() + 90.0) / CELL_DEG).round() as usize * COLUMNS + column];
            *cell = *cell + vote;
        }
    }

    fn end_segment(&mut self) -> Peak {
        let peak = peak(&self.segment);
        self.whole.iter_mut().zip(&self.segment).for_each(|(whole, &cell)| *whole = *whole + cell);
        self.drop_segment();
        peak
    }

    fn drop_segment(&mut self) {
        self.segment.fill(Vector::default());
    }

    fn overall(&mut self) -> Peak {
        peak(&self.whole)
    }
}

/// By mean shift (Fukunaga and Hostetler, 1975).
fn peak(histogram: &Histogram) -> Peak {
    let mut votes: Vec<(f64, Vector)> =
        histogram.iter().map(|cell| (cell.length(), cell.unit())).filter(|&(weight, _)| weight > 0.0).collect();
    votes.sort_by(|a, b| b.0.total_cmp(&a.0));
    let pull = |from: Vector| {
        let near = votes.iter().map(|&(weight, vote)| (weight, vote, (vote.dot(from) - 1.0) / SPREAD.powi(2)));
        near.filter(|near| near.2 > -8.0)
            .fold(Vector::default(), |sum, (weight, vote, far)| sum + vote * (weight * far.exp()))
    };
    let climbed = votes.iter().take(CLIMBS).map(|&(_, start)| (0..12).fold(start, |from, _| pull(from.unit())));
    let direction = climbed.max_by(|a, b| a.length().total_cmp(&b.length())).map_or(Vector::AHEAD, Vector::unit);

    let within = AGREEING_DEG.to_radians().cos();
    let weight = |least: f64| votes.iter().filter(|vote| vote.1.dot(direction) > least).map(|vote| vote.0).sum::<f64>();
    let chance = (1.0 - within) / 2.0;
    let confidence = ((weight(within) / weight(-2.0).max(1e-100) - chance) / (1.0 - chance)).clamp(0.0, 1.0);
    Peak { direction, confidence, stands_out: confidence > LEAST_CONFIDENCE }
}
