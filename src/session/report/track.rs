//! A track's rows, gathered into a path for each thing that was followed.

use std::collections::BTreeMap;
use std::ops::Range;

use anyhow::{Result, ensure};

use super::comfort::{REPLAYED_S, TimedCues};
use crate::base::body::{Part, Posture};
use crate::base::mover::Movers;
use crate::io::store::{Ruler, SignalsReader, TrackReader};
use crate::rehab::Attendance;
use crate::sound::mapping::Mapper;

/// A day of one mover. Its smoothed path takes about 300 MB.
const MAX_MOVING_S: f64 = 86_400.0;
const MAX_ROWS: usize = 10_000_000;
/// A path is broken where its mover is missing for longer than this.
pub const BREAK_S: f64 = 0.3;
/// While nobody is seen, `auto` follows motion. The body is measured unless motion has this many times its rows.
const MOSTLY_MOTION: usize = 4;
/// Outside an exercise, the follower of motion lets go of a still thing well within this time.
const KEPT_AT_REST_S: f64 = 1.0;

/// Where a track has a mover at one time, before any smoothing. Lengths are in picture heights.
#[derive(Clone, Copy, Default)]
pub struct RawPoint {
    pub time_s: f64,
    /// Across, down and in depth.
    pub place: [f64; 3],
    /// Its place among the track's frames.
    pub frame: usize,
    pub id: u32,
    /// 0 if it is not a part of a body.
    pub person: u32,
    /// Its `motion` is 0.
    pub is_still: bool,
    pub posture: Posture,
}

/// One frame of a track, with or without movers.
pub struct Frame {
    pub time_s: f64,
    pub is_measured: bool,
}

/// What is kept of a track while it is measured.
#[derive(Default)]
pub struct Track {
    pub frames: Vec<Frame>,
    /// A part's path, for each person if several were seen at once.
    pub parts: BTreeMap<(Part, u32), Vec<RawPoint>>,
    /// The paths of the other movers, by id. Only this or `parts` has any.
    pub things: BTreeMap<u32, Vec<RawPoint>>,
    /// Another tool's path, which may have few rows and no break between them.
    pub is_path: bool,
    /// Its places have a third axis. If not, their depth is 0.
    pub has_depth: bool,
    pub aspect: f64,
    pub ruler: Option<Ruler>,
    /// Time and MIDI note, for each mover while it sounded.
    pub notes: Vec<(f64, f64)>,
    /// The cues of its first frames with any movement, for playing again.
    pub opening: Vec<TimedCues>,
    /// Of the frames that are measured.
    pub attendance: Attendance,
}

impl Track {
    /// `unmeasured` is in order of time. `mapper` gives the notes of a track that has none.
    pub fn read(
        name: &str,
        mut reader: TrackReader,
        mut signals: Option<SignalsReader>,
        mut mapper: Mapper,
        unmeasured: &[Range<f64>],
    ) -> Result<Self> {
        let mut track = Self {
            is_path: reader.is_path,
            has_depth: reader.has_depth,
            ruler: reader.ruler,
            aspect: Movers::USUAL_ASPECT.into(),
            ..Self::default()
        };
        let mut unmeasured = unmeasured.iter().peekable();
        let mut has_several_people = false;
        let mut moving_s = 0.0;
        let mut rows = 0;
        while let Some(mut movers) = reader.next_frame()? {
            if let Some(signals) = &mut signals {
                signals.attach(&mut movers)?;
            }
            let time_s = movers.time_s;
            let cues = mapper.map(&movers);
            let moves = || cues.iter().any(|cue| cue.amplitude > 0.0);
            if track.opening.first().map_or_else(moves, |first| time_s < first.time_s + REPLAYED_S) {
                track.opening.push(TimedCues { time_s, cues: cues.into() });
            }
            while unmeasured.next_if(|span| span.end <= time_s).is_some() {}
            let is_measured = !unmeasured.peek().is_some_and(|span| span.contains(&time_s));
            let frame = track.frames.len();
            track.frames.push(Frame { time_s, is_measured });
            if !is_measured {
                continue;
            }
            track.attendance.add(&movers);
            let mut people = movers.list.iter().filter_map(|mover| Some(mover.body?.person));
            has_several_people |= people.next().is_some_and(|first| people.any(|other| other != first));
            for (((mover, cue), own_note), depth) in movers.list.iter().zip(cues).zip(&reader.notes).zip(&reader.depths)
            {
                let path = match mover.body {
                    Some(body) => track.parts.entry((body.part, body.person)).or_default(),
                    None => track.things.entry(mover.id).or_default(),
                };
                match path.last() {
                    Some(last) if last.frame == frame => continue,
                    Some(last) if time_s - last.time_s < BREAK_S || (track.is_path && last.frame + 1 == frame) => {
                        moving_s += time_s - last.time_s;
                    }
                    _ => {}
                }
                ensure!(
                    moving_s <= MAX_MOVING_S && rows < MAX_ROWS,
                    "{name} has more than a report's limit of 24 hours of movers, or {MAX_ROWS} rows"
                );
                path.push(RawPoint {
                    time_s,
                    place: [mover.x * movers.aspect, mover.y, depth * movers.aspect].map(f64::from),
                    frame,
                    id: mover.id,
                    person: mover.body.map_or(0, |body| body.person),
                    is_still: mover.motion == 0.0,
                    posture: mover.body.map(|body| body.posture).unwrap_or_default(),
                });
                if mover.motion > 0.0 {
                    track.notes.push((time_s, own_note.unwrap_or(cue.note).into()));
                }
                track.aspect = movers.aspect.into();
                rows += 1;
            }
        }
        track.keep_body_or_things();
        if !has_several_people {
            track.join_people();
        }
        Ok(track)
    }

    fn keep_body_or_things(&mut self) {
        let body_rows: usize = self.parts.values().map(Vec::len).sum();
        if self.things.values().map(Vec::len).sum::<usize>() <= MOSTLY_MOTION * body_rows {
            self.things.clear();
            return;
        }
        for point in std::mem::take(&mut self.parts).into_values().flatten() {
            self.things.entry(point.id).or_default().push(point);
        }
        for path in self.things.values_mut() {
            path.sort_by_key(|point| point.frame);
        }
    }

    /// Somebody who is lost and found again gets a new number.
    fn join_people(&mut self) {
        for ((part, _), path) in std::mem::take(&mut self.parts) {
            self.parts.entry((part, 0)).or_default().extend(path);
        }
        for path in self.parts.values_mut() {
            path.sort_by_key(|point| point.frame);
        }
    }

    /// A thing stays in it at rest, as a colour does.
    pub fn keeps_things_at_rest(&self) -> bool {
        let mut runs = self.things.values().flat_map(|path| path.chunk_by(|a, b| a.is_still && b.is_still));
        runs.any(|run| run.len() > 2 && run[run.len() - 1].time_s - run[0].time_s >= KEPT_AT_REST_S)
    }
}
