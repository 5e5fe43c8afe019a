//! Settings made ready to sound: everything that needs a file or much time is done here, away from the audio thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use anyhow::{Result, ensure};

use crate::settings::{Fitted, LevelLaw, Settings, Target};
use crate::sound::mapping::Mapping;
use crate::sound::music::Ensemble;
use crate::sound::sample::Bank;
use crate::sound::space::{Hrtf, Models};

/// The engine only ever borrows a patch, so it is never the one to free it.
#[derive(Clone)]
pub struct Patch {
    pub mapping: Arc<Mapping>,
    pub models: Models,
    /// The sample voice's sound, if that is heard, with the serial of the patch that made it.
    pub bank: Option<(Arc<Bank>, u64)>,
    /// What the worlds play with, if there are any.
    pub ensemble: Option<Arc<Ensemble>>,
    pub rate_hz: u32,
    /// A number that no other patch has. Addresses cannot tell patches apart, since they are used again.
    pub(super) serial: u64,
}

impl Patch {
    pub fn new(settings: &Settings) -> Result<Arc<Self>> {
        Self::build(settings, settings.output.rate, None)
    }

    /// This patch for a device that runs at another sample rate.
    pub fn at_rate(self: &Arc<Self>, rate_hz: u32) -> Result<Arc<Self>> {
        if rate_hz == self.rate_hz { Ok(self.clone()) } else { Self::build(self.settings(), rate_hz, None) }
    }

    /// A patch for other settings. What they have in common with this patch's is not prepared again.
    pub fn changed_to(&self, settings: &Settings) -> Result<Arc<Self>> {
        Self::build(settings, self.rate_hz, Some(self))
    }

    /// This patch with the outcome of a fit, which needs nothing to be prepared again.
    pub fn with_fit(&self, fitted: &Fitted) -> Arc<Self> {
        let mut mapping = Mapping::clone(&self.mapping);
        mapping.settings.take_fit(fitted);
        Arc::new(Self { mapping: Arc::new(mapping), ..self.clone() })
    }

    /// This patch with other spatial models. It keeps its serial, so it only suits a new engine, as a clip has.
    pub fn with_models(&self, models: Models) -> Self {
        Self { models, ..self.clone() }
    }

    fn build(settings: &Settings, rate_hz: u32, earlier: Option<&Self>) -> Result<Arc<Self>> {
        static MADE: AtomicU64 = AtomicU64::new(0);
        let mapping = Mapping::new(settings)?;
        let space = &settings.space;
        let serial = MADE.fetch_add(1, Ordering::Relaxed) + 1;
        ensure!(
            space.level != LevelLaw::Hrtf || !space.sofa.is_empty(),
            "space.level is hrtf, so space.sofa must name a SOFA file"
        );
        let hrtf = match earlier.filter(|earlier| earlier.settings().space.sofa == space.sofa) {
            Some(earlier) => earlier.models.hrtf.clone(),
            None if space.sofa.is_empty() => None,
            None => Some(Arc::new(Hrtf::load(space.sofa.as_ref(), rate_hz)?)),
        };
        let same_sound = earlier
            .filter(|earlier| earlier.settings().sample == settings.sample && earlier.mapping.ladder == mapping.ladder)
            .filter(|earlier| earlier.settings().voices.balance == settings.voices.balance);
        let bank = match same_sound.and_then(|earlier| earlier.bank.clone()) {
            None if settings.voices.sample > 0.0 => Some((
                Arc::new(Bank::new(&settings.sample, settings.voices.balance, &mapping.ladder, rate_hz)?),
                serial,
            )),
            bank => bank,
        };
        let ensemble = Ensemble::prepare(
            &settings.music_in_force(),
            rate_hz,
            earlier.and_then(|earlier| earlier.ensemble.as_ref()),
        )?;
        Ok(Arc::new(Self { mapping, models: Models::new(space, hrtf, rate_hz), bank, ensemble, rate_hz, serial }))
    }

    /// What the user should be told of the world's font and song.
    pub fn notice(&self) -> Option<&str> {
        self.ensemble.as_ref()?.notice.as_deref()
    }

    /// The part of [`Patch::notice`] that bears on the notes, and so on a MIDI file too.
    pub fn song_notice(&self) -> Option<&str> {
        self.ensemble.as_ref()?.song_notice()
    }

    /// Whether a world or a room may go on after the last frame.
    pub fn rings_on(&self) -> bool {
        let Settings { music, mapping, .. } = self.settings();
        self.ensemble.is_some() || music.room > 0.0 || mapping.routes.iter().any(|route| route.to == Target::Room)
    }

    pub fn settings(&self) -> &Settings {
        &self.mapping.settings
    }
}
