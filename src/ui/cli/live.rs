//! `live`.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, ensure};
use crossbeam_channel::{RecvTimeoutError, bounded};
use serde_json::json;

use super::arguments::Live;
use super::results::print_json;
use super::{exit_status, wrong_call};
use crate::base::console;
use crate::base::console::say;
use crate::base::stats::Stats;
use crate::io::osc_in::OscInput;
use crate::io::send::{Outlet, Receivers};
use crate::io::store::{
    ConfigFolder, Encoding, Output, People, Recording, TableKind, checked_name, looks_like_track, signals_path,
};
use crate::sensing::models;
use crate::session::live::{Action, Controls, Outcome, Plan, Session, Source, terminal};
use crate::settings::{Follow, PictureMode, Settings, WholePicture, presets};
use crate::sound::engine::Patch;

/// A window that is stuck in presenting is given this long to close after the session has ended.
const WINDOW_CLOSING: Duration = Duration::from_secs(2);
/// Time for a window that was waiting for slow work to say how that ended.
const LAST_WORDS: Duration = Duration::from_millis(500);

/// What shows a session until it ends. It is given the remembered set-up.
type Front = Box<dyn FnOnce(&mut Controls, Settings) -> Result<()>>;

/// `recovered` tells what has been cleared up at this start, which the window shows too.
pub fn run(arguments: &Live, recovered: &[String]) -> Result<()> {
    let sources = sources(arguments)?;
    let settings = with_output(arguments, arguments.shared.settings()?);
    check_picture(arguments, &sources, &settings.picture).map_err(wrong_call)?;
    if !settings.session.name.is_empty() {
        checked_name(&settings.session.name).context("the person's name cannot be used").map_err(wrong_call)?;
    }
    arguments.record.as_deref().map(Encoding::check).transpose()?;
    let files: Vec<&Path> = sources
        .iter()
        .filter_map(|source| if let Source::File(path, _) = source { Some(path.as_path()) } else { None })
        .chain(arguments.microphones.array.as_deref().map(Path::new))
        .collect();
    // A recording takes another name where a file of its own exists.
    let recorded = arguments.record.as_deref().map(Recording::files_for).unwrap_or_default();
    let recorded = recorded.iter().filter(|path| !path.exists()).map(|path| Some(path.as_path()));
    let tables = tables(arguments);
    let others = tables.iter().map(|(_, path)| Some(path.as_path())).chain([arguments.stats.as_deref()]);
    let outputs: Vec<Option<&Path>> = recorded.chain(others).collect();
    arguments.shared.check_outputs(&settings, &outputs, &files)?;
    let mut patch = Patch::new(&settings)?;
    let stats_output = arguments.stats.as_deref().map(Output::create).transpose()?;
    let exercise = arguments.exercise.as_deref().map(crate::rehab::Exercise::load).transpose()?;
    let receivers = receivers(arguments)?;
    let osc_address = arguments.osc_in.as_deref().map(OscInput::address).transpose().map_err(wrong_call)?;
    let osc_input = osc_address.map(OscInput::open).transpose()?;

    let window = match (!arguments.no_window).then(|| window(arguments)) {
        Some(Err(error)) if arguments.need_window || arguments.kiosk => return Err(error),
        window => window,
    };
    // Only what this command asks for can stop it. A body that is merely remembered gets a fault in the window.
    let has_pictures = sources.iter().any(|source| !matches!(source, Source::Microphones(..)));
    let needs_models = has_pictures && settings.tracking.follow == Follow::Body;
    let check_models = |patch: &Patch| if needs_models { models::check(&patch.settings().tracking) } else { Ok(()) };
    let mut set_up = Settings::default();
    if let Some(Ok(_)) = window {
        let people = People::of_user();
        let loudness = people.config.last_loudness();
        set_up = remembered(&people.config)?;
        let start_from = |set_up: &Settings| {
            let mut settings = in_window(arguments, &people, set_up, loudness.as_ref())?;
            // Only a mode that is merely remembered can be at odds with the command by now.
            if check_picture(arguments, &sources, &settings.picture).is_err() {
                settings.picture.mode = PictureMode::None;
            }
            let patch = Patch::new(&settings)?;
            check_models(&patch).map(|()| patch)
        };
        patch = start_from(&set_up).or_else(|_| start_from(&Settings::default()))?;
    } else {
        check_models(&patch)?;
    }
    let stats = Arc::new(Stats::default());
    let plan = Plan {
        patch,
        sources,
        record: arguments.record.clone(),
        tables,
        wants_every_signal: arguments.signals.is_some(),
        duration_s: arguments.duration,
        receivers,
        osc_input,
        ends_with_films: is_a_job(arguments) || arguments.kiosk || !matches!(window, Some(Ok(_))),
        fit: arguments.fit,
        exercise,
    };
    let (mut controls, wait) = Session::start(plan, &stats)?.split();
    if let Some(address) = osc_address {
        controls.tell(format!("listening for OSC on {address}"));
    }

    if matches!(window, Some(Ok(_))) && !recovered.is_empty() {
        controls.tell(recovered.join("; "));
    }

    let json = arguments.shared.format.json;
    let (front_closed, front_open) = bounded::<()>(0);
    let ending = thread::spawn(move || {
        let result = conclude(wait(), &stats, stats_output, json);
        if front_open.recv_timeout(WINDOW_CLOSING) == Err(RecvTimeoutError::Timeout) {
            // The window may be waiting for an export, a rename or a deletion.
            #[cfg(feature = "window")]
            let _turn = People::of_user().wait_for_turn();
            if front_open.recv_timeout(LAST_WORDS) != Err(RecvTimeoutError::Timeout) {
                return result;
            }
            console::release();
            std::process::exit(exit_status(result).into());
        }
        result
    });
    if let Some(Err(error)) = window.map(|window| window.and_then(|show| show(&mut controls, set_up))) {
        if arguments.need_window || arguments.kiosk {
            controls.act(Action::Quit);
            drop(front_closed);
            let _ = ending.join();
            return Err(error);
        }
        say(&format!("{error:#}; carrying on without a window"));
    }
    controls.there_is_no_window();
    terminal::run(&mut controls);
    drop(front_closed);
    ending.join().unwrap_or_else(|_| Err(anyhow!("the session failed")))
}

#[cfg(feature = "window")]
fn window(arguments: &Live) -> Result<Front> {
    let fullscreen = arguments.fullscreen;
    let rehab = is_for_rehabilitation(arguments);
    let display = crate::ui::window::Display::connect()?;
    if arguments.kiosk {
        return Ok(Box::new(move |controls, _| crate::ui::window::show_kiosk(display, controls)));
    }
    Ok(Box::new(move |controls, set_up| crate::ui::window::show_session(display, controls, set_up, fullscreen, rehab)))
}

#[cfg(not(feature = "window"))]
fn window(_: &Live) -> Result<Front> {
    Err(anyhow!("this build has no window"))
}

fn sources(arguments: &Live) -> Result<Vec<Source>> {
    let array = arguments.microphones.array.as_deref();
    let source = |text: &Path| match text.to_str().and_then(|text| text.strip_prefix("microphones")) {
        Some(device) if device.is_empty() || device.starts_with(':') => {
            let array =
                array.ok_or_else(|| wrong_call(anyhow!("microphones need --array, which says where they are")))?;
            Ok(Source::Microphones(device.trim_start_matches(':').into(), arguments.microphones.set_up(array)?))
        }
        _ if text.is_file() && looks_like_track(text) => Err(anyhow!(
            "{} is a table or a recorded movement, and no video; `render` and `report` take it",
            text.display()
        )),
        _ => Source::parse(text, arguments.frame_rate).map_err(wrong_call),
    };
    let sources = arguments.source.iter().map(|text| source(text)).collect::<Result<Vec<_>>>()?;
    let refusal = match &sources[..] {
        [_, _, _, ..] => Some("--source can be given twice at most"),
        [Source::Camera(a), Source::Camera(b)] if a == b => {
            Some("the two --source name the same camera; `kinetone devices` lists them")
        }
        _ if array.is_some() && !sources.iter().any(|source| matches!(source, Source::Microphones(..))) => {
            Some("--array goes with --source microphones")
        }
        _ => None,
    };
    ensure!(refusal.is_none(), wrong_call(anyhow!(refusal.unwrap_or_default())));
    Ok(if sources.is_empty() { vec![Source::Auto] } else { sources })
}

/// Signals that are asked for under the name that the recording gives its own are written once, by the recording.
fn tables(arguments: &Live) -> Vec<(TableKind, PathBuf)> {
    let recordings_own = arguments.record.as_deref().map(signals_path);
    let signals = arguments.signals.clone().filter(|path| Some(path) != recordings_own.as_ref());
    let asked = [(TableKind::Poses, arguments.pose.clone()), (TableKind::Signals, signals)];
    asked.into_iter().filter_map(|(kind, path)| Some((kind, path?))).collect()
}

fn check_picture(arguments: &Live, sources: &[Source], picture: &WholePicture) -> Result<()> {
    ensure!(
        !picture.is_heard() || matches!(sources, [only] if !matches!(only, Source::Microphones(..))),
        "{} hears the whole picture of one camera or file",
        picture.mode.name()
    );
    for (is_asked, what) in [
        (arguments.exercise.is_some(), "an exercise"),
        (arguments.fit, "--fit"),
        (arguments.pose.is_some(), "--pose"),
        (arguments.signals.is_some(), "--signals"),
        (arguments.osc.is_some(), "--osc"),
        (arguments.tuio.is_some(), "--tuio"),
        (arguments.midi.is_some() && picture.is_on_sines(), "MIDI"),
    ] {
        if is_asked {
            picture.refuse(what)?;
        }
    }
    Ok(())
}

fn with_output(arguments: &Live, mut settings: Settings) -> Settings {
    if let Some(device) = &arguments.output {
        settings.output.device.clone_from(device);
    }
    settings
}

fn is_for_rehabilitation(arguments: &Live) -> bool {
    arguments.exercise.is_some() || arguments.fit || arguments.shared.profile.is_some()
}

/// What the window starts with. Only `--set` can make it louder than `loudness`, at which it was left.
fn in_window(arguments: &Live, people: &People, set_up: &Settings, loudness: Option<&Settings>) -> Result<Settings> {
    let shared = &arguments.shared;
    let is_rehab = is_for_rehabilitation(arguments);
    let mut settings = shared.preset_over(if is_rehab { presets::for_a_person()? } else { set_up.clone() })?;
    if let Some(name) = &shared.profile {
        people.apply_profile(&mut settings, name)?;
    }
    if is_rehab {
        settings.move_into(set_up);
    }
    if let Some(loudness) = loudness {
        settings.keep_as_quiet_as(loudness);
    }
    settings.view.labels &= !arguments.kiosk;
    Ok(with_output(arguments, shared.assignments_over(settings)?))
}

/// A set-up that no longer works, perhaps because a file has moved, must not keep the program from starting.
fn remembered(config: &ConfigFolder) -> Result<Settings> {
    config.recall().and_then(|set_up| Patch::new(&set_up).map(|_| set_up)).or_else(|error| {
        let loudness = config.last_loudness();
        let kept = config.set_aside().map_or(String::new(), |path| format!(" and is kept as {}", path.display()));
        say(&format!("the last set-up cannot be used{kept}: {error:#}"));
        let mut set_up = ConfigFolder::first_set_up()?;
        if let Some(loudness) = loudness {
            set_up.keep_as_quiet_as(&loudness);
            // For the start after this one. The window says so if nothing can be remembered.
            let _ = config.remember(&set_up);
        }
        Ok(set_up)
    })
}

fn receivers(arguments: &Live) -> Result<Receivers> {
    let mut receivers = Receivers::default();
    for (outlet, address) in [(Outlet::Osc, &arguments.osc), (Outlet::Tuio, &arguments.tuio)] {
        if let Some(address) = address {
            receivers.add(outlet.open(address).map_err(wrong_call)?);
        }
    }
    if let Some(name) = &arguments.midi {
        receivers.add(Outlet::Midi.open(name)?);
    }
    Ok(receivers)
}

/// A script waits for these results, so the window closes when the film ends.
fn is_a_job(arguments: &Live) -> bool {
    let has_output =
        [&arguments.record, &arguments.pose, &arguments.signals, &arguments.stats].iter().any(|path| path.is_some());
    has_output || arguments.duration.is_some() || arguments.shared.format.json
}

fn conclude(outcome: Outcome, stats: &Stats, stats_output: Option<Output>, json: bool) -> Result<()> {
    let written = stats_output.map_or(Ok(()), |output| output.commit_text(&format!("{:#}\n", stats.to_json())));
    if json {
        let files: Vec<String> = outcome.recordings.iter().map(|path| path.display().to_string()).collect();
        print_json(&json!({ "files": files, "stats": stats.to_json() }))?;
    }
    outcome.result.and(written)
}

#[cfg(test)]
mod tests {
    use clap::Parser;

    use super::*;
    use crate::io::store::ConfigKind;
    use crate::ui::cli::arguments::Cli;

    #[test]
    fn the_window_starts_no_louder_than_it_was_left_unless_the_volume_is_set() {
        let folder = tempfile::tempdir().unwrap();
        let people = People::within(ConfigFolder(folder.path().into()), folder.path());
        people.config.save(ConfigKind::Profiles, "Ann", &Settings::of("rehab", &["output.volume_db=9"])).unwrap();
        let left = Settings::of("theremin", &["output.volume_db=-33", "tracking.colour=#ff0000"]);
        let start =
            |line: &str| in_window(&Cli::parse_from(line.split(' ')).live, &people, &left, Some(&left)).unwrap();
        assert_eq!(start("kinetone"), left);
        assert_eq!(start("kinetone --preset hands").output.volume_db, -33.0);
        assert_eq!(
            start("kinetone --profile ann"),
            Settings::of("rehab", &["output.volume_db=-33", "session.name=Ann"])
        );
        assert_eq!(start("kinetone --profile ann --set output.volume_db=3").output.volume_db, 3.0);
    }
}
