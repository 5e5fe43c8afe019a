//! The whole of whatever moves, for a shadow of it. A plain coat moves only at its edges, but differs from the room all over.

use image::GrayImage;
use imageproc::distance_transform::Norm;
use imageproc::morphology::close_mut;

use crate::sensing::vision::grid::neighbours;

/// A cell belongs to a thing from this contrast with the room, in levels summed over the planes. It is well above a
/// webcam's noise.
const LEAST_CONTRAST: f32 = 26.0;
/// If more than this share of the picture would belong to things, the light has changed instead.
const MOST_COVERED: f32 = 0.6;
/// Gaps of up to twice so many cells are filled.
const CLOSED_CELLS: u8 = 2;

/// `moving`, grown into all the cells that touch it and differ from the room. What the `last` shape had stays for as long
/// as it differs, so that somebody who pauses does not vanish.
pub fn grown(moving: GrayImage, last: Option<&GrayImage>, contrast: &[f32]) -> GrayImage {
    let (across, down) = (moving.width() as usize, moving.height() as usize);
    let mut whole = moving.clone();
    let last = last.filter(|last| last.dimensions() == moving.dimensions());
    let stays = |at: usize| last.is_some_and(|last| last.as_raw()[at] > 0) && contrast[at] >= LEAST_CONTRAST;
    let mut edge: Vec<usize> = (0..moving.len()).filter(|&at| moving.as_raw()[at] > 0 || stays(at)).collect();
    let mut count = edge.len();
    while let Some(at) = edge.pop() {
        for next in neighbours(at, across, down) {
            if (*whole)[next] == 0 && contrast[next] >= LEAST_CONTRAST {
                (*whole)[next] = 255;
                edge.push(next);
                count += 1;
            }
        }
    }
    let mut shape = if count as f32 > MOST_COVERED * moving.len() as f32 { moving } else { whole };
    if count > 0 {
        close_mut(&mut shape, Norm::L1, CLOSED_CELLS);
    }
    shape
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_moving_edge_brings_its_whole_thing_but_no_other_and_no_change_of_light() {
        let edge = GrayImage::from_fn(40, 20, |x, y| [if x == 5 && y == 10 { 255 } else { 0 }].into());
        let count = |differs: fn(usize) -> bool| {
            let contrast: Vec<f32> = (0..800).map(|at| if differs(at % 40) { 60.0 } else { 5.0 }).collect();
            grown(edge.clone(), None, &contrast).iter().filter(|&&cell| cell > 0).count()
        };
        assert_eq!(count(|x| (5..12).contains(&x) || x > 30), 7 * 20);
        assert_eq!(count(|_| true), 1);
    }
}
