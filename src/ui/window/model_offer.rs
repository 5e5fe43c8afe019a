//! The line that says that the body's models are lacking, and fetches them when it is asked to.

use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use egui::{Button, ProgressBar, RichText, Ui};

use super::theme;
use super::widgets::button;
use super::wording::sentence;
use crate::io::download::Download;
use crate::sensing::models;
use crate::session::live::Controls;

/// While they are lacking, since they may be installed in another way.
const LOOK_EVERY: Duration = Duration::from_secs(2);
const BYTES_A_MB: u64 = 1_000_000;

/// What the panel knows of the models. Reading and fetching them are done on other threads.
#[derive(Default)]
pub struct ModelOffer {
    /// The `tracking.models` that the rest is about.
    named: String,
    /// Of the models that are missing or damaged.
    lacking_bytes: u64,
    looking: Option<JoinHandle<u64>>,
    looked: Option<Instant>,
    download: Option<Download>,
    failure: Option<String>,
}

impl ModelOffer {
    /// Returns whether there was anything to say.
    pub fn draw(&mut self, ui: &mut Ui, controls: &Controls) -> bool {
        let tracking = &controls.settings.tracking;
        if self.named != tracking.models {
            *self = Self { named: tracking.models.clone(), ..Self::default() };
        }
        self.take_result(controls);
        if let Some(download) = &self.download {
            let share = download.share_done();
            let text = format!("Fetching the models: {:.0} %", 100.0 * share);
            ui.add(ProgressBar::new(share).text(text).desired_height(ui.spacing().interact_size.y));
            return true;
        }
        if !models::are_wanted(tracking) {
            return false;
        }
        self.look();
        if self.lacking_bytes == 0 {
            return false;
        }
        ui.horizontal(|ui| {
            ui.label(RichText::new("This needs the body models.").color(theme::WARNING));
            let label = format!("Fetch {} MB", self.lacking_bytes.div_ceil(BYTES_A_MB));
            if button(ui, Button::new(label).fill(theme::ACCENT_FILL)) {
                self.failure = None;
                match Download::start(&self.named) {
                    Ok(download) => self.download = Some(download),
                    Err(error) => self.fail(&error, controls),
                }
            }
        });
        if let Some(failure) = &self.failure {
            ui.label(RichText::new(failure).small().color(theme::WARNING));
        }
        true
    }

    fn take_result(&mut self, controls: &Controls) {
        let Some(result) = self.download.as_ref().and_then(|download| download.wait(Duration::ZERO)) else { return };
        self.download = None;
        self.looking = None;
        match result {
            Ok(_) => {
                self.lacking_bytes = 0;
                controls.tell("the models are installed");
            }
            Err(error) => self.fail(&error, controls),
        }
    }

    fn fail(&mut self, error: &anyhow::Error, controls: &Controls) {
        let message = format!("{error:#}");
        self.failure = Some(sentence(&message));
        controls.tell(message);
    }

    fn look(&mut self) {
        if let Some(Ok(bytes)) = self.looking.take_if(|looking| looking.is_finished()).map(JoinHandle::join) {
            self.lacking_bytes = bytes;
        }
        let is_due = self.looked.is_none_or(|looked| self.lacking_bytes > 0 && looked.elapsed() > LOOK_EVERY);
        if is_due && self.looking.is_none() {
            let named = self.named.clone();
            self.looking = Some(thread::spawn(move || models::lacking(&named).iter().map(|model| model.bytes).sum()));
            self.looked = Some(Instant::now());
        }
    }
}
