//! `live`.

use std::path::Path;
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use anyhow::{Result, anyhow, ensure};
use crossbeam_channel::{RecvTimeoutError, bounded};
use serde_json::json;

use super::arguments::Live;
use super::results::print_json;
use super::{exit_status, wrong_call};
use crate::base::console;
use crate::base::console::say;
use crate::base::stats::Stats;
use crate::io::send::{MidiPort, MoverSink, Osc, Tuio};
use crate::io::store::{ConfigFolder, Output, events_path};
use crate::sensing::models;
use crate::session::live::{Controls, Outcome, Plan, Session, Source, terminal};
use crate::settings::{Follow, Settings};
use crate::sound::engine::Patch;

/// A window that is stuck in presenting is given this long to close after the session has ended.
const WINDOW_CLOSING: Duration = Duration::from_secs(2);

/// What shows a session until it ends.
type Front = Box<dyn FnOnce(&mut Controls) -> Result<()>>;

pub fn run(arguments: &Live) -> Result<()> {
    let sources = sources(arguments)?;
    let settings = settings_over(arguments, Settings::default())?;
    let files: Vec<&Path> = sources
        .iter()
        .filter_map(|source| if let Source::File(path) = source { Some(path.as_path()) } else { None })
        .chain(arguments.microphones.array.as_deref().map(Path::new))
        .collect();
    let recorded = ["wav", "csv", "toml"].map(|extension| {
        arguments.record.as_ref().map(|path| path.with_extension(extension)).filter(|path| !path.exists())
    });
    let events = arguments.record.as_deref().map(events_path);
    let outputs: Vec<Option<&Path>> =
        recorded.iter().chain([&events, &arguments.pose, &arguments.stats]).map(Option::as_deref).collect();
    arguments.shared.check_outputs(&settings, &outputs, &files)?;
    let mut patch = Patch::new(&settings)?;
    let stats_output = arguments.stats.as_deref().map(Output::create).transpose()?;
    let exercise = arguments.exercise.as_deref().map(crate::rehab::Exercise::load).transpose()?;
    let receivers = receivers(arguments)?;

    let window = if arguments.no_window { None } else { Some(window(arguments)) };
    // Only what this command asks for can stop it. A body that is merely remembered gets a fault in the window.
    let has_pictures = sources.iter().any(|source| !matches!(source, Source::Microphones(..)));
    let needs_models = has_pictures && settings.tracking.follow == Follow::Body;
    let check_models = |patch: &Patch| if needs_models { models::check(&patch.settings().tracking) } else { Ok(()) };
    let recalled = if let Some(Ok(_)) = window { remembered(arguments) } else { None };
    match recalled.filter(|recalled| check_models(recalled).is_ok()) {
        Some(recalled) => patch = recalled,
        None => check_models(&patch)?,
    }
    let stats = Arc::new(Stats::default());
    let plan = Plan {
        patch,
        sources,
        record: arguments.record.clone(),
        pose: arguments.pose.clone(),
        duration_s: arguments.duration,
        receivers,
        fit: arguments.fit,
        exercise,
    };
    let (mut controls, wait) = Session::start(plan, &stats)?.split();

    let json = arguments.shared.format.json;
    let (front_closed, front_open) = bounded::<()>(0);
    let ending = thread::spawn(move || {
        let result = conclude(wait(), &stats, stats_output, json);
        if front_open.recv_timeout(WINDOW_CLOSING) == Err(RecvTimeoutError::Timeout) {
            console::release();
            std::process::exit(exit_status(result).into());
        }
        result
    });
    if let Some(Err(error)) = window.map(|window| window.and_then(|show| show(&mut controls))) {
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
    let rehab = arguments.exercise.is_some() || arguments.fit || arguments.shared.profile.is_some();
    let display = crate::ui::window::Display::connect()?;
    Ok(Box::new(move |controls| crate::ui::window::show_session(display, controls, fullscreen, rehab)))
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
        _ => Ok(Source::parse(text)),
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

fn settings_over(arguments: &Live, base: Settings) -> Result<Settings> {
    let mut settings = arguments.shared.over(base)?;
    if let Some(device) = &arguments.output {
        settings.output.device.clone_from(device);
    }
    Ok(settings)
}

/// A set-up that no longer works, perhaps because a file has moved, must not keep the program from starting.
fn remembered(arguments: &Live) -> Option<Arc<Patch>> {
    let config = ConfigFolder::of_user();
    let base = match config.recall().and_then(|base| Patch::new(&base).map(|_| base)) {
        Ok(recalled) => recalled,
        Err(error) => {
            let kept = config.set_aside().map_or(String::new(), |path| format!(" and is kept as {}", path.display()));
            say(&format!("the last set-up cannot be used{kept}: {error:#}"));
            ConfigFolder::first_set_up().ok()?
        }
    };
    Patch::new(&settings_over(arguments, base).ok()?).ok()
}

fn receivers(arguments: &Live) -> Result<Vec<Box<dyn MoverSink>>> {
    let mut receivers: Vec<Box<dyn MoverSink>> = Vec::new();
    if let Some(address) = &arguments.osc {
        receivers.push(Box::new(Osc::to(address).map_err(wrong_call)?));
    }
    if let Some(address) = &arguments.tuio {
        receivers.push(Box::new(Tuio::to(address).map_err(wrong_call)?));
    }
    if let Some(name) = &arguments.midi {
        receivers.push(Box::new(MidiPort::open(name)?));
    }
    Ok(receivers)
}

fn conclude(outcome: Outcome, stats: &Stats, stats_output: Option<Output>, json: bool) -> Result<()> {
    let written = stats_output.map_or(Ok(()), |output| output.commit_text(&format!("{:#}\n", stats.to_json())));
    if json {
        let files: Vec<String> = outcome.recordings.iter().map(|path| path.display().to_string()).collect();
        print_json(&json!({ "files": files, "stats": stats.to_json() }))?;
    }
    outcome.result.and(written)
}
