//! What `--array` names: where the microphones are, or which B-format it is.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use super::direction::Vector;
use crate::base::text;

const MOST_MICROPHONES: usize = 64;
/// Between any two microphones.
const NEAREST_M: f64 = 0.001;
const FARTHEST_M: f64 = 10.0;
/// An array is a line or a plane if it strays from one by less than this share of its size.
const FLAT: f64 = 0.02;

#[derive(Clone, Debug, PartialEq)]
pub enum Array {
    /// In metres, in the order of the channels.
    Microphones(Vec<Vector>),
    /// The channels that point ahead, left and up. The first is W.
    BFormat([usize; 3]),
}

impl Array {
    /// `None` if it is no built-in name, and so may be a file.
    pub fn built_in(name: &str) -> Option<Result<Self>> {
        let along = |axis: Vector| [-0.1, -0.05, 0.05, 0.1].map(|metres| axis * metres);
        Some(match text::fold(name).as_str() {
            "ambix" => Ok(Self::BFormat([3, 1, 2])),
            "fuma" => Ok(Self::BFormat([1, 2, 3])),
            "cross" => Self::of([along(Vector::RIGHT), along(Vector::AHEAD)].concat()),
            "circle" => Self::of((0..8).map(|at| Vector::towards(45.0 * f64::from(at), 0.0) * 0.1).collect()),
            folded if folded == "pair" || folded.starts_with("pair:") => {
                let metres = name.split_once(':').and_then(|(_, metres)| text::number(metres));
                let metres = metres
                    .filter(|&metres| metres >= 0.0)
                    .context("a pair needs its spacing in metres, as in pair:0.1");
                metres
                    .and_then(|metres| Self::of(vec![Vector::RIGHT * (-metres / 2.0), Vector::RIGHT * (metres / 2.0)]))
            }
            _ => return None,
        })
    }

    pub fn read(path: &Path) -> Result<Self> {
        parse(&text::read(path)?).and_then(Self::of).with_context(|| format!("the array {}", path.display()))
    }

    pub(super) fn of(places: Vec<Vector>) -> Result<Self> {
        ensure!(
            (2..=MOST_MICROPHONES).contains(&places.len()),
            "it needs 2 to {MOST_MICROPHONES} microphones, and has {}",
            places.len()
        );
        for (a, b) in pairs(places.len()) {
            let (apart_m, a, b) = ((places[a] - places[b]).length(), a + 1, b + 1);
            ensure!(
                apart_m >= NEAREST_M,
                "microphones {a} and {b} are at the same point, or less than a millimetre apart"
            );
            ensure!(
                apart_m <= FARTHEST_M,
                "microphones {a} and {b} are more than the limit of {FARTHEST_M} m apart; are the places in metres?"
            );
        }
        Ok(Self::Microphones(places))
    }

    pub fn channels(&self) -> usize {
        if let Self::Microphones(places) = self { places.len() } else { 4 }
    }

    /// The directions in which it has any extent: one for a line, two for a plane.
    pub(super) fn axes(&self) -> Vec<Vector> {
        let Self::Microphones(places) = self else { return vec![Vector::RIGHT, Vector::AHEAD, Vector::UP] };
        let (mut axes, size_m) = (Vec::new(), self.size_m());
        while axes.len() < 3 {
            let rests = pairs(places.len()).map(|(a, b)| (places[b] - places[a]).across(&axes));
            match rests.max_by(|a, b| a.length().total_cmp(&b.length())) {
                Some(rest) if rest.length() > FLAT * size_m => axes.push(rest.unit()),
                _ => break,
            }
        }
        axes
    }

    pub(super) fn size_m(&self) -> f64 {
        let Self::Microphones(places) = self else { return 0.0 };
        pairs(places.len()).map(|(a, b)| (places[a] - places[b]).length()).fold(0.0, f64::max)
    }

    /// The side on which a line or a plane takes every sound to be, and what it therefore cannot tell.
    pub(super) fn blind_side(&self) -> Option<(Vector, &'static str)> {
        const AHEAD: (Vector, &str) = (Vector::AHEAD, "front from back, so the sound is taken to be in front");
        const RIGHT: (Vector, &str) = (Vector::RIGHT, "left from right, so the sound is taken to be on the right");
        const UP: (Vector, &str) = (Vector::UP, "above from below, so the sound is taken to be above");
        let axes = self.axes();
        let sides = if axes.len() == 1 { [AHEAD, RIGHT, UP] } else { [UP, AHEAD, RIGHT] };
        let (side, words) = sides.into_iter().find(|(side, _)| side.across(&axes).length() > 0.5)?;
        Some((side.across(&axes).unit(), words))
    }

    pub fn caveat(&self) -> Option<String> {
        let (is_line, (_, words)) = (self.axes().len() == 1, self.blind_side()?);
        Some(if is_line {
            format!("A line of microphones cannot tell {words}. Nor can it tell elevation.")
        } else {
            format!("A flat array cannot tell {words}. Its elevation is rough near its own plane.")
        })
    }
}

pub fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(move |a| (a + 1..count).map(move |b| (a, b)))
}

/// One `x,y,z` a line, with or without a header, however a spreadsheet saved it.
fn parse(text: &str) -> Result<Vec<Vector>> {
    let (mut places, mut columns) = (Vec::new(), None);
    for (line, number) in text.lines().zip(1..) {
        let cells = cells(line.split('#').next().unwrap_or_default());
        let named = |axis: &str| cells.iter().position(|cell| text::fold(cell).split(['_', '(']).next() == Some(axis));
        if let [Some(x), Some(y), Some(z)] = ["x", "y", "z"].map(named) {
            columns = Some([x, y, z]);
            continue;
        }
        let place = columns.unwrap_or([0, 1, 2]).map(|column| text::number(cells.get(column)?));
        match place {
            [Some(x), Some(y), Some(z)] if columns.is_some() || cells.len() == 3 => places.push(Vector([x, y, z])),
            _ if cells.is_empty() => {}
            // A title.
            [None, None, _] | [None, _, None]
                if places.is_empty() && line.chars().filter(|c| c.is_alphabetic()).count() > 2 => {}
            _ => bail!("line {number}: {} is not three numbers x,y,z in metres", text::quoted(line)),
        }
    }
    Ok(places)
}

fn cells(line: &str) -> Vec<String> {
    let line = line.trim().trim_end_matches([',', ';']);
    let spaced =
        line.split_whitespace().count() == 3 && line.split_whitespace().all(|cell| text::number(cell).is_some());
    let delimiter = b";\t|,".iter().copied().find(|&mark| line.contains(char::from(mark))).filter(|_| !spaced);
    let Some(delimiter) = delimiter else { return line.split_whitespace().map(String::from).collect() };
    let mut reader = csv::ReaderBuilder::new().has_headers(false).delimiter(delimiter).from_reader(line.as_bytes());
    let row = reader.records().flatten().next().unwrap_or_default();
    row.iter().map(|cell| cell.trim().trim_matches('"').to_owned()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_array_reads_alike_however_it_was_saved() {
        for text in [
            "0.1,0,0\n-0.1,0.25,0\n",
            "# left and right\n0.1, 0, 0,\n\n-0.1, 0.25, 0 # the second\n",
            "My array\nx;y;z\n0,1;0;0\n-0,1;0,25;0\n;;\n",
            "0,1 0 0\n-0,1\t0,25\t0\n",
            "name,Z (m),X (m),Y (m)\na,0,\"0,1\",0\nb,0,\"-0,1\",\"0,25\"\n",
        ] {
            assert_eq!(parse(text).unwrap(), [Vector([0.1, 0.0, 0.0]), Vector([-0.1, 0.25, 0.0])], "{text}");
        }
        assert!(parse("0,0,0\n0,1\n").unwrap_err().to_string().starts_with("line 2"));
        assert!(parse("NaN,0,0\n0,1,0\n1,0,0\n").unwrap_err().to_string().starts_with("line 1"));
    }

    #[test]
    fn any_text_gives_an_array_or_a_message() {
        let (mut random, mut arrays) = (fastrand::Rng::with_seed(8), 0);
        for _ in 0..3000 {
            let mut bytes = *b"0.1,0,0\n-0.1,0.25,0\n0,0,1\n";
            (0..3).for_each(|_| bytes[random.usize(..bytes.len())] = b"019,;.-e\"# \nxyz"[random.usize(..15)]);
            if let Ok(array) = parse(&String::from_utf8_lossy(&bytes)).and_then(Array::of) {
                assert_eq!(array.blind_side().is_some(), array.axes().len() < 3);
                arrays += 1;
            }
        }
        assert!(arrays > 50);
    }
}
