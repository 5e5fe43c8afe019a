//! From a video or a track file to sound, a track and a film of the stage, as fast as the machine allows.

#[cfg(feature = "window")]
pub mod export;
mod film;
mod input;
#[cfg(feature = "window")]
pub mod playback;
mod replay;
#[cfg(feature = "window")]
mod rerun;
mod sound;
mod strip_file;
mod table_file;
mod timeline;
mod track_files;
mod writers;

use std::sync::Arc;

use anyhow::Result;

pub use input::Input;
pub use strip_file::StripFile;
pub use timeline::Timeline;
pub use writers::Outputs;

use super::pipeline::Pipeline;
use super::view::people::how_to_be_chosen;
use crate::base::console::say;
use crate::base::interrupt;
use crate::base::progress::Progress;
use crate::base::stats::Stats;
use crate::io::store::TableKind;
use crate::rehab::Attendance;
use crate::settings::PictureMode;
use crate::sound::engine::Patch;
use writers::Writers;

/// For a track of one row.
const USUAL_STEP_S: f64 = 1.0 / 30.0;
/// The last frame lasts as long as the one before it, up to this.
const LONGEST_LAST_STEP_S: f64 = 1.0;
/// After the last frame, a world or a room may ring on for this long. A slow band or a pad's long sound takes the longest.
const LONGEST_RING_S: f64 = 70.0;

/// What a run has to tell.
pub struct Summary {
    pub duration_s: f64,
    /// The most that were heard at once.
    pub most_movers: usize,
    pub warnings: Vec<String>,
}

pub fn run(
    mut input: Input,
    patch: &Arc<Patch>,
    mut timeline: Timeline,
    outputs: &Outputs,
    stats: &Stats,
) -> Result<Summary> {
    let has_exercise = timeline.has_exercise();
    let mut pipeline = Pipeline::new(patch);
    let follows_signals = !pipeline.followed_signals().is_empty();
    let mut writers = Writers::create(outputs, patch, input.frames_per_s(), has_exercise, follows_signals)?;
    let mut patch = patch.clone();
    timeline.advance(0.0, &mut patch, &mut pipeline)?;
    let mut needs = pipeline.needs(outputs.signals.is_some());
    writers.change_patch(&patch);
    input.configure(&pipeline.tracking(), needs, patch.settings());
    if has_exercise {
        input.hold_person();
    }
    if input.is_endless() {
        say("this goes on until the camera stops, or you press Ctrl-C");
        interrupt::end_the_input_first();
    }
    let progress = Progress::new();
    let mut last_s = None;
    let mut step_s = input.frames_per_s().map_or(USUAL_STEP_S, f64::recip);
    let mut most_movers = 0;
    let mut frames = 0;
    let mut has_a_person = false;
    let mut attendance = Attendance::default();
    while let Some((movers, shot)) = input.next(outputs.video.map(|_| patch.settings().view.look), stats)? {
        interrupt::check()?;
        if timeline.advance(movers.time_s, &mut patch, &mut pipeline)? {
            writers.change_patch(&patch);
            needs = pipeline.needs(outputs.signals.is_some());
            input.configure(&pipeline.tracking(), needs, patch.settings());
        }
        let frame = pipeline.step(movers, &mut writers.sinks())?;
        if let Some(film) = &mut writers.film {
            film.add(&frame, shot, input.height_px)?;
        }
        let time_s = frame.movers.time_s;
        if let Some(last_s) = last_s {
            step_s = time_s - last_s;
        }
        last_s = Some(time_s);
        frames += 1;
        has_a_person |= frame.movers.has_a_person();
        attendance.add(&frame.movers);
        most_movers = most_movers.max(frame.movers.list.len());
        progress.show(time_s, input.duration_s());
    }
    let mut duration_s = last_s.unwrap_or(0.0) + step_s.min(LONGEST_LAST_STEP_S);
    let picture = &patch.settings().picture;
    if picture.mode == PictureMode::Scan && frames == 1 {
        duration_s = picture.scan_s();
    } else if !picture.is_on_sines() && patch.rings_on() {
        let latest_s = duration_s + LONGEST_RING_S;
        while duration_s < latest_s && writers.ring_on(&pipeline.ring_on(duration_s))? {
            duration_s += USUAL_STEP_S;
        }
    }
    if let Some(strip) = &mut writers.strip {
        strip.height_px = input.height_px;
    }
    writers.finish(duration_s)?;
    let [no_poses, no_signals] = [(TableKind::Poses, outputs.pose), (TableKind::Signals, outputs.signals)]
        .map(|(kind, path)| path.filter(|_| !has_a_person).map(|path| kind.no_body_message(path)));
    let notice = if outputs.sound.or(outputs.video).is_some() { patch.notice() } else { patch.song_notice() };
    let company = attendance.warning().filter(|_| has_exercise).map(str::to_owned);
    let no_choice = attendance.has_waited_in_vain().then(|| {
        format!("nobody was heard: tracking.choose waits until {}", how_to_be_chosen(&patch.settings().tracking))
    });
    Ok(Summary {
        duration_s,
        most_movers,
        warnings: [no_poses, no_signals, notice.map(str::to_owned), company, no_choice].into_iter().flatten().collect(),
    })
}
