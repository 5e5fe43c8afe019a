//! Which of a file's points is taken: the one that `--part` names, or else the one that moves most.

use anyhow::{Context, Result, bail};

use super::spread::Spread;
use crate::base::text;

/// So many names are listed in a message.
const MOST_NAMED: usize = 60;
/// A z beside shares of a picture is a model's guess, and often its noisiest number. It only settles a tie.
const GUESSED_Z_WEIGHT: f64 = 0.001;

/// Gives its place among `points`, and what to tell the user of a choice that was made for them.
pub fn choose(points: &[Spread], part: Option<&str>, has_a_unit: bool) -> Result<(usize, Option<String>)> {
    if let Some(part) = part {
        return Ok((named(points, part)?, None));
    }
    let is_z_guessed = !has_a_unit && 2 * points.iter().filter(|point| point.is_in_shares()).count() > points.len();
    let z_weight = if is_z_guessed { GUESSED_Z_WEIGHT } else { 1.0 };
    let rank = |at: usize| (points[at].count > 0, !points[at].is_spare);
    let scatter = |at: usize| points[at].scatter(z_weight);
    let at = (0..points.len())
        .rev()
        .max_by(|&a, &b| rank(a).cmp(&rank(b)).then(scatter(a).total_cmp(&scatter(b))))
        .context("it has no points")?;
    let told = (points.len() > 1).then(|| {
        let [name, names] = [text::quoted(&points[at].name), list(names_of(points))];
        format!("the point {name} moves most and is taken; --part chooses among {names}")
    });
    Ok((at, told))
}

/// The closest way of matching that fits just one point decides. A subject's prefix, as in `Ann:RWRA`, may be left out.
fn named(points: &[Spread], part: &str) -> Result<usize> {
    let wanted = text::fold(part);
    let letters = |name: &str| name.replace(|c: char| !c.is_alphanumeric(), "");
    let ends_so = |name: &str, prefix_ends: &[char]| {
        name.strip_suffix(wanted.as_str()).is_some_and(|prefix| prefix.ends_with(prefix_ends))
    };
    let ways: [&dyn Fn(&str) -> bool; 5] = [
        &|name| name == wanted,
        &|name| ends_so(name, &[':']),
        &|name| ends_so(name, &['_', '.', '/']),
        &|name| name.contains(&wanted),
        &|name| [name, without_subject(name)].iter().any(|name| letters(name) == letters(&wanted)),
    ];
    let matches = ways
        .map(|fits| -> Vec<usize> { (0..points.len()).filter(|&at| fits(&text::fold(&points[at].name))).collect() });
    if let Some(only) = matches.iter().find(|found| found.len() == 1) {
        return Ok(only[0]);
    }
    let part_in_quotes = text::quoted(part);
    if let Some(several) = matches.iter().find(|found| !found.is_empty()) {
        let names = list(several.iter().map(|&at| points[at].name.as_str()));
        bail!("several points are called {part_in_quotes}; --part chooses among {names}");
    }
    let nearest = text::quoted(text::nearest(part, names_of(points).flat_map(|name| [without_subject(name), name])));
    bail!(
        "it has no point called {part_in_quotes}; the nearest is {nearest}, and --part chooses among {}",
        list(names_of(points))
    )
}

pub fn without_subject(name: &str) -> &str {
    name.rsplit(':').next().unwrap_or(name)
}

/// The spare ones come last.
fn names_of(points: &[Spread]) -> impl Iterator<Item = &str> {
    let those = move |are_spare: bool| points.iter().filter(move |point| point.is_spare == are_spare);
    those(false).chain(those(true)).map(|point| point.name.as_str())
}

/// For a message.
pub fn list<'a>(mut names: impl Iterator<Item = &'a str>) -> String {
    let first: Vec<&str> = names.by_ref().take(MOST_NAMED).collect();
    let first = first.join(", ").replace(char::is_control, " ");
    match names.count() {
        0 => first,
        more => format!("{first} and {more} more"),
    }
}
