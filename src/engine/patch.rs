//! Settings made ready to sound: everything that needs a file or much time is done here, away from the audio thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use anyhow::Result;

use crate::mapping::Mapping;
use crate::settings::Settings;

/// The engine only ever borrows a patch, so it is never the one to free it.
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

    pub fn settings(&self) -> &Settings {
        &self.mapping.settings
    }
}
