//! From connected parts to one blob for each thing: pieces are joined, and neighbours are parted.

use super::blobs::{Blob, Spot};
use super::flow::Pair;
use crate::sensing::vision::grid::Point;

/// Parts come largest first.
pub fn group(parts: Vec<Blob>, pair: &Pair) -> Vec<Blob> {
    let mut blobs: Vec<(Blob, Sweep)> = Vec::new();
    for part in parts {
        let sweep = Sweep::of(&part, pair);
        let belongs = |(blob, other): &&mut (Blob, Sweep)| {
            are_pieces(blob, &part) || are_two_sides((blob, *other), (&part, sweep), pair)
        };
        let distance = |blob: &Blob| blob.bounds.distance(part.bounds);
        match blobs.iter_mut().filter(belongs).min_by(|a, b| distance(&a.0).total_cmp(&distance(&b.0))) {
            Some((blob, other)) => {
                blob.absorb(&part);
                *other = Sweep { net: other.net + sweep.net, total: other.total + sweep.total };
            }
            None => blobs.push((part, sweep)),
        }
    }
    let (mut whole, mut waiting): (Vec<Blob>, Vec<Blob>) =
        (Vec::new(), blobs.into_iter().rev().map(|(blob, _)| blob).collect());
    while let Some(blob) = waiting.pop() {
        match part_neighbours(&blob, pair) {
            Some(halves) => waiting.extend(halves),
            None => whole.push(blob),
        }
    }
    whole
}

/// Close for their size, and mostly in line with each other.
fn are_pieces(large: &Blob, small: &Blob) -> bool {
    let (gap, size, large_size) = (large.bounds.gap(small.bounds), small.bounds.size(), large.bounds.size());
    let (width, height) = (size.x.min(large_size.x), size.y.min(large_size.y));
    let stacked = -gap.x > 0.5 * width && gap.y < 0.25 * width + 2.0;
    let abreast = -gap.y > 0.5 * height && gap.x < 0.1 * height;
    stacked || abreast
}

/// How much a part's cells brightened since the last frame: with the signs, and without.
#[derive(Clone, Copy)]
struct Sweep {
    net: f32,
    total: f32,
}

impl Sweep {
    fn of(part: &Blob, pair: &Pair) -> Self {
        let changes = part.spots.iter().map(|spot| pair.brightening(spot));
        changes.fold(Self { net: 0.0, total: 0.0 }, |sum, by| Self { net: sum.net + by, total: sum.total + by.abs() })
    }

    /// One brightens what the other darkens, whereas a whole thing does both.
    fn opposes(self, other: Self) -> bool {
        let one_sided = |sweep: Self| sweep.net.abs() > 0.75 * sweep.total;
        one_sided(self) && one_sided(other) && self.net * other.net < 0.0
    }
}

/// A plain thing shows only as its front and its back.
fn are_two_sides((a, first): (&Blob, Sweep), (b, second): (&Blob, Sweep), pair: &Pair) -> bool {
    let (gap, size_a, size_b) = (a.bounds.gap(b.bounds), a.bounds.size(), b.bounds.size());
    let swapped = |point: Point| Point { x: point.y, y: point.x };
    [[gap, size_a, size_b], [gap, size_a, size_b].map(swapped)].into_iter().any(|[gap, size_a, size_b]| {
        let length = -gap.y;
        let thinner_than = |share: f32| size_a.x.max(size_b.x) < share * length;
        // Against a busy room the sweeps are mixed, but two long thin edges that keep in step are one thing too.
        let in_step = || {
            let [one, other] = [a, b].map(|blob| pair.flow(&blob.spots, &[Point::default()]).shift);
            (one - other).length() < 0.5 * one.length().max(other.length())
        };
        length > 0.6 * size_a.y.max(size_b.y)
            && gap.x < 2.0 * length
            && ((first.opposes(second) && thinner_than(1.0)) || (thinner_than(0.22) && in_step()))
    })
}

/// Two upright things side by side, such as people who walk together, show as a narrow valley in the silhouette.
fn part_neighbours(blob: &Blob, pair: &Pair) -> Option<[Blob; 2]> {
    const NARROWEST: usize = 3;
    /// The valley's height over that of the lower of the two things.
    const SHALLOWEST: f32 = 0.72;
    let (min, max, grid) = (blob.bounds.min, blob.bounds.max, pair.grid);
    let (left, right) = (min.x as usize, max.x as usize);
    let full = blob.mean(|spot| pair.contrast[spot.index(grid)]);
    let mut heights = vec![0.0; right - left];
    for y in min.y as usize..max.y as usize {
        heights
            .iter_mut()
            .zip(&pair.contrast[y * grid.width + left..])
            .for_each(|(height, contrast)| *height += contrast.min(full));
    }
    let highest = |heights: &[f32]| heights.iter().copied().fold(0.0, f32::max);
    let depth = |at: usize| heights[at] / highest(&heights[..at]).min(highest(&heights[at..])).max(1e-6);
    let valley = (NARROWEST..heights.len().saturating_sub(NARROWEST)).min_by(|&a, &b| depth(a).total_cmp(&depth(b)))?;
    if depth(valley) > SHALLOWEST {
        return None;
    }
    let halves: (Blob, Blob) = blob.spots.iter().copied().partition(|spot: &Spot| usize::from(spot.x) < left + valley);
    let halves = <[Blob; 2]>::from(halves);
    // Half of a hollow outline is upright too, but it is mostly empty.
    let whole = |half: &Blob| {
        let size = half.bounds.size();
        half.mass() > 0.2 * blob.mass() && size.y > 1.3 * size.x && half.mass() > 0.35 * half.bounds.area()
    };
    (halves.iter().all(whole) && !Sweep::of(&halves[0], pair).opposes(Sweep::of(&halves[1], pair))).then_some(halves)
}
