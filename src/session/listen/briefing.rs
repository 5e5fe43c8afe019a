//! What a listener is told before the first trial.

use super::protocol::{Protocol, Task};
use crate::base::text::fold;
use crate::base::units::clock_text;
use crate::settings::{ElevationModel, Settings};

/// In whole sentences, which suit the window and the terminal alike.
pub struct Briefing {
    pub heard: String,
    pub to_do: String,
}

impl Briefing {
    /// `settings` are the protocol's, with whatever the command line has changed.
    pub fn of(protocol: &Protocol, settings: &Settings) -> Self {
        Self { heard: heard(protocol, settings), to_do: to_do(protocol) }
    }
}

fn heard(protocol: &Protocol, settings: &Settings) -> String {
    let sample = match fold(&settings.sample.sound).as_str() {
        "ping" => "ping",
        "noise" => "burst of noise",
        _ => "sound",
    };
    let height = match settings.space.elevation {
        ElevationModel::Pitch => "The higher its place, the higher its pitch.",
        ElevationModel::Pinna => "Its height changes its colour, as your outer ear would, and not its pitch.",
        ElevationModel::None => "Its height does not change its pitch.",
    };
    let seconds = protocol.seconds;
    let mut sentences = vec![match protocol.task {
        Task::Localise => format!("One {sample}, from somewhere to your left, ahead or to your right. {height}"),
        Task::Height => format!("One tone, for {seconds} s. Its pitch stands for a height: low notes are low down."),
        Task::Brightness => format!("One tone, for {seconds} s. Some are dull, and some are bright."),
        Task::Speed if protocol.hold_position => {
            "Two movements as sound, one after the other. Both stay in one place: the faster is louder, with a quicker rhythm.".into()
        }
        Task::Speed => "The same movement twice as sound, at two speeds. The faster is louder, with a quicker rhythm.".into(),
        Task::Trajectory => format!(
            "Something that moves along a path for {seconds} s. Left and right are heard between your ears. {height} The lighter it is, the brighter it sounds."
        ),
        Task::Distance => format!("The same {sample} twice, from one direction but at two distances from your head."),
    }];
    if protocol.task == Task::Brightness && protocol.examples > 0 {
        sentences.push("Examples come first, each with its grey, from the darkest on.".into());
    }
    if protocol.reference_every > 0 {
        sentences.push("Now and then five Cs remind you of the range, and need no answer.".into());
    }
    sentences.join(" ")
}

fn to_do(protocol: &Protocol) -> String {
    let task = match protocol.task {
        Task::Localise => "Choose the place that it came from. You can hear the sound from straight ahead to compare.",
        Task::Height => "Choose its height, from the lowest note at the bottom to the highest at the top.",
        Task::Brightness => "Choose the one of ten greys that goes with it.",
        Task::Speed => "Choose which was faster: the first or the second.",
        Task::Trajectory => "Choose its path from three, and then whether it was dark, middle or light.",
        Task::Distance => "Choose whether the second was nearer or farther than the first.",
    };
    let replay = if protocol.replay { "You can hear each trial again." } else { "Each trial is heard only once." };
    let mut sentences = vec![task.to_owned(), replay.into(), "If you are not sure, guess.".into()];
    if protocol.feedback {
        sentences.push("After each answer you are told the right one.".into());
    }
    if protocol.blocks > 1 && protocol.rest_s > 0.0 {
        sentences.push(format!(
            "There are {} blocks, with a rest of {} between.",
            protocol.blocks,
            clock_text(protocol.rest_s)
        ));
    }
    sentences.join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn told(name: &str, changes: &[&str]) -> String {
        let protocol = Protocol::load(name).unwrap();
        let mut settings = protocol.settings.clone();
        for change in changes {
            settings.assign(change).unwrap();
        }
        let Briefing { heard, to_do } = Briefing::of(&protocol, &settings);
        format!("{heard} {to_do}")
    }

    #[test]
    fn a_listener_is_told_what_sets_a_variant_apart() {
        for (variant, plain, words) in [
            ("localise-pinna", "localise", "outer ear"),
            ("localise-feedback", "localise", "the right one"),
            ("height-reference", "height", "five Cs"),
            ("speed-held", "speed", "one place"),
            ("trajectory", "speed", "only once"),
            ("distance", "distance-short", "5 blocks, with a rest of 3:00"),
        ] {
            assert!(told(variant, &[]).contains(words) && !told(plain, &[]).contains(words), "{variant}");
        }
        assert!(told("localise", &["sample.sound=noise"]).starts_with("One burst of noise"));
    }
}
