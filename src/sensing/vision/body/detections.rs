//! From a detector's thousands of boxes to the few things that it has found.

use glam::Vec2;

/// Boxes that overlap the best by this share of their union are the same thing.
const SAME_OVERLAP: f32 = 0.3;
const LEAST_SCORE: f32 = 0.5;

/// Where a detector's boxes are anchored, and how its rows are read.
pub struct DetectorLayout {
    /// Each grid's cells along a side, and its boxes to a cell.
    pub grids: &'static [(usize, usize)],
    /// Which two of a row's points are wanted.
    pub points: [usize; 2],
}

/// In shares of the detector's input.
#[derive(Clone, Copy, Debug)]
pub struct Detection {
    pub score: f32,
    pub centre: Vec2,
    pub size: Vec2,
    pub points: [Vec2; 2],
}

pub fn sigmoid(logit: f32) -> f32 {
    1.0 / (1.0 + (-logit).exp())
}

impl DetectorLayout {
    fn anchors(&self) -> impl Iterator<Item = Vec2> {
        self.grids.iter().flat_map(|&(cells, boxes)| {
            (0..cells * cells * boxes).map(move |at| {
                let cell = at / boxes;
                (Vec2::new((cell % cells) as f32, (cell / cells) as f32) + 0.5) / cells as f32
            })
        })
    }

    /// The best first. `rows` are in pixels of an input with this `side`.
    pub fn detections(&self, rows: &[f32], logits: &[f32], side: f32) -> Vec<Detection> {
        let mut boxes = Vec::new();
        for ((row, &logit), anchor) in rows.chunks_exact(rows.len() / logits.len()).zip(logits).zip(self.anchors()) {
            let score = sigmoid(logit);
            if score >= LEAST_SCORE {
                let pair = |at: usize| Vec2::new(row[2 * at], row[2 * at + 1]) / side;
                let points = self.points.map(|point| anchor + pair(2 + point));
                boxes.push(Detection { score, centre: anchor + pair(0), size: pair(1), points });
            }
        }
        boxes.sort_by(|a, b| b.score.total_cmp(&a.score));
        let mut found = Vec::new();
        while !boxes.is_empty() {
            let best = boxes.remove(0);
            let mut same = vec![best];
            same.extend(boxes.extract_if(.., |other| overlap(&best, other) >= SAME_OVERLAP));
            found.push(weighted_mean(&same));
        }
        found
    }
}

fn overlap(a: &Detection, b: &Detection) -> f32 {
    let least = (a.centre - a.size / 2.0).max(b.centre - b.size / 2.0);
    let most = (a.centre + a.size / 2.0).min(b.centre + b.size / 2.0);
    let shared = (most - least).max(Vec2::ZERO).element_product();
    shared / (a.size.element_product() + b.size.element_product() - shared)
}

/// It has the score of the first.
fn weighted_mean(boxes: &[Detection]) -> Detection {
    let total: f32 = boxes.iter().map(|one| one.score).sum();
    let mean =
        |value: &dyn Fn(&Detection) -> Vec2| boxes.iter().map(|one| value(one) * one.score).sum::<Vec2>() / total;
    Detection {
        score: boxes[0].score,
        centre: mean(&|one| one.centre),
        size: mean(&|one| one.size),
        points: [0, 1].map(|at| mean(&|one| one.points[at])),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn boxes_on_one_thing_are_merged_and_others_are_kept_apart() {
        let layout = DetectorLayout { grids: &[(2, 1), (1, 1)], points: [0, 1] };
        let row = |x: f32, y: f32| [x, y, 20.0, 20.0, x, y, x, y - 10.0];
        let rows = [row(0.0, 0.0), row(0.0, 0.0), row(0.0, 0.0), row(0.0, 0.0), row(-23.0, -25.0)];
        let found = layout.detections(rows.as_flattened(), &[2.0, -1.0, -9.0, 1.0, 2.0], 100.0);
        assert_eq!(found.len(), 2);
        assert!(found[0].centre.abs_diff_eq(Vec2::new(0.26, 0.25), 1e-6));
        assert!(found[1].points[1].abs_diff_eq(Vec2::new(0.75, 0.65), 1e-6));
    }
}
