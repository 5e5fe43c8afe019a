//! Settings made ready to sound: everything that needs a file or much time is done here, away from the audio thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use anyhow::Result;

use crate::mapping::Mapping;
use crate::settings::{Area, Settings};

/// The engine only ever borrows a patch, so it is never the one to free it.
#[derive(Clone)]
pub struct Patch {
    pub mapping: Arc<Mapping>,
    /// Tells patches apart, which an address that may be used again cannot.
    pub(super) serial: u64,
}

impl Patch {
    pub fn new(settings: &Settings) -> Result<Arc<Self>> {
        static MADE: AtomicU64 = AtomicU64::new(0);
        Ok(Arc::new(Self { mapping: Mapping::new(settings)?, serial: MADE.fetch_add(1, Ordering::Relaxed) + 1 }))
    }

    /// The same with another range, which needs nothing to be prepared again.
    pub fn with_range(&self, range: Area) -> Arc<Self> {
        let mut mapping = Mapping::clone(&self.mapping);
        mapping.settings.mapping.range = range;
        Arc::new(Self { mapping: Arc::new(mapping), ..self.clone() })
    }

    pub fn settings(&self) -> &Settings {
        &self.mapping.settings
    }
}
