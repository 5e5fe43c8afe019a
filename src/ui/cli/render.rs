//! `render` and `track`.

use std::path::Path;

use anyhow::Result;
use serde_json::json;

use super::arguments::{Extras, Render, Track};
use super::results::print_json;
use crate::base::console::say;
use crate::base::stats::Stats;
use crate::base::units::rounded;
use crate::io::store::{Output, events_path, looks_like_track};
use crate::rehab::Exercise;
use crate::session::offline::{self, Input, Outputs, Timeline};
use crate::sound::engine::Patch;

pub fn render(arguments: &Render) -> Result<()> {
    let is_midi = |path: &&Path| {
        path.extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case("mid") || extension.eq_ignore_ascii_case("midi"))
    };
    let output = arguments.output.as_deref();
    let midi = output.filter(is_midi).or(arguments.midi.as_deref());
    let outputs = Outputs {
        sound: output.filter(|path| !is_midi(path)),
        track: arguments.track.as_deref(),
        midi,
        ..Outputs::default()
    };
    run(&arguments.input, outputs, &arguments.extras)
}

pub fn track(arguments: &Track) -> Result<()> {
    run(&arguments.input, Outputs { track: Some(&arguments.output), ..Outputs::default() }, &arguments.extras)
}

fn run(input: &Path, outputs: Outputs, extras: &Extras) -> Result<()> {
    let outputs = Outputs { video: extras.video.as_deref(), pose: extras.pose.as_deref(), ..outputs };
    let mut settings = extras.shared.settings()?;
    let mut timeline = Timeline::default();
    if extras.shared.is_the_preset(&input.with_extension("toml")) && looks_like_track(input) {
        timeline = Timeline::of_recording(input, &mut settings)?;
    }
    if let Some(name) = &extras.exercise {
        timeline.set_exercise(Exercise::load(name)?);
    }
    let paths = [outputs.sound, outputs.track, outputs.midi, outputs.video, outputs.pose, extras.stats.as_deref()];
    let events = outputs.track.filter(|_| timeline.has_exercise()).map(events_path);
    extras.shared.check_outputs(&settings, &[&paths[..], &[events.as_deref()]].concat(), &[input])?;
    let patch = Patch::new(&settings)?;
    let input = Input::open(input, &settings.tracking)?;
    let stats = Stats::default();
    let stats_output = extras.stats.as_deref().map(Output::create).transpose()?;

    let summary = offline::run(input, &patch, timeline, &outputs, &stats)?;
    if let Some(output) = stats_output {
        output.commit_text(&format!("{:#}\n", stats.to_json()))?;
    }
    for warning in &summary.warnings {
        say(warning);
    }
    let files: Vec<String> = paths.iter().flatten().map(|path| path.display().to_string()).collect();
    if extras.shared.format.json {
        let duration = rounded(summary.duration_s, 4);
        return print_json(
            &json!({ "files": files, "duration": duration, "frames": stats.frames.get(), "movers": summary.most_movers }),
        );
    }
    let silent = if summary.most_movers == 0 { "; nothing moved" } else { "" };
    say(&format!("wrote {} ({:.1} s{silent})", files.join(", "), summary.duration_s));
    Ok(())
}
