//! One session: its track, and the settings and events beside it if there are any.

use std::path::Path;

use anyhow::Result;
use jiff::civil::DateTime;
use serde::{Serialize, Serializer};

use super::comfort::Comfort;
use super::company::Company;
use super::limb::{Limb, Summary};
use super::movements::Movement;
use super::targets::{Outcome, exercise_ends, unmeasured};
use super::track::Track;
use crate::io::store::{Hints, Purpose, SignalsReader, TrackReader, events_path, read_events, session_date};
use crate::settings::{Follow, Settings, World};
use crate::sound::mapping::{Mapper, Mapping};

/// In local time, as ISO 8601 has it.
pub const DATE_FORMAT: &str = "%Y-%m-%dT%H:%M:%S";

/// Everything that a report says about one track.
#[derive(Default, Serialize)]
pub struct Session {
    pub file: String,
    pub person: String,
    #[serde(serialize_with = "write_date")]
    pub date: Option<DateTime>,
    pub duration: f64,
    /// Of the lengths and speeds whose names give none.
    unit: &'static str,
    /// That of the first of `parts`.
    #[serde(flatten)]
    summary: Summary,
    /// The one that moved furthest comes first. There is at least one.
    pub(super) parts: Vec<Limb>,
    pub movements: Vec<Movement>,
    #[serde(flatten)]
    pub(super) outcome: Outcome,
    #[serde(flatten)]
    pub company: Company,
    /// `None` if nothing was heard.
    pub comfort: Option<Comfort>,
    #[serde(skip)]
    pub aspect: f64,
    /// What its settings follow, as in "the head".
    #[serde(skip)]
    pub subject: String,
    /// Time and MIDI note, for each mover while it sounded. Drums and water have none.
    #[serde(skip)]
    pub notes: Vec<(f64, f64)>,
    /// Of companion files that could not be used.
    #[serde(skip)]
    pub warnings: Vec<String>,
    /// How another tool's table was read.
    #[serde(skip)]
    pub notices: Vec<String>,
}

fn write_date<S: Serializer>(date: &Option<DateTime>, serializer: S) -> Result<S::Ok, S::Error> {
    date.map(|date| date.strftime(DATE_FORMAT).to_string()).serialize(serializer)
}

impl Session {
    /// `settings` stand in for those of a track that has none of its own beside it.
    pub fn read(path: &Path, settings: &Settings, hints: &Hints) -> Result<Self> {
        let mut session = Self { file: path.display().to_string(), date: session_date(path), ..Self::default() };
        let reader = TrackReader::open(path, hints, Purpose::Measuring)?;
        let signals = SignalsReader::beside(path)?;
        session.notices =
            reader.notices.iter().chain(signals.iter().flat_map(|signals| &signals.notices)).cloned().collect();
        let mut own = Settings::default();
        let mut own_mapping = None;
        let own_path = path.with_extension("toml");
        if own_path.exists() {
            match own.apply_file(&own_path).and_then(|()| Mapping::new(&own)) {
                Ok(mapping) => own_mapping = Some(mapping),
                Err(error) => session.warnings.push(format!("{error:#}; other settings are used in its place")),
            }
        }
        let mapping = own_mapping.map_or_else(|| Mapping::new(settings), Ok)?;
        let (person, events) =
            if events_path(path).exists() { read_events(&events_path(path))? } else { Default::default() };
        session.person = [person, own.session.name, settings.session.name.clone()]
            .into_iter()
            .find(|name| !name.is_empty())
            .unwrap_or_default();

        let track = Track::read(&session.file, reader, signals, Mapper::new(mapping.clone()), &unmeasured(&events))?;
        let tracking = &mapping.settings.tracking;
        session.subject = tracking.subject();
        let has_rows = !track.things.is_empty();
        let absence_is_loss = tracking.colour.is_some()
            || (tracking.follow == Follow::Body && !has_rows)
            || (track.is_path && has_rows)
            || (events.is_empty() && track.keeps_things_at_rest());
        session.measure(&track, &exercise_ends(&events), absence_is_loss);
        session.outcome = Outcome::of(events);
        session.company = Company::of(&track.attendance);

        let recording = path.with_extension("wav");
        let comfort = if recording.is_file() {
            Comfort::of_recording(&recording)
        } else {
            Comfort::of_cues(&track.opening, &mapping.settings)
        };
        crate::base::interrupt::check()?;
        match comfort {
            Ok(comfort) => session.comfort = comfort,
            Err(error) => session.warnings.push(format!("{error:#}; the report says nothing of comfort")),
        }
        if ![World::Drums, World::Water].contains(&mapping.settings.music.world) {
            session.notes = track.notes;
        }
        Ok(session)
    }

    /// `absence_is_loss` is for a track with no body: its follower would have shown a thing at rest.
    fn measure(&mut self, track: &Track, ends_s: &[f64], absence_is_loss: bool) {
        if track.parts.is_empty() {
            self.parts = vec![Limb::of_things(track, absence_is_loss)];
            self.movements = self.main().movements.clone();
        } else {
            (self.parts, self.movements) = Limb::of_parts(track, ends_s);
        }
        self.summary = self.main().summary.clone();
        self.duration = track.frames.last().map_or(0.0, |frame| frame.time_s);
        self.aspect = track.aspect;
        self.unit = track.ruler.map_or("picture heights", |ruler| ruler.unit);
    }

    /// The part that moved furthest.
    pub(super) fn main(&self) -> &Limb {
        &self.parts[0]
    }

    pub fn name(&self) -> String {
        Path::new(&self.file).file_stem().unwrap_or_default().to_string_lossy().into()
    }
}
