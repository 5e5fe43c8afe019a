//! The path, and where time was spent, as they lay in the picture.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use super::words::{Unit, colour, part_name};
use crate::base::page::{Mark, Plot};
use crate::base::units::rounded;
use crate::session::report::session::Session;
use crate::session::report::targets::Target;

/// Of the map of where time was spent.
const CELLS_DOWN: f64 = 20.0;
/// The least that a body's map shows, in shoulder widths, so that a small reach looks small.
const LEAST_VIEW: [f64; 2] = [6.0, 3.0];
/// A map is this much larger than what it has to show.
const VIEW_MARGIN: f64 = 1.1;
/// More rings would hide the path.
const MOST_TARGETS: usize = 60;
const RING_CORNERS: u32 = 32;
/// No part of a body has these colours.
const HIT_INK: [u8; 3] = [40, 40, 40];
const MISSED_INK: [u8; 3] = [170, 170, 170];

/// The part of the picture that a map shows. Lengths are in picture heights.
struct View {
    unit: Unit,
    unit_length: f64,
    bottom_left: [f64; 2],
    size: [f64; 2],
}

impl View {
    /// The whole picture, or with a body the surroundings of its path and targets.
    fn of(session: &Session) -> Self {
        let Some(scale) = &session.main().scale else {
            let height = session.main().ruler.map_or(1.0, |ruler| ruler.per_picture_height);
            return Self {
                unit: Unit::of(session.main()),
                unit_length: 1.0,
                bottom_left: [0.0, height],
                size: [session.aspect * height, height],
            };
        };
        let mut low = [f64::MAX; 2];
        let mut high = [f64::MIN; 2];
        let rings = session.outcome.targets.iter().flat_map(|target| ring(target, session.aspect));
        for place in session.parts.iter().flat_map(|limb| limb.samples()).map(|sample| sample.in_picture()).chain(rings)
        {
            low = [0, 1].map(|axis| low[axis].min(place[axis]));
            high = [0, 1].map(|axis| high[axis].max(place[axis]));
        }
        let needed = |axis: usize| VIEW_MARGIN * (high[axis] - low[axis]) / LEAST_VIEW[axis];
        let size = LEAST_VIEW.map(|least| least * scale.usual.max(needed(0)).max(needed(1)));
        let bottom_left = [(low[0] + high[0] - size[0]) / 2.0, (low[1] + high[1] + size[1]) / 2.0];
        Self { unit: Unit::Shoulders, unit_length: scale.usual, bottom_left, size }
    }

    fn plot(&self, title: &str) -> Plot {
        Plot::new(title, self.unit.name(), "")
            .x_range(0.0, self.size[0] / self.unit_length)
            .y_range(0.0, self.size[1] / self.unit_length)
            .shape(self.size[1] / self.size[0])
    }

    fn point(&self, [x, y]: [f64; 2]) -> (f64, f64) {
        ((x - self.bottom_left[0]) / self.unit_length, (self.bottom_left[1] - y) / self.unit_length)
    }
}

/// A target's edge, as far as it is in the picture.
fn ring(target: &Target, aspect: f64) -> impl Iterator<Item = [f64; 2]> {
    let [x, y] = target.event.place.map(f64::from);
    let radius = f64::from(target.event.radius);
    (0..=RING_CORNERS)
        .map(|corner| (TAU * f64::from(corner) / f64::from(RING_CORNERS)).sin_cos())
        .map(move |(sin, cos)| [(x * aspect + radius * cos).clamp(0.0, aspect), (y + radius * sin).clamp(0.0, 1.0)])
        .filter(|place| place.iter().all(|at| at.is_finite()))
}

/// For a session that has a movement.
pub fn path(session: &Session) -> Plot {
    let view = View::of(session);
    let mut plot = view.plot("Path");
    for limb in &session.parts {
        let lines = limb
            .stretches
            .iter()
            .map(|stretch| stretch.samples.iter().map(|sample| view.point(sample.in_picture())).collect());
        plot = plot.coloured(&part_name(limb), colour(limb)).with(&part_name(limb), Mark::Lines(lines.collect()));
    }
    for (name, hit, ink) in [("target hit", true, HIT_INK), ("target not reached", false, MISSED_INK)] {
        let targets = session.outcome.targets.iter().filter(|target| target.hit == hit).take(MOST_TARGETS);
        let rings: Vec<_> =
            targets.map(|target| ring(target, session.aspect).map(|place| view.point(place)).collect()).collect();
        if !rings.is_empty() {
            plot = plot.coloured(name, ink).with(name, Mark::Lines(rings));
        }
    }
    plot
}

/// For a session that has a movement.
pub fn time_spent(session: &Session) -> Plot {
    let view = View::of(session);
    let side = view.size[1] / view.unit_length / CELLS_DOWN;
    let mut counts = BTreeMap::<[i32; 2], f64>::new();
    for sample in session.parts.iter().flat_map(|limb| limb.samples()) {
        let (x, y) = view.point(sample.in_picture());
        *counts.entry([x, y].map(|at| (at / side) as i32)).or_default() += 1.0;
    }
    let most = counts.values().copied().fold(1.0, f64::max);
    let corner = |[x, y]: [i32; 2], plus: f64| ((f64::from(x) + plus) * side, (f64::from(y) + plus) * side);
    let cells = counts
        .into_iter()
        .map(|(cell, count)| (corner(cell, 0.0), corner(cell, 1.0), rounded(0.1 + 0.9 * (count / most).sqrt(), 2)))
        .collect();
    view.plot("Where time was spent (darker is longer)").with("", Mark::Boxes(cells))
}
