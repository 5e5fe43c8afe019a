//! What the Start menu runs: `kinetone live` with no console, and with its fault in a box.
//!
//! A Windows program either gets a console, or is not waited for by one. So `kinetone.exe` is for terminals, and this
//! is for the desktop. Its arguments are those of `live`.
#![windows_subsystem = "windows"]

use std::io::{self, BufRead, BufReader};
use std::process::{Command, ExitCode, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

const MESSAGE_START: &str = "kinetone: ";
/// More would not fit on a screen.
const MOST_LINES: usize = 20;
const LOOK_EVERY: Duration = Duration::from_millis(500);

fn main() -> ExitCode {
    let (status, fault) = run().unwrap_or_else(|error| {
        (Some(1), format!("kinetone.exe does not start: {error}\n\nInstall Kinetone again, or unpack all of its zip."))
    });
    if status == Some(0) {
        return ExitCode::SUCCESS;
    }
    show(&match status {
        Some(1 | 2) if !fault.is_empty() => fault,
        _ => format!("Kinetone has ended unexpectedly, with status {:#x}.\n\n{fault}", status.unwrap_or(-1)),
    });
    ExitCode::FAILURE
}

/// Gives the program's exit status and its last message.
fn run() -> io::Result<(Option<i32>, String)> {
    let program = std::env::current_exe()?.with_file_name(format!("kinetone{}", std::env::consts::EXE_SUFFIX));
    let mut command = Command::new(program);
    command.args(["live", "--need-window"]).args(std::env::args_os().skip(1));
    command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::piped());
    #[cfg(windows)]
    {
        const CREATE_NO_WINDOW: u32 = 0x0800_0000;
        std::os::windows::process::CommandExt::creation_flags(&mut command, CREATE_NO_WINDOW);
    }
    let mut child = command.spawn()?;
    let (sender, lines) = mpsc::channel();
    if let Some(log) = child.stderr.take() {
        thread::spawn(move || {
            for line in BufReader::new(log).split(b'\n').map_while(Result::ok) {
                let _ = sender.send(String::from_utf8_lossy(&line).into_owned());
            }
        });
    }
    // The log's end is no sign of the program's: a browser that it has opened may hold the pipe for hours.
    let mut message = Vec::new();
    loop {
        let ended = child.try_wait()?;
        match (lines.recv_timeout(LOOK_EVERY), ended) {
            (Ok(line), _) => keep_last_message(&mut message, &line),
            (Err(RecvTimeoutError::Timeout), None) => {}
            (Err(_), _) => return Ok((child.wait()?.code(), message.join("\n"))),
        }
    }
}

/// Takes the log's next line.
fn keep_last_message(message: &mut Vec<String>, line: &str) {
    let start = line.strip_prefix(MESSAGE_START);
    if start.is_some() {
        message.clear();
    }
    if message.len() < MOST_LINES {
        message.push(start.unwrap_or(line).trim_end().to_owned());
    }
}

#[cfg(windows)]
#[expect(unsafe_code, reason = "the standard library has no message box")]
fn show(fault: &str) {
    const ERROR_ICON: u32 = 0x10;
    const IN_FRONT: u32 = 0x1_0000;
    #[link(name = "user32")]
    unsafe extern "system" {
        fn MessageBoxW(owner: *mut std::ffi::c_void, text: *const u16, title: *const u16, style: u32) -> i32;
    }
    let [text, title] = [fault, "Kinetone has stopped"].map(|text| text.encode_utf16().chain([0]).collect::<Vec<_>>());
    // SAFETY: both texts end in a zero and outlive the call, and a box need not have an owner.
    unsafe { MessageBoxW(std::ptr::null_mut(), text.as_ptr(), title.as_ptr(), ERROR_ICON | IN_FRONT) };
}

#[cfg(not(windows))]
fn show(fault: &str) {
    eprintln!("{fault}");
}

#[cfg(test)]
mod tests {
    use super::*;

    fn last_message(log: &str) -> String {
        let mut message = Vec::new();
        for line in log.lines() {
            keep_last_message(&mut message, line);
        }
        message.join("\n")
    }

    #[test]
    fn the_box_has_the_last_message_with_all_its_lines_and_no_earlier_news() {
        let log = "kinetone: playing on Speakers\nkinetone: cannot read a.toml:\r\nline 3\n";
        assert_eq!(last_message(log), "cannot read a.toml:\nline 3");
        assert_eq!(last_message("error: unexpected argument\n"), "error: unexpected argument");
        assert_eq!(last_message(&"noise\n".repeat(1000)).lines().count(), MOST_LINES);
    }
}
