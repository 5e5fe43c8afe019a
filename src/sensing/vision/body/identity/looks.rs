//! A person's appearance: a colour histogram for each of five regions. It stays in memory, and holds no face.

const REGIONS: usize = 5;
/// Bins along lightness, and along each of two axes of colour.
const STEPS: usize = 5;
const BINS: usize = STEPS * STEPS * STEPS;
/// Levels that are added to the sum of red, green and blue, so that the noise in black has no colour.
const DARK_LEVELS: f32 = 60.0;
/// The width of a bin of colour, as a share of that sum. Skin is about one bin from grey.
const COLOUR_STEP: f32 = 0.09;

/// Where colours are taken.
#[derive(Clone, Copy)]
pub enum Region {
    Chest,
    Belly,
    UpperArms,
    Hair,
    Thighs,
}

/// The trunk counts most, since the landmarks hold it best.
const WEIGHTS: [f32; REGIONS] = [1.0, 0.8, 0.4, 0.4, 0.5];

/// The histograms of the regions that were in sight. Each sums to 1.
#[derive(Clone, Default)]
pub struct Looks([Option<[f32; BINS]>; REGIONS]);

impl Looks {
    /// `colours` are red, green and blue, with white at 255.
    pub fn set(&mut self, region: Region, colours: &[[f32; 3]]) {
        let mut bins = [0.0; BINS];
        for &colour in colours {
            let [lightness, redness, blueness] = coordinates(colour).map(shared_between_bins);
            for (l, l_share) in lightness {
                for (r, r_share) in redness {
                    for (b, b_share) in blueness {
                        bins[(l * STEPS + r) * STEPS + b] += l_share * r_share * b_share / colours.len() as f32;
                    }
                }
            }
        }
        self.0[region as usize] = (!colours.is_empty()).then_some(bins);
    }

    /// From 0 for the same to 1 for no colour in common: one less Bhattacharyya's coefficient, over the regions that both
    /// have. `None` if there are none.
    pub fn difference(&self, other: &Self) -> Option<f32> {
        let mut sum = 0.0;
        let mut total_weight = 0.0;
        for ((own, other), weight) in self.0.iter().zip(&other.0).zip(WEIGHTS) {
            if let (Some(own), Some(other)) = (own, other) {
                sum += weight * (1.0 - own.iter().zip(other).map(|(a, b)| (a * b).sqrt()).sum::<f32>());
                total_weight += weight;
            }
        }
        (total_weight > 0.0).then(|| sum / total_weight)
    }

    /// Moves this share of the way towards `seen`.
    pub fn learn(&mut self, seen: &Self, share: f32) {
        for (own, seen) in self.0.iter_mut().zip(&seen.0) {
            let Some(seen) = seen else { continue };
            for (own, seen) in own.get_or_insert(*seen).iter_mut().zip(seen) {
                *own += share * (seen - *own);
            }
        }
    }
}

/// In bins.
fn coordinates([red, green, blue]: [f32; 3]) -> [f32; 3] {
    let last = (STEPS - 1) as f32;
    let sum = red + green + blue;
    let colour = |excess: f32| last / 2.0 + excess / (sum + DARK_LEVELS) / COLOUR_STEP;
    [last * (sum / (3.0 * 255.0)).sqrt(), colour(red - green), colour(blue - (red + green) / 2.0)]
}

/// The two nearest bins and the share of each, so that a small change of colour is a small change of the histogram.
fn shared_between_bins(coordinate: f32) -> [(usize, f32); 2] {
    let coordinate = coordinate.clamp(0.0, (STEPS - 1) as f32);
    let lower = (coordinate as usize).min(STEPS - 2);
    let share = coordinate - lower as f32;
    [(lower, 1.0 - share), (lower + 1, share)]
}
