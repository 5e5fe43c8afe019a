//! What is shown of the whole picture: the snapshot that a scan is playing, or a column for each frame.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Instant;

use crate::base::glance::Glance;
use crate::sound::picture::Sight;

/// Half a minute, at thirty frames a second.
pub const SHOWN_COLUMNS: usize = 900;
/// A row's mean difference of this many levels is white. Its root is drawn, so that small movements show.
const WHITE_LEVELS: f32 = 40.0;

/// Colours from the top down.
pub type Column = Arc<[[u8; 3]]>;

/// This frame's part of a motiongram or a panorama.
pub fn column_of(glance: &Glance) -> Option<Column> {
    match glance {
        Glance::Whole(_) => None,
        Glance::Motion(rows) => {
            Some(rows.iter().map(|row| [(255.0 * (row.levels / WHITE_LEVELS).sqrt()) as u8; 3]).collect())
        }
        Glance::Column(colours) => Some(colours[..].into()),
    }
}

#[derive(Clone, Default)]
#[cfg_attr(not(feature = "window"), allow(dead_code))]
pub struct PictureView {
    /// The oldest first.
    pub columns: VecDeque<Column>,
    pub heard: Option<Arc<Sight>>,
    newest: Option<Arc<Sight>>,
    /// The share of the scan that had been played, and when.
    pub played: Option<(f32, Instant)>,
}

impl PictureView {
    pub fn update(&mut self, glance: Option<&Glance>, sight: Option<Arc<Sight>>) {
        self.newest = sight;
        if let Some(column) = glance.and_then(column_of) {
            if self.columns.back().is_some_and(|last| last.len() != column.len()) {
                self.columns.clear();
            } else if self.columns.len() == SHOWN_COLUMNS {
                self.columns.pop_front();
            }
            self.columns.push_back(column);
        }
    }

    /// A scan that has begun again has taken the newest snapshot.
    pub fn follow_scan(&mut self, played: f32) {
        if self.heard.is_none() || self.played.is_none_or(|(last, _)| played < last) {
            self.heard.clone_from(&self.newest);
        }
        self.played = Some((played, Instant::now()));
    }
}
