//! Plays finished clips, through the same supervisor and renderer as a live session.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;
use crossbeam_channel::{Receiver, unbounded};

use super::{Renderer, RendererHandle, Report, Speakers, System};
use crate::base::session_clock::SessionClock;
use crate::settings::Settings;
use crate::sound::engine::{ClipPlayer, Patch, SoundFrame};

const OPENING: Duration = Duration::from_secs(8);

/// A sound device for one clip after another.
pub struct Player {
    _speakers: Speakers,
    renderer_handle: RendererHandle,
    reports: Receiver<Report>,
    last: Report,
    /// The last change of device, until it has been taken.
    change: Option<String>,
    /// The position at which the clip ends.
    end: u64,
}

impl Player {
    /// Waits until it is known whether there is a device. Clips must have [`Player::rate_hz`].
    pub fn open(settings: &Settings) -> Result<Self> {
        let output = &settings.output;
        // It has no voices to play, and a clip must start at its full level.
        let mut plain = Settings::default();
        plain.output.fade_in_s = 0.0;
        let (renderer, renderer_handle, _) =
            Renderer::new(System::rate_hz(&output.device).unwrap_or(output.rate), &Patch::new(&plain)?);
        let (reporter, reports) = unbounded();
        let speakers = Speakers::start(
            System::default(),
            renderer,
            SessionClock::starting_at(Instant::now()),
            Arc::default(),
            move |report| {
                let _ = reporter.send(report);
            },
        )?;
        // Nothing has to answer at once here, so a clean sound comes first.
        speakers.choose(&output.device, output.buffer.max(2048));
        let last = reports.recv_timeout(OPENING).unwrap_or(Report::Missing("the sound device does not answer".into()));
        Ok(Self { _speakers: speakers, renderer_handle, reports, last, change: None, end: 0 })
    }

    pub fn rate_hz(&self) -> u32 {
        self.renderer_handle.rate_hz
    }

    /// Why nothing can be heard, if that is so.
    pub fn fault(&mut self) -> Option<&str> {
        self.take_reports();
        if let Report::Missing(cause) = &self.last { Some(cause) } else { None }
    }

    /// If a device has come or gone since this was last called, what has happened.
    pub fn take_change(&mut self) -> Option<String> {
        self.take_reports();
        self.change.take()
    }

    fn take_reports(&mut self) {
        for report in self.reports.try_iter() {
            match (&self.last, &report) {
                (Report::Playing { device: last, .. }, Report::Playing { device, .. }) if last == device => {}
                (_, Report::Playing { device, .. }) => {
                    self.change = Some(format!("the sound now comes from {}", device.name));
                }
                (Report::Playing { .. }, Report::Missing(cause)) => self.change = Some(cause.clone()),
                (Report::Missing(_), Report::Missing(_)) => {}
            }
            self.last = report;
        }
    }

    /// In place of whatever is playing.
    pub fn play(&mut self, clip: Arc<Vec<SoundFrame>>) {
        // With time for the device's own buffer.
        self.end = self.renderer_handle.position() + clip.len() as u64 + u64::from(self.rate_hz()) / 5;
        self.renderer_handle.hand_over(Box::new(ClipPlayer::new(clip, self.rate_hz())));
    }

    pub fn is_playing(&self) -> bool {
        self.renderer_handle.position() < self.end
    }

    /// Until the clip has ended, or the user interrupts.
    pub fn wait(&self) {
        while self.is_playing() && !crate::base::interrupt::requested() {
            std::thread::sleep(Duration::from_millis(20));
        }
    }
}
