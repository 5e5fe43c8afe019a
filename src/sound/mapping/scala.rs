//! The Scala `.scl` tuning format, with the quirks of real files.

use anyhow::{Context, Result, ensure};

use crate::base::text;

/// No pitch is further than this from 1/1: a hundred octaves.
const MAX_CENTS: f64 = 120_000.0;

#[derive(Debug, PartialEq)]
pub struct Scala {
    /// The implied 1/1 and the listed pitches, in the file's order.
    pub degrees_cents: Vec<f64>,
    /// The interval at which they repeat. Always positive.
    pub period_cents: f64,
}

impl Scala {
    pub fn parse(text: &str) -> Result<Self> {
        let lines: Vec<(usize, &str)> = (1..)
            .zip(text.lines().map(str::trim))
            .filter(|(_, line)| !line.is_empty() && !line.starts_with('!'))
            .collect();
        let (at, count) = find_count(&lines).context("it has no line with the number of pitches")?;
        ensure!(count > 0, "line {}: it has no pitches", lines[at].0);
        let listed = &lines[at + 1..];
        let mut degrees_cents = vec![0.0];
        for &(number, line) in listed.iter().take(count) {
            let pitch = cents(line).filter(|cents| cents.abs() <= MAX_CENTS);
            degrees_cents.push(pitch.with_context(|| {
                let written = text::quoted(line.split('!').next().unwrap_or_default().trim());
                format!("line {number}: {written} is not a pitch; write cents such as 701.955 or a ratio such as 3/2")
            })?);
        }
        ensure!(listed.len() >= count, "line {}: it promises {count} pitches but has {}", lines[at].0, listed.len());
        // A few lists of partials end below 1/1. They repeat at their widest interval.
        let last = degrees_cents[count];
        let period_cents =
            if last > 0.0 { last } else { degrees_cents.iter().fold(0.0, |widest, c| c.abs().max(widest)) };
        ensure!(period_cents > 0.0, "all its pitches are 1/1");
        Ok(Self { degrees_cents, period_cents })
    }
}

/// The index of the line that gives the number of pitches, and that number.
/// The description before it may be blank, run over several lines, or be a number itself.
fn find_count(lines: &[(usize, &str)]) -> Option<(usize, usize)> {
    let counts = || {
        lines.iter().enumerate().filter_map(|(at, (_, line))| {
            let mut words = line.split('!').next()?.split_whitespace();
            Some((at, words.next()?.parse::<usize>().ok()?, words.next().is_none()))
        })
    };
    let fits = counts().take(2).find(|&(at, count, bare)| at < 3 && (bare || at > 0) && count == lines.len() - at - 1);
    let found = fits.or_else(|| counts().find(|&(at, _, bare)| bare || at > 0));
    found.map(|(at, count, _)| (at, count))
}

/// A line's pitch in cents. A number with a decimal mark is cents, and any other is a ratio. Text after it is ignored.
fn cents(line: &str) -> Option<f64> {
    let (first, rest) = split_number(line);
    if first.contains(['.', ',']) {
        return text::number(first);
    }
    let denominator = rest.trim_start().strip_prefix('/').map_or("1", |rest| split_number(rest.trim_start()).0);
    // As floats, since some ratios do not fit in 64 bits.
    let ratio = first.parse::<f64>().ok()? / denominator.parse::<f64>().ok()?;
    (ratio > 0.0).then(|| 1200.0 * ratio.log2())
}

fn split_number(text: &str) -> (&str, &str) {
    let end = text.find(|c: char| !c.is_ascii_digit() && !"+-\u{2212}.,".contains(c)).unwrap_or(text.len());
    (text[..end].trim_end_matches(','), &text[end..])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_formats_quirks_are_read() {
        for head in ["! a.scl\nFifths\n 3\n!\n", "\n3\n", "1722\n3 ! pitches\n", "Title\n12 tone subset\n\n3\n"] {
            let scala =
                Scala::parse(&format!("{head}-5,0 cents\n30000000000000000000000 / 20000000000000000000000 G\n2"))
                    .unwrap();
            assert_eq!(scala.period_cents, 1200.0, "{head}");
            assert!(scala.degrees_cents[1] == -5.0 && (scala.degrees_cents[2] - 701.955).abs() < 0.001);
        }
    }

    #[test]
    fn broken_files_name_the_cause() {
        for (text, message) in [
            ("x\n2\n7//4\n2/1", "line 3: \"7//4\" is not a pitch"),
            ("x\n1\n3/0", "line 3"),
            ("x\n0\n", "no pitches"),
            ("x\n5\n9/8\n2/1", "promises 5 pitches but has 2"),
            ("x\n1\n1/1", "all its pitches"),
            ("", "number of pitches"),
        ] {
            let error = Scala::parse(text).unwrap_err().to_string();
            assert!(error.contains(message), "{error}");
        }
    }

    #[test]
    fn any_text_gives_finite_pitches_or_an_error() {
        let pieces = ["1", "2", "0", "/", ".", "-", "\n", "\n", " ", "!", "e", "é", "99999999999999999999"];
        let mut random = fastrand::Rng::with_seed(4);
        let texts = (0..20_000)
            .map(|_| (0..random.usize(..14)).map(|_| pieces[random.usize(..pieces.len())]).collect::<String>());
        let read: Vec<Scala> = texts.filter_map(|text| Scala::parse(&text).ok()).collect();
        assert!(!read.is_empty());
        assert!(read.iter().all(|scala| scala.period_cents > 0.0 && scala.degrees_cents.iter().all(|c| c.is_finite())));
    }
}
