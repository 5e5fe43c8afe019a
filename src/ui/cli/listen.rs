//! `listen`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use serde_json::json;

use super::arguments::Listen;
use super::results::{Results, print, print_json};
use super::wrong_call;
use crate::base::console::say;
use crate::base::text;
use crate::io::store::file_stem;
use crate::session::listen::{
    Protocol, StimulusPlayback, Summary, TestSession, pages, protocol, read_results, terminal,
};
use crate::settings::{Settings, presets};

pub fn run(arguments: &Listen) -> Result<()> {
    let names: Vec<&String> = arguments.what.iter().skip_while(|name| *name == "summary").collect();
    match names[..] {
        _ if names.len() < arguments.what.len() || names.iter().all(|name| name.to_lowercase().ends_with(".csv")) => {
            summarise(arguments, &names)
        }
        [name] if arguments.print => print(
            text::look_up(name, protocol::BUILT_IN)
                .with_context(|| format!("the built-in protocols are {}", text::names(protocol::BUILT_IN)))?
                .trim_end(),
        ),
        [name] if name == "explore" => explore(arguments),
        [name] => run_test(arguments, Protocol::load(name)?),
        _ => Err(wrong_call(anyhow!("name one protocol, or several results files"))),
    }
}

fn summarise(arguments: &Listen, files: &[&String]) -> Result<()> {
    let files: Vec<&Path> = files.iter().map(Path::new).collect();
    ensure!(!files.is_empty(), wrong_call(anyhow!("name the results files to summarise")));
    crate::io::store::check_distinct(arguments.output.as_deref().as_slice(), &files)?;
    ensure!(
        arguments.output.as_ref().is_none_or(|path| path.extension().is_none_or(|extension| extension != "csv")),
        wrong_call(anyhow!("a summary is a page: name it OUT.html"))
    );
    let answers = files.into_iter().map(read_results).collect::<Result<Vec<_>>>()?.concat();
    ensure!(!answers.is_empty(), "there are no answers to summarise");
    write_summaries(&Summary::of(answers, None), arguments.output.as_deref(), arguments)
}

fn write_summaries(summaries: &[Summary], page: Option<&Path>, arguments: &Listen) -> Result<()> {
    Results::create(page)?.write(|_| pages::to_html(summaries))?;
    if arguments.shared.format.json {
        return print_json(&json!({ "summaries": summaries }));
    }
    print(pages::to_text(summaries))
}

fn open_playback(arguments: &Listen, settings: Settings) -> Result<StimulusPlayback> {
    let settings = arguments.shared.over(settings)?;
    settings.picture.refuse("listening").map_err(wrong_call)?;
    StimulusPlayback::open(&settings)
}

fn warn_of_silence(playback: &mut StimulusPlayback) {
    if let Some(cause) = playback.player.fault() {
        say(&format!("{cause}, so nothing can be heard until one is connected"));
    }
}

fn explore(arguments: &Listen) -> Result<()> {
    let mut settings = Settings::default();
    presets::apply_built_in(&mut settings, "navigation")?;
    let mut playback = open_playback(arguments, settings)?;
    warn_of_silence(&mut playback);
    #[cfg(feature = "window")]
    if in_window(arguments, |display| crate::ui::window::show_explorer(display, &mut playback)) {
        return Ok(());
    }
    terminal::explore(&mut playback)
}

fn run_test(arguments: &Listen, protocol: Protocol) -> Result<()> {
    let listener = arguments
        .listener
        .as_deref()
        .map_or("anonymous".into(), |name| name.split_whitespace().collect::<Vec<_>>().join(" "));
    let path = arguments
        .output
        .clone()
        .unwrap_or_else(|| PathBuf::from(format!("{}-{}.csv", file_stem(&protocol.name), file_stem(&listener))));
    let page = Some(path.with_extension("html")).filter(|page| *page != path);
    let playback = open_playback(arguments, protocol.settings.clone())?;
    let mut session = TestSession::open(protocol, playback, &listener, arguments.seed, &path)?;
    warn_of_silence(&mut session.playback);
    let done = session.answers.len();
    let total = session.trial_count();
    if done > 0 {
        say(&format!(
            "{} already has {done} of {total} answers{}",
            path.display(),
            if done < total { "; going on from there" } else { "" }
        ));
    }
    #[cfg(feature = "window")]
    let shown =
        done < total && in_window(arguments, |display| crate::ui::window::show_test_session(display, &mut session));
    #[cfg(not(feature = "window"))]
    let shown = false;
    if !shown && done < total {
        terminal::run(&mut session)?;
    }
    if session.answers.len() < total {
        say(&format!(
            "{} of {total} answers are in {}; the same command goes on from there",
            session.answers.len(),
            session.path().display()
        ));
        return Ok(());
    }
    write_summaries(&Summary::of(session.answers.clone(), Some(&session.protocol)), page.as_deref(), arguments)
}

/// Returns whether it was shown to the end.
#[cfg(feature = "window")]
fn in_window(arguments: &Listen, show: impl FnOnce(crate::ui::window::Display) -> Result<()>) -> bool {
    if arguments.no_window {
        return false;
    }
    let shown = crate::ui::window::Display::connect().and_then(show);
    if let Err(error) = &shown {
        say(&format!("{error:#}; carrying on in the terminal"));
    }
    shown.is_ok()
}
