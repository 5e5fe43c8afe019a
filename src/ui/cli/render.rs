//! `render` and `track`.

use std::path::Path;

use anyhow::{Result, ensure};
use serde_json::json;

use super::arguments::{Extras, Render, Shared, Track};
use super::results::print_json;
use super::wrong_call;
use crate::base::console::say;
use crate::base::stats::Stats;
use crate::base::units::rounded;
use crate::io::store::{Encoding, Output, events_path, has_recorded_settings, looks_like_track, signals_path};
use crate::rehab::Exercise;
use crate::session::offline::{self, Input, Outputs, StripFile, Timeline};
use crate::settings::{PictureMode, WholePicture};
use crate::sound::engine::Patch;

pub fn render(arguments: &Render) -> Result<()> {
    let is_midi = |path: &&Path| {
        path.extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case("mid") || extension.eq_ignore_ascii_case("midi"))
    };
    let is_picture = |path: &&Path| StripFile::format_of(path).is_some();
    let output = arguments.output.as_deref();
    let midi = output.filter(is_midi).or(arguments.midi.as_deref());
    let outputs = Outputs {
        sound: output.filter(|path| !is_midi(path) && !is_picture(path)),
        track: arguments.track.as_deref(),
        midi,
        picture: output.filter(is_picture).or(arguments.picture.as_deref()),
        ..Outputs::default()
    };
    run(&arguments.input, outputs, &arguments.extras)
}

pub fn track(arguments: &Track) -> Result<()> {
    run(&arguments.input, Outputs { track: Some(&arguments.output), ..Outputs::default() }, &arguments.extras)
}

fn run(input: &Path, outputs: Outputs, extras: &Extras) -> Result<()> {
    let outputs = Outputs {
        video: extras.video.as_deref(),
        video_size_px: extras.video_size,
        pose: extras.pose.as_deref(),
        signals: extras.signals.as_deref(),
        ..outputs
    };
    let shared = &with_own_settings(&extras.shared, input, &outputs);
    let mut settings = shared.settings()?;
    check_picture(&settings.picture, input, &outputs, extras).map_err(wrong_call)?;
    outputs.sound.map(Encoding::check).transpose()?;
    let mut timeline = Timeline::default();
    if shared.is_the_preset(&input.with_extension("toml")) && looks_like_track(input) {
        timeline = Timeline::of_recording(input, &mut settings)?;
    }
    if let Some(name) = &extras.exercise {
        timeline.set_exercise(Exercise::load(name)?);
    }
    let paths = [
        outputs.sound,
        outputs.track,
        outputs.midi,
        outputs.video,
        outputs.pose,
        outputs.signals,
        outputs.picture,
        extras.stats.as_deref(),
    ];
    let events = outputs.track.filter(|_| timeline.has_exercise()).map(events_path);
    let signals = signals_path(input);
    let inputs: Vec<&Path> =
        [input].into_iter().chain(Some(&*signals).filter(|path| path.is_file() && looks_like_track(input))).collect();
    shared.check_outputs(&settings, &[&paths[..], &[events.as_deref()]].concat(), &inputs)?;
    let patch = Patch::new(&settings)?;
    let input = Input::open(input, &settings.tracking, &extras.unsaid.hints())?;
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
    let silent = if summary.most_movers == 0 && !settings.picture.is_heard() { "; nothing moved" } else { "" };
    say(&format!("wrote {} ({:.1} s{silent})", files.join(", "), summary.duration_s));
    Ok(())
}

/// A recording of which only a film is asked for has its own settings, unless a preset is named.
fn with_own_settings(shared: &Shared, input: &Path, outputs: &Outputs) -> Shared {
    let own = input.with_extension("toml");
    let is_only_a_film = outputs.video.is_some() && outputs.sound.or(outputs.midi).or(outputs.track).is_none();
    let is_recording = is_only_a_film && looks_like_track(input) && has_recorded_settings(input);
    Shared {
        preset: shared.preset.clone().or(own.to_str().filter(|_| is_recording).map(str::to_owned)),
        ..shared.clone()
    }
}

/// Movers and the whole picture each have outputs of their own.
fn check_picture(picture: &WholePicture, input: &Path, outputs: &Outputs, extras: &Extras) -> Result<()> {
    ensure!(
        outputs.picture.is_none() || matches!(picture.mode, PictureMode::Motiongram | PictureMode::Journey),
        "only the presets motiongram and journey write a picture"
    );
    ensure!(
        !picture.is_heard() || !looks_like_track(input),
        "{} hears the whole picture, and a track file has only movers; give it the video",
        picture.mode.name()
    );
    for (is_asked, what) in [
        (outputs.track.is_some(), "a track"),
        (outputs.pose.is_some(), "--pose"),
        (outputs.signals.is_some(), "--signals"),
        (extras.exercise.is_some(), "an exercise"),
        (outputs.midi.is_some() && picture.is_on_sines(), "MIDI"),
    ] {
        if is_asked {
            picture.refuse(what)?;
        }
    }
    Ok(())
}
