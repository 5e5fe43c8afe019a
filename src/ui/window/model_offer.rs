//! The line that says that the body's models are lacking, and fetches them when it is asked to.

use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use egui::{Button, ProgressBar, RichText, Ui};

use super::theme;
use super::widgets::button;
use super::wording::sentence;
use crate::base::signal::{Hindrance, Measure};
use crate::io::download::Download;
use crate::sensing::models::{self, Model};
use crate::session::live::Controls;

/// While a body's are lacking, since they may be installed in another way.
const LOOK_EVERY: Duration = Duration::from_secs(2);
const BYTES_A_MB: u64 = 1_000_000;

/// What the panel knows of the models. Reading and fetching them are done on other threads.
#[derive(Default)]
pub struct ModelOffer {
    /// The `tracking.models` that the rest is about.
    named: String,
    /// The models that are missing or damaged.
    lacking: Vec<&'static Model>,
    looking: Option<JoinHandle<Vec<&'static Model>>>,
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
        let lacks_a_body = self.lacking.iter().any(|model| model.is_for_a_body());
        let status = controls.shared.status.load();
        let misses_a_face =
            status.signals.iter().any(|one| one[Measure::Mouth].hindrance() == Some(Hindrance::NoFaceModel));
        if !lacks_a_body && (!misses_a_face || self.lacking.is_empty()) {
            return false;
        }
        ui.horizontal(|ui| {
            let need = if lacks_a_body { "This needs the body models." } else { "This needs the face model." };
            ui.label(RichText::new(need).color(theme::WARNING));
            let bytes: u64 = self.lacking.iter().map(|model| model.bytes).sum();
            let label = format!("Fetch {} MB", bytes.div_ceil(BYTES_A_MB));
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
                self.lacking.clear();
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
        if let Some(Ok(lacking)) = self.looking.take_if(|looking| looking.is_finished()).map(JoinHandle::join) {
            self.lacking = lacking;
        }
        let is_due = self.looked.is_none_or(|looked| {
            self.lacking.iter().any(|model| model.is_for_a_body()) && looked.elapsed() > LOOK_EVERY
        });
        if is_due && self.looking.is_none() {
            let named = self.named.clone();
            self.looking = Some(thread::spawn(move || models::lacking(&named)));
            self.looked = Some(Instant::now());
        }
    }
}
