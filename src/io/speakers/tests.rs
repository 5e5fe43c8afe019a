//! The callback and its supervisor, with devices that exist only here.

use std::any::Any;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use crossbeam_channel::{Receiver, Sender, unbounded};

use super::callback::{AudioCallback, Health, SharedRenderer};
use super::supervisor::{Backend, Request};
use super::*;
use crate::base::mover::{Mover, Movers};
use crate::settings::Settings;
use crate::sound::engine::Patch;
use crate::sound::mapping::Mapper;
use crate::testing::measure::{Signal, cents, channels, hz_of};

/// Long enough for any machine. Nothing here is judged by how long it takes.
const EVENTUALLY: Duration = Duration::from_secs(60);

/// A renderer that is playing middle C, on the right.
fn playing(rate_hz: u32) -> (Renderer, RendererHandle, rtrb::Consumer<Chunk>) {
    let patch = Patch::new(&Settings::of("default", &["voices.pluck=0"])).unwrap();
    let (renderer, mut handle, tap) = Renderer::new(rate_hz, &patch);
    handle.play(
        &patch,
        Mapper::new(patch.mapping.clone()).map(&Movers::of(0.0, &[Mover::at(0.7, 0.5)])),
        &[],
        Some(Instant::now()),
    );
    (renderer, handle, tap)
}

fn heard(renderer: Renderer, channel_count: usize, rate_hz: u32, callback_frames: usize) -> Vec<Signal> {
    let mut callback = AudioCallback::new(
        SharedRenderer::new(renderer, Instant::now()),
        Arc::default(),
        Arc::default(),
        channel_count,
        rate_hz,
        512,
    );
    let mut samples = vec![9i32; channel_count * rate_hz as usize];
    for out in samples.chunks_mut(channel_count * callback_frames) {
        callback.fill(out, Instant::now(), Some(Duration::ZERO), <i32 as cpal::Sample>::from_sample);
    }
    channels(
        &samples.into_iter().map(|sample| sample as f32 / i32::MAX as f32).collect::<Vec<_>>(),
        channel_count,
        rate_hz,
    )
}

#[test]
fn any_device_plays_the_right_pitch_and_spare_channels_are_silent() {
    for (session_hz, device_hz, count) in
        [(16_000, 16_000, 1), (192_000, 192_000, 8), (48_000, 44_100, 2), (192_000, 16_000, 2), (16_000, 192_000, 1)]
    {
        let (renderer, handle, _tap) = playing(session_hz);
        handle.start_tap();
        let sound = heard(renderer, count, device_hz, 441);
        let steady = sound[0].between(0.4, 1.0);
        assert!(
            cents(steady.strongest_hz(200.0, 300.0), hz_of(60.0)).abs() < 0.5 && steady.rms() > 0.01,
            "{session_hz} to {device_hz}"
        );
        assert!(steady.db_above(7000.0) < -45.0);
        assert!(sound.iter().skip(2).all(|spare| spare.peak() == 0.0));
    }
    assert_eq!(assert_no_alloc::violation_count(), 0);
}

#[test]
fn mono_is_the_mean_of_the_ears_for_any_callback_size() {
    let stereo = heard(playing(48_000).0, 2, 48_000, 512);
    for callback_frames in [1, 63, 441, 4096] {
        assert!(heard(playing(48_000).0, 2, 48_000, callback_frames) == stereo);
    }
    let mono = heard(playing(48_000).0, 1, 48_000, 512).remove(0);
    assert!(
        (0..48_000).all(|at| (mono.samples[at] - 0.5 * (stereo[0].samples[at] + stereo[1].samples[at])).abs() < 1e-6)
    );
}

#[test]
fn mute_silences_the_speakers_and_not_the_recording() {
    let (renderer, handle, mut tap) = playing(48_000);
    handle.set_muted(true);
    handle.start_tap();
    assert_eq!(heard(renderer, 2, 48_000, 512)[1].peak(), 0.0);
    let recorded: Vec<[f32; 2]> =
        std::iter::from_fn(|| tap.pop().ok()).flat_map(|chunk| chunk.frames().to_vec()).collect();
    assert!(recorded.len() == 48_000 && recorded.iter().any(|frame| frame[1] > 0.01));
}

#[test]
fn the_clock_makes_up_for_the_time_that_a_device_was_away() {
    let (mut renderer, handle, _) = playing(48_000);
    renderer.begin(1.0);
    renderer.play(&mut [[0.0; 2]; 64]);
    renderer.keep_time(3.0);
    assert_eq!(handle.position(), 2 * 48_000);
}

#[test]
fn a_callback_that_comes_after_the_buffer_has_run_out_is_an_underrun() {
    let (health, start) = (Arc::new(Health::default()), Instant::now());
    let mut callback = AudioCallback::new(
        SharedRenderer::new(playing(48_000).0, start),
        health.clone(),
        Arc::default(),
        2,
        48_000,
        512,
    );
    for ms in (0..1000).step_by(10).chain([1010, 1050, 1060]) {
        callback.fill(&mut [0.0; 1024], start + Duration::from_millis(ms), None, |sample| sample);
    }
    assert_eq!(health.underruns.get(), 1);
}

/// Hands each stream that it opens to the test, which then plays the device's part.
struct Mock {
    plugged_in: Arc<Mutex<bool>>,
    opened: Sender<(u32, Arc<Health>)>,
}

impl Backend for Mock {
    fn open(
        &self,
        request: &Request,
        health: &Arc<Health>,
        _: &dyn Fn(usize, u32, u32) -> AudioCallback,
    ) -> Result<(Box<dyn Any + Send>, String)> {
        ensure!(*self.plugged_in.lock().unwrap(), "unplugged");
        self.opened.send((request.buffer_frames, health.clone()))?;
        health.callbacks.add(1);
        Ok((Box::new(()), "Mock".into()))
    }
}

#[test]
fn a_device_that_is_late_lost_mute_or_noisy_is_opened_again() {
    let (plugged_in, (opened, streams), (reporter, reports)) = (Arc::new(Mutex::new(false)), unbounded(), unbounded());
    let mock = Mock { plugged_in: plugged_in.clone(), opened };
    let speakers = Speakers::start(mock, playing(8000).0, Instant::now(), Arc::default(), move |report| {
        drop(reporter.send(report))
    })
    .unwrap();
    speakers.choose("", 512);
    let next = |reports: &Receiver<Report>| reports.recv_timeout(EVENTUALLY).unwrap();
    assert_eq!(next(&reports), Report::Missing("unplugged".into()));
    *plugged_in.lock().unwrap() = true;

    let faults: [fn(&Health); 3] =
        [|health| health.over.store(true, Relaxed), |health| health.errors.add(10_000), |_stops_calling_back| {}];
    for fault in faults {
        assert_eq!(next(&reports), Report::Playing { name: "Mock".into(), buffer_frames: 512 });
        fault(&streams.recv_timeout(EVENTUALLY).unwrap().1);
        assert_eq!(next(&reports), Report::Missing("the sound device Mock has stopped".into()));
    }
    let (_, health) = streams.recv_timeout(EVENTUALLY).unwrap();
    let grown = (0..6000).find_map(|_| {
        health.callbacks.add(1);
        health.underruns.add(1);
        streams.recv_timeout(Duration::from_millis(10)).ok()
    });
    assert_eq!(grown.unwrap().0, 1024);
}
