//! One session: its track, and the settings and events beside it if there are any.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Result, ensure};
use serde::Serialize;

use super::comfort::{Comfort, REPLAYED_S, TimedCues};
use super::movements::{Movement, RawPoint, Stretch};
use crate::base::mover::Movers;
use crate::base::units::{quantile, rounded};
use crate::io::store::{TrackReader, events_path, read_events};
use crate::rehab::{Event, EventKind};
use crate::settings::Settings;
use crate::sound::mapping::{Mapper, Mapping};

/// A day of one mover. Its smoothed path takes about 300 MB.
const MAX_MOVING_S: f64 = 86_400.0;
const MAX_ROWS: usize = 10_000_000;
/// A mover that is missing for longer than this was at rest, and its path is broken there.
const BREAK_S: f64 = 0.3;

/// One target of an exercise, and what came of it.
#[derive(Serialize)]
pub struct Target {
    pub exercise: String,
    pub number: usize,
    /// When it appeared.
    pub shown: f64,
    pub hit: bool,
    /// From its appearing until the hold was complete.
    pub time_to_target: Option<f64>,
    #[serde(skip)]
    pub event: Event,
}

/// The size of the box around the places that were reached, in picture heights.
#[derive(Default, Serialize)]
pub struct Extent {
    pub width: f64,
    pub height: f64,
}

/// Everything that a report says about one track.
#[derive(Default, Serialize)]
pub struct Session {
    pub file: String,
    pub person: String,
    pub duration: f64,
    pub reach_extent: Extent,
    pub movements: Vec<Movement>,
    pub targets: Vec<Target>,
    pub targets_hit: usize,
    /// The mean over the targets that were hit.
    pub time_to_target: Option<f64>,
    /// Seconds spent off a traced line.
    pub time_astray: f64,
    /// `None` if nothing was heard.
    pub comfort: Option<Comfort>,
    #[serde(skip)]
    pub aspect: f64,
    #[serde(skip)]
    pub stretches: Vec<Stretch>,
    /// Time and MIDI note, for each mover while it sounded.
    #[serde(skip)]
    pub notes: Vec<(f64, f64)>,
    /// Of companion files that could not be used.
    #[serde(skip)]
    pub warnings: Vec<String>,
}

impl Session {
    /// `settings` give the pitch of a track that has none of its own beside it.
    pub fn read(track: &Path, settings: &Settings) -> Result<Self> {
        let mut session =
            Self { file: track.display().to_string(), aspect: Movers::USUAL_ASPECT.into(), ..Self::default() };
        let reader = TrackReader::open(track)?;
        let mut own = Settings::default();
        let mut own_mapping = None;
        let own_path = track.with_extension("toml");
        if own_path.exists() {
            match own.apply_file(&own_path).and_then(|()| Mapping::new(&own)) {
                Ok(mapping) => own_mapping = Some(mapping),
                Err(error) => session.warnings.push(format!("{error:#}; its pitch is shown for other settings")),
            }
        }
        session.person = [own.session.name, settings.session.name.clone()]
            .into_iter()
            .find(|name| !name.is_empty())
            .unwrap_or_default();
        let mapping = own_mapping.map_or_else(|| Mapping::new(settings), Ok)?;
        let opening = session.read_track(reader, Mapper::new(mapping.clone()))?;
        let recording = track.with_extension("wav");
        let comfort = if recording.is_file() {
            Comfort::of_recording(&recording)
        } else {
            Comfort::of_cues(&opening, &mapping.settings)
        };
        crate::base::interrupt::check()?;
        match comfort {
            Ok(comfort) => session.comfort = comfort,
            Err(error) => session.warnings.push(format!("{error:#}; the report says nothing of comfort")),
        }
        if events_path(track).exists() {
            let (person, events) = read_events(&events_path(track))?;
            if !person.is_empty() {
                session.person = person;
            }
            session.add_events(events);
        }
        Ok(session)
    }

    /// Gives the cues of its first frames with any movement, for playing again.
    fn read_track(&mut self, mut reader: TrackReader, mut mapper: Mapper) -> Result<Vec<TimedCues>> {
        let mut paths = BTreeMap::<u32, Vec<RawPoint>>::new();
        let mut opening = Vec::<TimedCues>::new();
        let mut moving_s = 0.0;
        let mut last_s = 0.0;
        let mut rows = 0;
        while let Some(movers) = reader.next_frame()? {
            let cues = mapper.map(&movers);
            let moves = || cues.iter().any(|cue| cue.amplitude > 0.0);
            if opening.first().map_or_else(moves, |first| movers.time_s < first.time_s + REPLAYED_S) {
                opening.push(TimedCues { time_s: movers.time_s, cues: cues.into() });
            }
            for (mover, cue) in movers.list.iter().zip(cues) {
                let path = paths.entry(mover.id).or_default();
                // A path from another tool may have few rows, and then there is no break between them.
                let unbroken = |seen_s: f64| movers.time_s - seen_s < BREAK_S || (seen_s == last_s && reader.is_path);
                match path.last() {
                    Some(seen) if unbroken(seen.time_s) => moving_s += movers.time_s - seen.time_s,
                    _ => self.add_stretch(mover.id, &std::mem::take(path)),
                }
                ensure!(
                    moving_s <= MAX_MOVING_S && rows < MAX_ROWS,
                    "{} has more than a report's limit of 24 hours of movers, or {MAX_ROWS} rows",
                    self.file
                );
                path.push(RawPoint {
                    time_s: movers.time_s,
                    place: [f64::from(mover.x * movers.aspect), mover.y.into()],
                });
                if mover.motion > 0.0 {
                    self.notes.push((movers.time_s, cue.note.into()));
                }
                self.aspect = movers.aspect.into();
                rows += 1;
            }
            last_s = movers.time_s;
        }
        for (&id, path) in &paths {
            self.add_stretch(id, path);
        }
        self.movements.sort_by(|a, b| a.start.total_cmp(&b.start));
        self.duration = last_s;
        let span = |axis: usize| {
            let at = |share| {
                quantile(
                    self.stretches.iter().flat_map(|stretch| &stretch.samples).map(|sample| sample.place[axis]),
                    share,
                )
            };
            rounded(at(0.995).unwrap_or(0.0) - at(0.005).unwrap_or(0.0), 3)
        };
        self.reach_extent =
            if self.movements.is_empty() { Extent::default() } else { Extent { width: span(0), height: span(1) } };
        Ok(opening)
    }

    fn add_stretch(&mut self, id: u32, path: &[RawPoint]) {
        if !path.is_empty() {
            let stretch = Stretch::new(path);
            self.movements.extend(stretch.movements(id));
            self.stretches.push(stretch);
        }
    }

    fn add_events(&mut self, events: Vec<(f64, Event)>) {
        let mut shown_s = 0.0;
        let mut strayed_s = None;
        for (time_s, event) in events {
            match event.kind {
                EventKind::Start | EventKind::Fit | EventKind::Fitted => {}
                EventKind::Target => shown_s = time_s,
                EventKind::Hit | EventKind::Miss => {
                    let hit = event.kind == EventKind::Hit;
                    let time_to_target = hit.then(|| rounded(time_s - shown_s, 3));
                    self.targets.push(Target {
                        exercise: event.exercise.clone(),
                        number: event.target,
                        shown: shown_s,
                        hit,
                        time_to_target,
                        event,
                    });
                }
                EventKind::Stray => strayed_s = Some(time_s),
                EventKind::Return | EventKind::End => {
                    let since_s = strayed_s.take().unwrap_or(time_s);
                    self.time_astray = rounded(self.time_astray + time_s - since_s, 3);
                }
            }
        }
        self.targets_hit = self.targets.iter().filter(|target| target.hit).count();
        let total_s: f64 = self.targets.iter().filter_map(|target| target.time_to_target).sum();
        self.time_to_target = (self.targets_hit > 0).then(|| rounded(total_s / self.targets_hit as f64, 3));
    }

    pub fn name(&self) -> String {
        Path::new(&self.file).file_stem().unwrap_or_default().to_string_lossy().into()
    }

    /// The median of one measure over the movements.
    pub fn typical(&self, measure: impl Fn(&Movement) -> Option<f64>) -> Option<f64> {
        quantile(self.movements.iter().filter_map(measure), 0.5)
    }
}
