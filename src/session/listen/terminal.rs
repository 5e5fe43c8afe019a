//! Tests and practice as plain lines of text, which a screen reader can follow and a script can answer.

use std::io::{IsTerminal, Write};
use std::time::Duration;

use anyhow::Result;
use crossbeam_channel::{Receiver, RecvTimeoutError, bounded};

use super::protocol::Task;
use super::{Question, Step, Stimulus, Studio, TestSession};
use crate::base::text;
use crate::base::units::clock_text;
use crate::sound::mapping::Place;

/// Standard input, read on a thread of its own so that Ctrl-C is noticed.
struct Lines(Receiver<String>);

impl Lines {
    fn new() -> Self {
        let (sender, lines) = bounded(0);
        let read = || std::io::BufRead::split(std::io::stdin().lock(), b'\n').map_while(Result::ok);
        std::thread::spawn(move || {
            read().try_for_each(|line| {
                sender.send(
                    String::from_utf8_lossy(&line).trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}').into(),
                )
            })
        });
        Self(lines)
    }

    /// `None` when the input has ended, or the listener wants to stop.
    fn next(&self) -> Option<String> {
        while !crate::base::interrupt::requested() {
            match self.0.recv_timeout(Duration::from_millis(100)) {
                Ok(line) => return Some(line).filter(|line| !["q", "quit"].contains(&line.to_lowercase().as_str())),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        None
    }
}

/// Prompts go where messages do, which leaves standard output to the result.
fn prompt(text: &str) {
    let _ = writeln!(std::io::stderr(), "{text}");
}

fn describe(question: &Question) -> String {
    let (name, options) = (question.name, &question.options);
    let numbered =
        || options.iter().zip(1..).map(|(option, number)| format!("{number} {option}")).collect::<Vec<_>>().join(", ");
    match name {
        "azimuth" => format!("azimuth from {} (left) to {} (right)", options[0], options[options.len() - 1]),
        "grey" => "a grey from 0 (black) to 9 (white)".into(),
        _ if question.is_scale() => {
            format!("{name} from {} (low) to {} (high)", options[0], options[options.len() - 1])
        }
        _ => format!("{name}: {}", numbered()),
    }
}

/// Until the end, or until the listener stops.
pub fn run(sitting: &mut TestSession) -> Result<()> {
    // A script gives answers and nothing else, so it is not asked to press Enter.
    let (lines, person, total) = (Lines::new(), std::io::stdin().is_terminal(), sitting.trial_count());
    let extras = [
        (sitting.protocol.replay, "r to hear it again, "),
        (sitting.protocol.task == Task::Localise, "a for the sound straight ahead, "),
    ];
    prompt(&format!(
        "Use headphones. Type an answer and Enter, {}q to stop for now.",
        extras.iter().filter(|(has, _)| *has).map(|(_, text)| *text).collect::<String>()
    ));
    if person && sitting.step().is_some() {
        prompt("Press Enter to begin.");
        let Some(_) = lines.next() else { return Ok(()) };
    }
    while let Some(step) = sitting.step().cloned() {
        sitting.present()?;
        let trial = match step {
            Step::Trial(trial) => trial,
            Step::Example { text, .. } => {
                prompt(&format!("{text}."));
                person.then(|| sitting.studio.player.wait());
                sitting.pass();
                continue;
            }
            Step::Rest { seconds } => {
                prompt(&format!("Rest for {}, then press Enter.", clock_text(seconds)));
                if person && lines.next().is_none() {
                    return Ok(());
                }
                sitting.pass();
                continue;
            }
        };
        let wanted = trial.questions.iter().map(describe).collect::<Vec<_>>().join("; then ");
        prompt(&format!("Trial {} of {total}. {} Answer with {wanted}.", trial.number, sitting.instruction()));
        let chosen = loop {
            let Some(line) = lines.next() else { return Ok(()) };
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
                ("r", _) if sitting.protocol.replay => sitting.replay()?,
                ("a", _) if sitting.protocol.task == Task::Localise => sitting.reference()?,
                (_, Some(chosen)) if words.len() == trial.questions.len() => break chosen,
                _ => prompt(&format!("That is not an answer. Answer with {wanted}.")),
            }
        };
        sitting.answer(&chosen)?.inspect(|feedback| prompt(feedback));
    }
    Ok(())
}

pub fn explore(studio: &mut Studio) -> Result<()> {
    const HELP: &str = "Type an azimuth and an elevation in degrees, and perhaps a distance in metres; a for straight ahead; KEY=VALUE for a setting; q to stop.";
    let (lines, mut place) = (Lines::new(), Place::default());
    prompt(&format!("The sound: {}. {HELP}", studio.sound.describe()));
    while let Some(line) = lines.next() {
        let numbers: Option<Vec<f32>> =
            line.split_whitespace().map(|word| text::number(word).map(|number| number as f32)).collect();
        let heard = match numbers.as_deref() {
            Some([]) => Ok(place),
            Some(&[azimuth_deg, elevation_deg, ref rest @ ..]) if rest.len() < 2 => {
                Place::checked(azimuth_deg, elevation_deg, rest.first().copied().unwrap_or(place.distance_m))
                    .inspect(|&asked| place = asked)
            }
            _ if line.eq_ignore_ascii_case("a") => Ok(Place::default()),
            _ if line.contains('=') => {
                let mut settings = studio.patch.settings().clone();
                settings.assign(&line).and_then(|()| studio.change(&settings)).map(|()| place)
            }
            _ => Err(anyhow::anyhow!(HELP)),
        };
        match heard.and_then(|place| studio.play(&Stimulus::Placed(place)).map(|()| place)) {
            Ok(place) => prompt(&format!(
                "Azimuth {}, elevation {}, {} m.",
                place.azimuth_deg, place.elevation_deg, place.distance_m
            )),
            Err(error) => prompt(&format!("{error:#}")),
        }
        studio.player.wait();
    }
    Ok(())
}
