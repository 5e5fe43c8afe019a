//! Numbered pictures as a video: a folder of them, or a pattern such as `f%04d.png`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::video::{ASSUMED_FRAMES_PER_S, assumed_rate_notice};
use super::{Frame, Still, Video};

const ENDINGS: [&str; 11] = ["png", "jpg", "jpeg", "bmp", "tif", "tiff", "pgm", "ppm", "pbm", "pnm", "webp"];
/// A longer jump in the numbers is a new numbering, and not pictures that are missing.
const LONGEST_GAP: u64 = 100;

pub struct Sequence {
    name: String,
    /// Those still to come, each with its frame's number.
    pictures: std::vec::IntoIter<(u64, PathBuf)>,
    frames: u64,
    frames_per_s: f64,
    shown: Option<Still>,
    /// How many could not be read, and why the first could not.
    unread: Option<(usize, String)>,
    notices: Vec<String>,
}

/// What comes before and after a `%d` or `%04d` in the file's name.
fn pattern_of(path: &Path) -> Option<(&str, &str)> {
    let (before, rest) = path.file_name()?.to_str()?.rsplit_once('%')?;
    Some((before, rest.trim_start_matches(|c: char| c.is_ascii_digit()).strip_prefix('d')?))
}

fn numbers_in(name: &str) -> Vec<u64> {
    name.split(|c: char| !c.is_ascii_digit()).filter_map(|digits| digits.parse().ok()).collect()
}

/// The names that fit the pattern.
fn matching(names: Vec<String>, (before, after): (&str, &str)) -> Vec<String> {
    let fits = |name: &String| {
        let middle = name.strip_prefix(before).and_then(|rest| rest.strip_suffix(after));
        middle.is_some_and(|digits| digits.parse::<u64>().is_ok())
    };
    names.into_iter().filter(fits).collect()
}

/// The largest family of pictures whose names differ only in their numbers, and how many others there are.
fn largest_family(names: Vec<String>) -> (Vec<String>, usize) {
    let mut families = BTreeMap::<String, Vec<String>>::new();
    for name in names {
        let lower = name.to_lowercase();
        if !name.starts_with('.') && lower.rsplit_once('.').is_some_and(|(_, ending)| ENDINGS.contains(&ending)) {
            families.entry(lower.replace(|c: char| c.is_ascii_digit(), "")).or_default().push(name);
        }
    }
    let all: usize = families.values().map(Vec::len).sum();
    let largest = families.into_values().max_by_key(Vec::len).unwrap_or_default();
    let others = all - largest.len();
    (largest, others)
}

/// For names in their order. Where pictures are counted one by one, a missing one leaves its time empty.
fn frame_numbers(names: &[String]) -> Vec<u64> {
    let step = |[a, b]: &[String; 2]| {
        let differing = numbers_in(a).into_iter().zip(numbers_in(b)).find(|(a, b)| a != b);
        differing.map_or(1, |(a, b)| b.saturating_sub(a))
    };
    let steps: Vec<u64> = names.array_windows().map(step).collect();
    let are_counted = 2 * steps.iter().filter(|&&step| step == 1).count() > steps.len();
    let mut numbers = vec![0];
    for step in steps {
        numbers
            .push(numbers[numbers.len() - 1] + if are_counted && (1..=LONGEST_GAP).contains(&step) { step } else { 1 });
    }
    numbers
}

impl Sequence {
    pub fn is_named_by(path: &Path) -> bool {
        path.is_dir() || (!path.exists() && pattern_of(path).is_some())
    }

    pub fn open(path: &Path, frames_per_s: Option<f64>) -> Result<Self> {
        let pattern = pattern_of(path).filter(|_| !path.is_dir());
        let folder = if pattern.is_some() { path.with_file_name(".") } else { path.into() };
        let names = folder.read_dir()?.filter_map(|entry| entry.ok()?.file_name().into_string().ok()).collect();
        let (mut names, others) = match pattern {
            Some(pattern) => (matching(names, pattern), 0),
            None => largest_family(names),
        };
        let lack =
            if pattern.is_some() { "no file fits that pattern" } else { "it is a folder with no pictures in it" };
        ensure!(!names.is_empty(), lack);
        names.sort_by_cached_key(|name| (numbers_in(name), name.clone()));
        let numbers = frame_numbers(&names);
        let frames = numbers[numbers.len() - 1] + 1;

        let name = path.display().to_string();
        let mut notices = Vec::new();
        if frames_per_s.is_none() && frames > 1 {
            notices.push(assumed_rate_notice(&name));
        }
        if others > 0 {
            notices
                .push(format!("in {name}, the pictures named like {} are read, and not the {others} others", names[0]));
        }
        if let missing @ 1.. = frames - names.len() as u64 {
            notices.push(format!("{missing} of the numbered pictures are missing from {name}"));
        }
        let pictures: Vec<_> = numbers.into_iter().zip(names.iter().map(|name| folder.join(name))).collect();
        Ok(Self {
            name,
            pictures: pictures.into_iter(),
            frames,
            frames_per_s: frames_per_s.unwrap_or(ASSUMED_FRAMES_PER_S),
            shown: None,
            unread: None,
            notices,
        })
    }
}

impl Video for Sequence {
    fn next_frame(&mut self) -> Result<Option<Frame<'_>>> {
        for (number, path) in self.pictures.by_ref() {
            match Still::open(&path).with_context(|| path.file_name().unwrap_or_default().display().to_string()) {
                Ok(still) => return self.shown.insert(still).frame(number as f64 / self.frames_per_s).map(Some),
                Err(error) => self.unread.get_or_insert((0, format!("{error:#}"))).0 += 1,
            }
        }
        if let Some((count, cause)) = self.unread.take() {
            ensure!(self.shown.is_some(), "cannot read {}: {cause}", self.name);
            self.notices.push(format!("{count} of the pictures in {} are left out; the first is {cause}", self.name));
        }
        Ok(None)
    }

    fn duration_s(&self) -> Option<f64> {
        Some(self.frames as f64 / self.frames_per_s)
    }

    fn frames_per_s(&self) -> f64 {
        self.frames_per_s
    }

    fn take_notices(&mut self) -> Vec<String> {
        std::mem::take(&mut self.notices)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names(list: &str) -> Vec<String> {
        list.split(' ').map(String::from).collect()
    }

    #[test]
    fn a_missing_picture_leaves_its_time_empty_and_every_fifth_frame_is_a_film_of_its_own() {
        assert_eq!(frame_numbers(&names("f8.jp2 f9.jp2 f10.jp2 f13.jp2 f14.jp2 f900.jp2")), [0, 1, 2, 5, 6, 7]);
        assert_eq!(frame_numbers(&names("f0.png f5.png f10.png")), [0, 1, 2]);
    }

    #[test]
    fn other_files_in_the_folder_are_left_out() {
        let all = names("f1.png ._f1.png f2.PNG notes.txt thumb.jpg g10.png f%d.png");
        assert_eq!(largest_family(all.clone()), (names("f1.png f2.PNG"), 3));
        assert_eq!(matching(all, pattern_of("a/f%04d.png".as_ref()).unwrap()), ["f1.png"]);
        assert_eq!(pattern_of("100% done.mp4".as_ref()), None);
    }
}
