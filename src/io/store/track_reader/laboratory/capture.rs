//! The markers of a laboratory's file, held in memory.

use std::collections::HashMap;

use anyhow::{Result, ensure};

use crate::base::interrupt;
use crate::io::store::track_reader::choice::without_subject;
use crate::io::store::track_reader::facts::{Facts, Tool, Up};
use crate::io::store::track_reader::spread::{FURTHEST, Place, Spread};
use crate::io::store::track_reader::units::{LengthUnit, TimeUnit};

/// Markers times frames. They take 1.2 GB, and are an hour of 100 markers at 250 frames a second.
const MAX_PLACES: usize = 100_000_000;
const MAX_FRAMES: usize = 20_000_000;
const MAX_MARKERS: usize = 100_000;
/// In seconds. Exports round their times to one of these, the coarser first.
const ROUNDINGS_S: [f64; 2] = [0.01, 0.001];
/// How capture systems begin the name of a marker that nobody has labelled, in small letters.
const UNLABELLED: [&str; 4] = ["*", "unlabeled", "unlabelled", "unidentified"];

struct Marker {
    name: String,
    is_spare: bool,
    /// Which of the capture's lists of times is its own.
    series: usize,
    /// One for each of those times. A gap's x is NaN.
    places: Vec<[f32; 3]>,
}

/// Named points and their places over time. Markers that share their times make a series, and most files have only one.
pub struct Capture {
    pub facts: Facts,
    /// What the user is to be told, as clauses.
    pub told: Vec<String>,
    times: Vec<Vec<f64>>,
    markers: Vec<Marker>,
    /// The first marker of the last series.
    first_marker: usize,
    place_count: usize,
}

impl Capture {
    /// With times in seconds. `up` is `None` for places in a picture, which have no z.
    pub fn new(tool: Tool, unit: &str, up: Option<Up>) -> Self {
        let time_unit = Some(TimeUnit::Seconds);
        let facts =
            Facts { tool: Some(tool), time_unit, length_unit: Some(length_unit(unit)), up, is_up_certain: false };
        Self { facts, told: Vec::new(), times: Vec::new(), markers: Vec::new(), first_marker: 0, place_count: 0 }
    }

    /// For a file that states its size beforehand.
    pub fn check_size(markers: usize, frames: usize) -> Result<()> {
        ensure!(markers <= MAX_MARKERS, "it has more than the limit of {MAX_MARKERS} markers");
        ensure!(
            frames <= MAX_FRAMES && markers.saturating_mul(frames) <= MAX_PLACES,
            "it has more than the limit of {MAX_FRAMES} frames, or of {MAX_PLACES} markers times frames; export a part of it"
        );
        Ok(())
    }

    /// The frames that follow are of these markers. Spare ones are taken only when they are named.
    pub fn begin_series(&mut self, names: impl IntoIterator<Item = String>, are_spare: bool) -> Result<()> {
        self.first_marker = self.markers.len();
        for name in names {
            let is_unlabelled = UNLABELLED.iter().any(|start| without_subject(&name).to_lowercase().starts_with(start));
            let is_spare = are_spare || is_unlabelled || name.is_empty();
            let name = if name.is_empty() { format!("point {}", self.markers.len() + 1) } else { name };
            self.markers.push(Marker { name, is_spare, series: self.times.len(), places: Vec::new() });
            Self::check_size(self.markers.len(), 0)?;
        }
        self.times.push(Vec::new());
        Ok(())
    }

    /// One place for each marker of the last series. A place with NaN in it is a gap, and so is an absurdly distant one.
    pub fn add_frame(&mut self, time: f64, places: impl IntoIterator<Item = Place>) -> Result<()> {
        interrupt::check()?;
        let markers = &mut self.markers[self.first_marker..];
        let Some(times) = self.times.last_mut() else { return Ok(()) };
        self.place_count += markers.len();
        Self::check_size(markers.len(), (self.place_count / markers.len().max(1)).max(times.len() + 1))?;
        times.push(time);
        let axes = if self.facts.up.is_some() { 3 } else { 2 };
        for (marker, place) in markers.iter_mut().zip(places) {
            // Cortex writes 9999999 for a marker that it has lost.
            let is_seen = place[..axes].iter().all(|value| value.abs() < FURTHEST - 1.0);
            marker.places.push(if is_seen { place.map(|value| value as f32) } else { [f32::NAN; 3] });
        }
        Ok(())
    }

    /// Those of the last series.
    pub fn times_mut(&mut self) -> &mut [f64] {
        self.times.last_mut().map_or(&mut [], |times| times)
    }

    /// Tells the user if the last series has fewer frames than the file states.
    pub fn expect_frames(&mut self, stated: Option<f64>) {
        let found = self.times_mut().len();
        if let Some(stated) = stated.filter(|&stated| stated > found as f64) {
            self.told.push(format!("it states {stated} frames and has {found}, so it may be cut short"));
        }
    }

    /// After the last frame.
    pub fn finish(mut self) -> Result<Self> {
        ensure!(!self.markers.is_empty(), "it has no markers");
        self.markers.retain(|marker| !marker.places.is_empty());
        ensure!(!self.markers.is_empty(), "it has a header but no frames");
        let mut seen = HashMap::<String, usize>::new();
        for marker in &mut self.markers {
            let count = seen.entry(marker.name.to_lowercase()).or_default();
            *count += 1;
            if *count > 1 {
                marker.name += &format!(" ({count})");
            }
        }
        if self.facts.time_unit == Some(TimeUnit::Seconds) {
            for times in &mut self.times {
                undo_rounding(times);
            }
        }
        Ok(self)
    }

    /// One for each marker.
    pub fn spreads(&self) -> Vec<Spread> {
        let spread_of = |(at, marker): (usize, &Marker)| {
            let mut spread = Spread::new(&marker.name);
            spread.is_spare = marker.is_spare;
            for (_, place) in self.path(at) {
                spread.take(place);
            }
            spread.finish()
        };
        self.markers.iter().enumerate().map(spread_of).collect()
    }

    /// The times and places of one marker. `None` is a gap.
    pub fn path(&self, at: usize) -> impl Iterator<Item = (f64, Option<Place>)> {
        let marker = &self.markers[at];
        let places = marker.places.iter().map(|place| (!place[0].is_nan()).then(|| place.map(f64::from)));
        self.times[marker.series].iter().copied().zip(places)
    }
}

pub fn length_unit(name: &str) -> LengthUnit {
    LengthUnit::named(&name.trim().to_lowercase()).unwrap_or(LengthUnit::Unknown)
}

/// Times such as 0.03, 0.07 and 0.10 would make a steady speed flutter. If even steps fit them all, those are taken.
fn undo_rounding(times: &mut [f64]) {
    let &mut [first, _, .., last] = times else { return };
    let is_rounded_to = |step: &f64| times.iter().all(|time| (time / step - (time / step).round()).abs() < 0.01);
    let Some(rounding_s) = ROUNDINGS_S.into_iter().find(is_rounded_to) else { return };
    let step_s = (last - first) / (times.len() - 1) as f64;
    let even = |at: usize| first + at as f64 * step_s;
    // A frame that is missing moves some times by half a step, and must stay missing.
    let tolerance_s = rounding_s.min(0.45 * step_s);
    if times.iter().enumerate().all(|(at, time)| (time - even(at)).abs() <= tolerance_s) {
        for (at, time) in times.iter_mut().enumerate() {
            *time = even(at);
        }
    }
}
