//! How far the pixels of a small patch have moved from one frame to the next (Lucas and Kanade, 1981).
//!
//! Landmarks jitter while a hand rests, and its pixels do not.

use glam::{Mat2, Vec2};

use super::moment::Moment;
use super::picture::Level;

/// In shoulder widths. A patch of this radius lies mostly on a palm.
const RADIUS: f32 = 0.2;
/// A shift that leaves more than this share of the patch unexplained has lost it, to blur or to a turn of the hand.
const LOST_SHARE: f32 = 0.5;
/// One that leaves less than this has not been covered by anything.
const PLAIN_SHARE: f32 = 0.2;
/// Samples along a side of the patch.
const SIDE: usize = 14;
const SAMPLES: usize = SIDE * SIDE;
/// Weights fall off as a Gaussian of this width, in radii, so that the background at the rim counts little.
const WEIGHT_WIDTH: f32 = 0.55;
const MOST_STEPS: usize = 6;
/// In samples. A step is no longer than a slope can be trusted, and a shorter one than this is the last.
const LONGEST_STEP: f32 = 1.5;
const SHORTEST_STEP: f32 = 0.01;
/// Along a plain edge no shift can be told. This share of the strongest slope holds the shift still there.
const DAMPING: f32 = 0.02;
/// In levels: what rounding to bytes and a quiet sensor leave between two frames.
const LEAST_NOISE: f32 = 0.5;
/// A lamp or the exposure may change the contrast by this factor from one frame to the next.
const MOST_GAIN: f32 = 1.5;

type Patch = [f32; SAMPLES];

/// The outcome for one patch. Lengths are in picture heights.
pub struct PatchShift {
    pub shift: Vec2,
    /// The standard deviation of each component of `shift`.
    pub error: f32,
    /// What is left of the difference after the shift, as a share of the patch's own variance.
    unexplained: f32,
    /// The same with no shift but the camera's.
    pub change: f32,
}

impl PatchShift {
    pub fn is_plainly_found(&self) -> bool {
        self.unexplained < PLAIN_SHARE
    }

    pub fn is_lost(&self) -> bool {
        self.unexplained > LOST_SHARE
    }
}

/// The earlier frame's patch, ready to be looked for in the later one.
struct Template {
    centre: Vec2,
    spacing: f32,
    /// They sum to 1.
    weights: Patch,
    /// About their mean.
    levels: Patch,
    variance: f32,
    /// Levels for each sample of the way.
    slopes: [Vec2; SAMPLES],
    /// Turns the weighted products of slopes and differences into a step.
    solver: Mat2,
}

/// From the patch's centre, in samples.
fn offset(at: usize) -> Vec2 {
    Vec2::new((at % SIDE) as f32, (at / SIDE) as f32) - (SIDE as f32 - 1.0) / 2.0
}

fn weighted_sum(weights: &Patch, value: impl Fn(usize) -> f32) -> f32 {
    (0..SAMPLES).map(|at| weights[at] * value(at)).sum()
}

impl Template {
    fn new(level: &Level, centre: Vec2, spacing: f32) -> Self {
        let width = WEIGHT_WIDTH * SIDE as f32 / 2.0;
        let bell: Patch = std::array::from_fn(|at| (-0.5 * offset(at).length_squared() / (width * width)).exp());
        let total: f32 = bell.iter().sum();
        let weights = bell.map(|weight| weight / total);
        let luma = |at: usize, aside: Vec2| level.luma(centre + (offset(at) + aside) * spacing);
        let raw: Patch = std::array::from_fn(|at| luma(at, Vec2::ZERO));
        let mean = weighted_sum(&weights, |at| raw[at]);
        let levels = raw.map(|level| level - mean);
        let raw_slopes: [Vec2; SAMPLES] = std::array::from_fn(|at| {
            Vec2::new(luma(at, Vec2::X) - luma(at, -Vec2::X), luma(at, Vec2::Y) - luma(at, -Vec2::Y)) / 2.0
        });
        // A slope that is the same everywhere looks like a change of light, which is taken out.
        let mean_slope: Vec2 = (0..SAMPLES).map(|at| raw_slopes[at] * weights[at]).sum();
        let slopes = raw_slopes.map(|slope| slope - mean_slope);
        let xx = weighted_sum(&weights, |at| slopes[at].x * slopes[at].x);
        let xy = weighted_sum(&weights, |at| slopes[at].x * slopes[at].y);
        let yy = weighted_sum(&weights, |at| slopes[at].y * slopes[at].y);
        let damping = DAMPING * (xx + yy + LEAST_NOISE * LEAST_NOISE);
        let solver = Mat2::from_cols_array(&[xx + damping, xy, xy, yy + damping]).inverse();
        let variance = weighted_sum(&weights, |at| levels[at] * levels[at]) + LEAST_NOISE * LEAST_NOISE;
        Self { centre, spacing, weights, levels, variance, slopes, solver }
    }

    /// The later frame less the template, at a shift in samples, in the template's own light.
    fn differences(&self, level: &Level, shift: Vec2) -> Patch {
        let raw: Patch = std::array::from_fn(|at| level.luma(self.centre + (offset(at) + shift) * self.spacing));
        let mean = weighted_sum(&self.weights, |at| raw[at]);
        let variance = weighted_sum(&self.weights, |at| (raw[at] - mean).powi(2)) + LEAST_NOISE * LEAST_NOISE;
        let gain = (self.variance / variance).sqrt().clamp(MOST_GAIN.recip(), MOST_GAIN);
        std::array::from_fn(|at| (raw[at] - mean) * gain - self.levels[at])
    }

    fn power(&self, differences: &Patch) -> f32 {
        weighted_sum(&self.weights, |at| differences[at] * differences[at])
    }

    /// The best shift near this one, and the power of the difference that it leaves.
    fn descend(&self, level: &Level, mut shift: Vec2) -> (Vec2, f32) {
        let mut differences = self.differences(level, shift);
        for _ in 0..MOST_STEPS {
            let pull: Vec2 = (0..SAMPLES).map(|at| self.slopes[at] * (self.weights[at] * differences[at])).sum();
            let step = (self.solver * pull).clamp_length_max(LONGEST_STEP);
            shift -= step;
            differences = self.differences(level, shift);
            if step.length() < SHORTEST_STEP {
                break;
            }
        }
        (shift, self.power(&differences))
    }
}

/// The patch lies round `centre` in the frame before, on somebody with such `shoulders`. It is looked for near where
/// it was, and near the `guess`.
pub fn measure(moment: &Moment, centre: Vec2, shoulders: f32, guess: Vec2) -> PatchShift {
    /// A tiny hand's patch is sampled finer than the pixels, but no finer than this many of them.
    const FINEST_PIXELS: f32 = 0.6;
    let pixel = moment.picture.pixel();
    let spacing = (2.0 * RADIUS * shoulders / SIDE as f32).max(FINEST_PIXELS * pixel);
    let template = Template::new(moment.before.level_for(spacing), centre, spacing);
    let level = moment.picture.level_for(spacing);
    let shaken = moment.steadier.step_at(centre);
    let change = template.power(&template.differences(level, shaken / spacing));
    let mut best = template.descend(level, shaken / spacing);
    if guess.distance(shaken) > spacing {
        let guessed = template.descend(level, guess / spacing);
        if guessed.1 < best.1 {
            best = guessed;
        }
    }
    let (shift, power) = best;
    // Samples that are nearer than a pixel share their noise.
    let independent = (spacing / pixel).min(1.0).powi(2) / weighted_sum(&template.weights, |at| template.weights[at]);
    let looseness = (template.solver.x_axis.x + template.solver.y_axis.y) / 2.0;
    PatchShift {
        shift: shift * spacing,
        error: spacing * ((power + LEAST_NOISE * LEAST_NOISE) * looseness / independent).sqrt(),
        unexplained: power / template.variance,
        change: change / template.variance,
    }
}
