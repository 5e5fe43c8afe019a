//! Direction from first-order B-format. Each bin of each frame votes, with its energy, for the
//! direction of its active intensity, and the answer is where the votes lie thickest.

use glam::DVec3;

use super::direction::{AHEAD, Direction};
use super::estimator::{DirectionEstimator, Peak, Spectra};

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
type Histogram = Vec<DVec3>;

/// Finds directions from the flow of sound energy at one point.
pub struct Intensity {
    /// The channels that point ahead, left and up.
    order: [usize; 3],
    segment: Histogram,
    whole: Histogram,
}

impl Intensity {
    pub fn new(order: [usize; 3]) -> Self {
        let empty = vec![DVec3::ZERO; COLUMNS * ROWS];
        Self { order, segment: empty.clone(), whole: empty }
    }
}

impl DirectionEstimator for Intensity {
    fn add(&mut self, spectra: &Spectra) {
        for (bin, pressure) in spectra[0].iter().enumerate() {
            let [ahead, left, up] = self.order.map(|channel| f64::from((pressure.conj() * spectra[channel][bin]).re));
            let vote = DVec3::new(-left, ahead, up);
            let column = ((vote.azimuth_deg() + 360.0) / CELL_DEG).round() as usize % COLUMNS;
            let cell =
                &mut self.segment[((vote.elevation_deg() + 90.0) / CELL_DEG).round() as usize * COLUMNS + column];
            *cell += vote;
        }
    }

    fn end_segment(&mut self) -> Peak {
        let peak = peak(&self.segment);
        for (whole, &cell) in self.whole.iter_mut().zip(&self.segment) {
            *whole += cell;
        }
        self.drop_segment();
        peak
    }

    fn drop_segment(&mut self) {
        self.segment.fill(DVec3::ZERO);
    }

    fn overall(&mut self) -> Peak {
        peak(&self.whole)
    }
}

/// The votes of one cell together.
struct Vote {
    weight: f64,
    direction: DVec3,
}

/// By mean shift (Fukunaga and Hostetler, 1975).
fn peak(histogram: &Histogram) -> Peak {
    let mut votes: Vec<Vote> = histogram
        .iter()
        .map(|cell| Vote { weight: cell.length(), direction: cell.unit() })
        .filter(|vote| vote.weight > 0.0)
        .collect();
    votes.sort_by(|a, b| b.weight.total_cmp(&a.weight));
    let pull = |from: DVec3| {
        let mut sum = DVec3::ZERO;
        for vote in &votes {
            let exponent = (vote.direction.dot(from) - 1.0) / SPREAD.powi(2);
            if exponent > -8.0 {
                sum += vote.direction * (vote.weight * exponent.exp());
            }
        }
        sum
    };
    let climbed = votes.iter().take(CLIMBS).map(|start| (0..12).fold(start.direction, |from, _| pull(from.unit())));
    let direction = climbed.max_by(|a, b| a.length().total_cmp(&b.length())).map_or(AHEAD, DVec3::unit);

    let within = AGREEING_DEG.to_radians().cos();
    let weight = |least: f64| {
        votes.iter().filter(|vote| vote.direction.dot(direction) > least).map(|vote| vote.weight).sum::<f64>()
    };
    let chance = (1.0 - within) / 2.0;
    let confidence = ((weight(within) / weight(-2.0).max(1e-100) - chance) / (1.0 - chance)).clamp(0.0, 1.0);
    Peak { direction, confidence, stands_out: confidence > LEAST_CONFIDENCE }
}
