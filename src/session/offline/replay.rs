//! Movers from a track file, with the signals that lie beside it.

use std::path::Path;

use anyhow::Result;

use crate::base::mover::{Mover, Movers};
use crate::base::units::lerp;
use crate::io::store::{Hints, Purpose, SignalsReader, TrackReader};
use crate::sensing::vision::Strongest;

/// A path whose rows are further apart than this is filled in.
const PATH_STEP_S: f64 = 1.0 / 24.0;

/// A track file as the frames that are heard of it.
pub struct Replay {
    pub reader: TrackReader,
    signals: Option<SignalsReader>,
    pub voices: usize,
    strongest: Strongest,
    shown: Option<Movers>,
    next: Option<Movers>,
}

impl Replay {
    pub fn open(track: &Path, hints: &Hints, voices: usize) -> Result<Self> {
        let reader = TrackReader::open(track, hints, Purpose::Hearing)?;
        let signals = SignalsReader::beside(track)?;
        Ok(Self { reader, signals, voices, strongest: Strongest::default(), shown: None, next: None })
    }

    /// What the user is to be told of how it is read.
    pub fn notices(&self) -> impl Iterator<Item = &String> {
        self.reader.notices.iter().chain(self.signals.iter().flat_map(|signals| &signals.notices))
    }

    pub fn next(&mut self) -> Result<Option<Movers>> {
        if self.next.is_none() {
            self.next = self.reader.next_frame()?;
        }
        let on_the_way = self
            .shown
            .as_ref()
            .zip(self.next.as_ref())
            .filter(|_| self.reader.is_path)
            .and_then(|(from, to)| step(from, to));
        self.shown = on_the_way.or_else(|| self.next.take());
        let mut heard = self.shown.clone();
        if let Some(movers) = &mut heard {
            if let Some(signals) = &mut self.signals {
                signals.attach(movers)?;
            }
            self.strongest.keep(movers, self.voices);
        }
        Ok(heard)
    }
}

/// One step along the straight way, or `None` if it is near enough to go all of it.
fn step(from: &Movers, to: &Movers) -> Option<Movers> {
    let steps = ((to.time_s - from.time_s) / PATH_STEP_S).round();
    let advance = |start: &Mover| {
        let end = to.list.iter().find(|end| end.id == start.id)?;
        let [x, y, luma] =
            [(start.x, end.x), (start.y, end.y), (start.luma, end.luma)].map(|(a, b)| lerp(a, b, steps.recip() as f32));
        Some(Mover { x, y, luma, ..*end })
    };
    let time_s = from.time_s + (to.time_s - from.time_s) / steps;
    (steps >= 2.0).then(|| Movers {
        aspect: to.aspect,
        list: from.list.iter().filter_map(advance).collect(),
        ..Movers::none(time_s)
    })
}
