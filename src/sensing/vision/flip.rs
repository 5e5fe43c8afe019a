//! Exchanges the left and right of a frame, for a source that is mirrored already.

use anyhow::Result;

use crate::sensing::source::{Frame, Plane};

/// Room for one flipped frame.
#[derive(Default)]
pub struct Flipper {
    luma: Vec<u8>,
    chroma: [Vec<u8>; 2],
}

impl Flipper {
    pub fn flip<'a>(&'a mut self, frame: &Frame) -> Result<Frame<'a>> {
        let [cb_bytes, cr_bytes] = &mut self.chroma;
        let chroma = match &frame.chroma {
            Some([cb, cr]) => Some([flipped(cb, cb_bytes)?, flipped(cr, cr_bytes)?]),
            None => None,
        };
        let luma = flipped(&frame.luma, &mut self.luma)?;
        Ok(Frame { luma, chroma, ..*frame })
    }
}

fn flipped<'a>(plane: &Plane, bytes: &'a mut Vec<u8>) -> Result<Plane<'a>> {
    bytes.clear();
    for y in 0..plane.height {
        bytes.extend(plane.row(y).iter().rev().step_by(plane.step));
    }
    Plane::packed(bytes, (plane.width, plane.height))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sensing::source::Range;

    #[test]
    fn a_flipped_frame_looks_as_the_frame_does_in_a_mirror() {
        let mut bytes = [0; 20 * 4];
        fastrand::Rng::with_seed(1).fill(&mut bytes);
        let plane = |first: usize, width, step| Plane::new(&bytes[first..], (width, 4), 20, step).unwrap();
        let packed_yuyv = Frame::new(0.0, plane(0, 8, 2), Some([plane(1, 4, 4), plane(3, 4, 4)]), Range::Full);
        let mut flipper = Flipper::default();
        assert_eq!(flipper.flip(&packed_yuyv).unwrap().to_rgba(8, 4, false), packed_yuyv.to_rgba(8, 4, true));
    }
}
