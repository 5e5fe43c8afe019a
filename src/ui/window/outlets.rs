//! The choice of a MIDI port and of OSC and TUIO addresses, which the window remembers.

use std::time::{Duration, Instant};

use egui::{RichText, Ui};

use super::job::Job;
use super::theme;
use super::widgets::{choice, text_row};
use super::wording::sentence;
use crate::io::send::{Connection, Outlet, midi_port_names};
use crate::io::store::ConfigFolder;
use crate::session::live::{Controls, Status};

/// A synthesiser may be plugged in, or the network come up, after the start.
const RETRY_EVERY: Duration = Duration::from_secs(5);
const NO_PORT: &str = "None";
/// Windows cannot make a port of its own.
const OWN_PORT: Option<&str> = if cfg!(unix) { Some("virtual") } else { None };

/// One outlet, as the window has it.
struct OutletRow {
    outlet: Outlet,
    /// What is remembered. Empty for none.
    remembered: String,
    /// What is in use or being tried. The command line's takes the place of the remembered one.
    address: String,
    opening: Job<Connection>,
    /// Why it is not open, and since when.
    failure: Option<(String, Instant)>,
}

impl OutletRow {
    fn open(&mut self) {
        let (outlet, address) = (self.outlet, self.address.clone());
        self.opening = if address.is_empty() { Job::default() } else { Job::start(move || outlet.open(&address)) };
    }
}

pub struct Outlets {
    rows: [OutletRow; 3],
}

impl Outlets {
    /// Opens those that are remembered.
    pub fn new(config: &ConfigFolder, controls: &Controls, status: &Status) -> Self {
        let remembered = config.recall_addresses().unwrap_or_else(|error| {
            controls.tell(format!("{error:#}"));
            Vec::new()
        });
        let row = |outlet| {
            let find =
                |known: &[(Outlet, String)]| known.iter().find(|(own, _)| *own == outlet).map(|own| own.1.clone());
            let (given, remembered) = (find(&status.addresses), find(&remembered).unwrap_or_default());
            let address = given.clone().unwrap_or(remembered.clone());
            let mut row = OutletRow { outlet, remembered, address, opening: Job::default(), failure: None };
            if given.is_none() {
                row.open();
            }
            row
        };
        Self { rows: [Outlet::Midi, Outlet::Osc, Outlet::Tuio].map(row) }
    }

    /// For each frame, whether the rows are shown or not.
    pub fn update(&mut self, controls: &Controls) {
        for row in &mut self.rows {
            match row.opening.take() {
                Some(Ok(connection)) => {
                    row.failure = None;
                    controls.connect(row.outlet, Some(connection));
                }
                Some(Err(error)) => {
                    let is_new = row.failure.replace((format!("{error:#}"), Instant::now())).is_none();
                    if is_new {
                        controls.tell(format!("no {} is sent: {error:#}", row.outlet.name()));
                    }
                }
                None => {
                    let is_due = row.failure.as_ref().is_some_and(|(_, since)| since.elapsed() > RETRY_EVERY);
                    if is_due && !row.opening.is_running() {
                        row.open();
                    }
                }
            }
        }
    }

    pub fn draw(&mut self, ui: &mut Ui, controls: &Controls, config: &ConfigFolder) {
        for at in 0..self.rows.len() {
            let row = &mut self.rows[at];
            let chosen = if row.outlet == Outlet::Midi { port(ui, &row.address) } else { host(ui, row) };
            if let Some((cause, _)) = &row.failure {
                ui.label(RichText::new(sentence(cause)).small().color(theme::WARNING));
            } else {
                // The rows below keep their ids, and with them the keyboard's focus.
                ui.skip_ahead_auto_ids(1);
            }
            let Some(address) = chosen.filter(|address| *address != row.address) else { continue };
            if !row.address.is_empty() && row.failure.take().is_none() {
                controls.connect(row.outlet, None);
            }
            row.remembered.clone_from(&address);
            row.address = address;
            row.open();
            let addresses = self.rows.each_ref().map(|row| (row.outlet, row.remembered.as_str()));
            if let Err(error) = config.remember_addresses(&addresses) {
                controls.tell(format!("{error:#}"));
            }
        }
    }
}

fn port(ui: &mut Ui, current: &str) -> Option<String> {
    // They are listed once each time that the list is opened.
    let id = ui.id().with("MIDI ports");
    let mut listed: Option<Vec<String>> = ui.data_mut(|data| data.remove_temp::<Option<Vec<String>>>(id)).flatten();
    let mut is_open = false;
    let names = || {
        is_open = true;
        let ports = listed.get_or_insert_with(midi_port_names).iter().map(String::as_str);
        [NO_PORT].into_iter().chain(ports).chain(OWN_PORT).map(String::from).collect()
    };
    let help = "A synthesiser or a program that gets the notes. \"virtual\" makes a port for programs to connect to.";
    let chosen = choice(ui, "MIDI port", help, if current.is_empty() { NO_PORT } else { current }, names);
    ui.data_mut(|data| data.insert_temp(id, listed.filter(|_| is_open)));
    chosen.map(|(at, name)| if at == 0 { String::new() } else { without_client_number(&name).into() })
}

/// ALSA ends a name with numbers such as "128:0", which change from day to day.
fn without_client_number(name: &str) -> &str {
    let is_number = |word: &str| word.contains(':') && word.chars().all(|c| c.is_ascii_digit() || c == ':');
    name.rsplit_once(' ').filter(|(_, last)| is_number(last)).map_or(name, |(name, _)| name)
}

fn host(ui: &mut Ui, row: &OutletRow) -> Option<String> {
    let help = "Where the movers are sent, as HOST:PORT. A port alone is on this machine. Empty sends nothing.";
    let hint = if row.outlet == Outlet::Osc { "none; such as 9000" } else { "none; such as 3333" };
    let typed = text_row(ui, &format!("{} address", row.outlet.name()), help, &row.address, hint)?;
    Some(typed.trim().parse::<u16>().map_or(typed.trim().into(), |port| format!("127.0.0.1:{port}")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_port_is_remembered_without_the_numbers_that_change() {
        assert_eq!(without_client_number("FLUID Synth:Synth input port 128:0"), "FLUID Synth:Synth input port");
        assert_eq!(without_client_number("IAC Driver Bus 1"), "IAC Driver Bus 1");
    }
}
