//! Standard error, shared between messages and a line of status.

use std::collections::BTreeSet;
use std::io::{IsTerminal, Write, stderr, stdin};
use std::sync::{Mutex, PoisonError};

use crossterm::terminal;

/// Back to the start of the line, and clear it.
const WIPE: &str = "\r\x1b[2K";

fn is_raw() -> bool {
    terminal::is_raw_mode_enabled().unwrap_or(false)
}

/// A message. Unlike `eprintln!`, it does not panic when the terminal has gone.
pub fn say(message: &str) {
    let message = without_passwords(message);
    let line = if is_raw() { format!("{WIPE}kinetone: {message}\r\n") } else { format!("kinetone: {message}\n") };
    if cfg!(test) {
        // Only the macros' output is held back when a test passes.
        eprint!("{line}");
    } else {
        let _ = stderr().write_all(line.as_bytes());
    }
}

/// For what is wrong with a file that may be opened many times.
pub fn say_once(message: &str) {
    static SAID: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    if SAID.lock().unwrap_or_else(PoisonError::into_inner).insert(message.into()) {
        say(message);
    }
}

/// An address may be typed wherever a file's name goes, and so come into any message.
pub fn without_passwords(message: &str) -> String {
    let hidden = |word: &str| {
        let (scheme, rest) = word.split_once("://")?;
        Some(format!("{scheme}://{}", rest.rsplit_once('@')?.1))
    };
    message.split(' ').map(|word| hidden(word).unwrap_or(word.into())).collect::<Vec<_>>().join(" ")
}

/// Replaces the line of status. It needs the [`Keyboard`].
pub fn show_status(line: &str) {
    let columns =
        terminal::size().ok().map(|(columns, _)| usize::from(columns)).filter(|&columns| columns > 0).unwrap_or(80);
    let line: String = line.chars().filter(|c| !c.is_control()).take(columns - 1).collect();
    let _ = stderr().write_all(format!("{WIPE}{line}").as_bytes());
}

/// While it lives, keys arrive one by one and are not echoed.
pub struct Keyboard(());

impl Keyboard {
    /// `None` unless somebody is at a terminal. A job in the background would be stopped for touching it.
    pub fn take() -> Option<Self> {
        #[cfg(unix)]
        if rustix::termios::tcgetpgrp(stdin()).ok() != Some(rustix::process::getpgrp()) {
            return None;
        }
        if !stdin().is_terminal() || !stderr().is_terminal() {
            return None;
        }
        // Asking is also what makes a Windows console obey escape codes.
        #[cfg(windows)]
        if !crossterm::ansi_support::supports_ansi() {
            return None;
        }
        terminal::enable_raw_mode().ok()?;
        Some(Self(()))
    }
}

impl Drop for Keyboard {
    fn drop(&mut self) {
        release();
    }
}

/// Leaves the terminal as it was found.
pub fn release() {
    if is_raw() {
        let _ = stderr().write_all(WIPE.as_bytes());
        let _ = terminal::disable_raw_mode();
    }
}

/// Runs `work` without the pages of complaints that ALSA prints when it finds no card.
pub fn quietly<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_os = "linux")]
    let _complaints = alsa::Output::local_error_handler();
    work()
}
