//! Tests and practice as plain lines of text, which a screen reader can follow and a script can answer.

use std::io::{BufRead, IsTerminal, Write};
use std::time::Duration;

use anyhow::Result;
use crossbeam_channel::{Receiver, RecvTimeoutError, bounded};

use super::protocol::Task;
use super::{Question, Step, Stimulus, StimulusPlayback, TestSession};
use crate::base::text;
use crate::base::units::clock_text;
use crate::sound::mapping::Place;

/// Standard input, read on a thread of its own so that Ctrl-C is noticed.
struct InputLines(Receiver<String>);

impl InputLines {
    fn new() -> Self {
        let (sender, lines) = bounded(0);
        std::thread::spawn(move || {
            for bytes in std::io::stdin().lock().split(b'\n').map_while(Result::ok) {
                let text = String::from_utf8_lossy(&bytes);
                let line = text.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
                if sender.send(line.into()).is_err() {
                    break;
                }
            }
        });
        Self(lines)
    }

    /// `None` when the input has ended, or the listener wants to stop.
    fn next(&self) -> Option<String> {
        self.next_while(|| {})
    }

    /// `meanwhile` is called ten times a second, and after the line has come.
    fn next_while(&self, mut meanwhile: impl FnMut()) -> Option<String> {
        while !crate::base::interrupt::requested() {
            let received = self.0.recv_timeout(Duration::from_millis(100));
            meanwhile();
            match received {
                Ok(line) => return Some(line).filter(|line| !["q", "quit"].contains(&line.to_lowercase().as_str())),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        None
    }

    /// If the sound device changes, the test is paused until there is sound and the listener gives an empty line.
    fn next_in(&self, session: &mut TestSession) -> Option<Typed> {
        let mut is_paused = false;
        loop {
            let line = self.next_while(|| {
                if let Some(change) = session.pause_for_the_device() {
                    is_paused = true;
                    prompt(&format!("The test is paused: {change}. Check the headphones, then press Enter."));
                }
            })?;
            match session.playback.player.fault() {
                _ if !is_paused => return Some(Typed::Line(line)),
                Some(fault) => prompt(&format!("The test is still paused: {fault}.")),
                None if line.is_empty() => return Some(Typed::GoOn),
                None => prompt("The test is paused, and that is not counted. Press Enter alone to go on."),
            }
        }
    }
}

enum Typed {
    Line(String),
    /// After a pause.
    GoOn,
}

/// Prompts go where messages do, which leaves standard output to the result.
fn prompt(text: &str) {
    let _ = writeln!(std::io::stderr(), "{text}");
}

fn describe(question: &Question) -> String {
    let Question { name, options } = question;
    let numbered =
        || options.iter().zip(1..).map(|(option, number)| format!("{number} {option}")).collect::<Vec<_>>().join(", ");
    match *name {
        "azimuth" => format!("azimuth from {} (left) to {} (right)", options[0], options[options.len() - 1]),
        "grey" => "a grey from 0 (black) to 9 (white)".into(),
        _ if question.is_scale() => {
            format!("{name} from {} (low) to {} (high)", options[0], options[options.len() - 1])
        }
        _ => format!("{name}: {}", numbered()),
    }
}

/// Until the end, or until the listener stops.
pub fn run(session: &mut TestSession) -> Result<()> {
    // A script gives answers and nothing else, so it is not asked to press Enter.
    let is_person = std::io::stdin().is_terminal();
    let lines = InputLines::new();
    let total = session.trial_count();
    let replay = if session.protocol.replay { "r to hear it again, " } else { "" };
    let ahead = if session.protocol.task == Task::Localise { "a for the sound straight ahead, " } else { "" };
    let briefing = session.briefing();
    prompt(&format!("What you will hear: {}\nWhat to do: {}", briefing.heard, briefing.to_do));
    prompt(&format!("Use headphones. Type an answer and Enter, {replay}{ahead}q to stop for now."));
    if is_person && session.step().is_some() {
        prompt("Press Enter to begin.");
        if lines.next_in(session).is_none() {
            return Ok(());
        }
    }
    while let Some(step) = session.step().cloned() {
        session.present()?;
        let trial = match step {
            Step::Trial(trial) => trial,
            Step::Example { text, .. } => {
                prompt(&format!("{text}."));
                if is_person {
                    session.playback.player.wait();
                }
                session.pass();
                continue;
            }
            Step::Rest { seconds } => {
                prompt(&format!("Rest for {}, then press Enter.", clock_text(seconds)));
                if is_person && lines.next_in(session).is_none() {
                    return Ok(());
                }
                session.pass();
                continue;
            }
        };
        let wanted = trial.questions.iter().map(describe).collect::<Vec<_>>().join("; then ");
        let question = format!("Trial {} of {total}. {} Answer with {wanted}.", trial.number, session.instruction());
        prompt(&question);
        let chosen = loop {
            let line = match lines.next_in(session) {
                None => return Ok(()),
                Some(Typed::Line(line)) => line,
                Some(Typed::GoOn) => {
                    session.present()?;
                    prompt(&question);
                    continue;
                }
            };
            let words: Vec<&str> = line
                .split([' ', '\t', ';', if trial.questions.len() > 1 && !line.contains(' ') { ',' } else { ';' }])
                .map(|word| word.trim_end_matches(','))
                .filter(|word| !word.is_empty())
                .collect();
            let understood = trial
                .questions
                .iter()
                .zip(&words)
                .map(|(question, word)| question.understand(word))
                .collect::<Option<Vec<usize>>>();
            match (line.to_lowercase().as_str(), understood) {
                ("r", _) if session.protocol.replay => session.replay()?,
                ("a", _) if session.protocol.task == Task::Localise => session.reference()?,
                (_, Some(chosen)) if words.len() == trial.questions.len() => break chosen,
                _ => prompt(&format!("That is not an answer. Answer with {wanted}.")),
            }
        };
        if let Some(feedback) = session.answer(&chosen)? {
            prompt(&feedback);
        }
    }
    Ok(())
}

pub fn explore(playback: &mut StimulusPlayback) -> Result<()> {
    const HELP: &str = "Type an azimuth and an elevation in degrees, and perhaps a distance in metres; a for straight ahead; KEY=VALUE for a setting; q to stop.";
    let lines = InputLines::new();
    let mut place = Place::default();
    prompt(&format!("The sound: {}. {HELP}", playback.sound.describe()));
    while let Some(line) = lines.next() {
        let numbers: Option<Vec<f32>> =
            line.split_whitespace().map(|word| text::number(word).map(|number| number as f32)).collect();
        let heard = match numbers.as_deref() {
            Some([]) => Ok(place),
            Some(&[azimuth_deg, elevation_deg, ref rest @ ..]) if rest.len() < 2 => {
                let distance_m = rest.first().copied().unwrap_or(place.distance_m);
                let checked = Place::checked(azimuth_deg, elevation_deg, distance_m);
                if let Ok(asked) = checked {
                    place = asked;
                }
                checked
            }
            _ if line.eq_ignore_ascii_case("a") => Ok(Place::default()),
            _ if line.contains('=') => {
                let mut settings = playback.patch.settings().clone();
                settings.assign(&line).and_then(|()| playback.change(&settings)).map(|()| place)
            }
            _ => Err(anyhow::anyhow!(HELP)),
        };
        match heard.and_then(|place| playback.play(&Stimulus::Placed(place)).map(|()| place)) {
            Ok(place) => prompt(&format!(
                "Azimuth {}, elevation {}, {} m.",
                place.azimuth_deg, place.elevation_deg, place.distance_m
            )),
            Err(error) => prompt(&format!("{error:#}")),
        }
        playback.player.wait();
    }
    Ok(())
}
