//! The callback and its supervisor, with devices that exist only here.

use std::any::Any;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use crossbeam_channel::{Receiver, Sender, unbounded};
use rtrb::{Producer, RingBuffer};

use super::callback::{AudioCallback, Health, SharedRenderer};
use super::finding::Listed;
use super::supervisor::{Backend, Request};
use super::*;
use crate::base::glance::{Glance, RowMotion, SCAN_COLUMNS, SCAN_ROWS};
use crate::base::mover::{Mover, Movers};
use crate::base::session_clock::SessionClock;
use crate::settings::Settings;
use crate::sound::engine::{ClipPlayer, FrameSound, Instrument, Patch};
use crate::sound::mapping::{Cue, Mapper, Note};
use crate::sound::picture::Sight;
use crate::sound::space::Stereo;
use crate::testing::ears;
use crate::testing::measure::{Signal, cents, channels, hz_of};

/// Long enough for any machine. Nothing here is judged by how long it takes.
const EVENTUALLY: Duration = Duration::from_secs(60);

/// A renderer that is playing middle C, on the right.
fn playing(rate_hz: u32) -> (Renderer, RendererHandle, rtrb::Consumer<Chunk>) {
    let patch = Patch::new(&Settings::of("default", &["voices.pluck=0"])).unwrap();
    let (renderer, mut handle, tap) = Renderer::new(rate_hz, &patch);
    let mut mapper = Mapper::new(patch.mapping.clone());
    let cues = mapper.map(&Movers::of(0.0, &[Mover::at(0.7, 0.5)]));
    handle.play(&patch, FrameSound { cues, ..FrameSound::default() }, Some(Instant::now()));
    (renderer, handle, tap)
}

fn heard(renderer: Renderer, channel_count: usize, rate_hz: u32, callback_frames: usize) -> Vec<Signal> {
    let mut callback = AudioCallback::new(
        SharedRenderer::new(renderer, SessionClock::starting_at(Instant::now())),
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
fn what_a_slow_device_cannot_play_does_not_fold_down_into_what_it_can() {
    let level = |hz: f32| {
        let (renderer, mut handle, _) = Renderer::new(48_000, &Patch::new(&Settings::default()).unwrap());
        let tone = (0..48_000)
            .map(|at| [0.5 * (std::f64::consts::TAU * f64::from(hz) * f64::from(at) / 48_000.0).sin() as f32; 2]);
        handle.hand_over(Box::new(ClipPlayer::new(Arc::new(tone.collect()), 48_000)));
        heard(renderer, 2, 16_000, 160)[0].between(0.4, 0.9).rms()
    };
    assert!(level(3000.0) > 0.3 && level(10_000.0) < 1e-3 * level(3000.0));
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
    let health = Arc::new(Health::default());
    let start = Instant::now();
    let mut callback = AudioCallback::new(
        SharedRenderer::new(playing(48_000).0, SessionClock::starting_at(start)),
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

fn mock_device() -> Listed {
    Listed { name: "Mock".into(), id: String::new() }
}

impl Backend for Mock {
    fn open(
        &self,
        request: &Request,
        health: &Arc<Health>,
        _: &dyn Fn(usize, u32, u32) -> AudioCallback,
    ) -> Result<(Box<dyn Any + Send>, Listed)> {
        ensure!(*self.plugged_in.lock().unwrap(), "unplugged");
        self.opened.send((request.buffer_frames, health.clone()))?;
        health.callbacks.add(1);
        Ok((Box::new(()), mock_device()))
    }
}

#[test]
fn a_device_that_is_late_lost_mute_or_noisy_is_opened_again() {
    let plugged_in = Arc::new(Mutex::new(false));
    let (opened, streams) = unbounded();
    let (reporter, reports) = unbounded();
    let mock = Mock { plugged_in: plugged_in.clone(), opened };
    let speakers = Speakers::start(
        mock,
        playing(8000).0,
        SessionClock::starting_at(Instant::now()),
        Arc::default(),
        move |report| {
            let _ = reporter.send(report);
        },
    )
    .unwrap();
    speakers.choose("", 512);
    let next = |reports: &Receiver<Report>| reports.recv_timeout(EVENTUALLY).unwrap();
    assert_eq!(next(&reports), Report::Missing("unplugged".into()));
    *plugged_in.lock().unwrap() = true;

    let faults: [fn(&Health); 3] =
        [|health| health.over.store(true, Relaxed), |health| health.errors.add(10_000), |_stops_calling_back| {}];
    for fault in faults {
        assert_eq!(next(&reports), Report::Playing { device: mock_device(), buffer_frames: 512 });
        fault(&streams.recv_timeout(EVENTUALLY).unwrap().1);
        assert_eq!(next(&reports), Report::Missing("the sound device Mock has stopped".into()));
    }
    // When the default device changes, as macOS and Windows tell it, the new one is opened and nothing has stopped.
    assert_eq!(next(&reports), Report::Playing { device: mock_device(), buffer_frames: 512 });
    let (_, mut health) = streams.recv_timeout(EVENTUALLY).unwrap();
    for change in [cpal::ErrorKind::DeviceChanged, cpal::ErrorKind::StreamInvalidated] {
        super::device::note_fault(&cpal::Error::from(change), &health);
        assert!(health.over.load(Relaxed));
        health = streams.recv_timeout(EVENTUALLY).unwrap().1;
        assert_eq!(reports.try_recv().ok(), None);
    }
    let grown = (0..6000).find_map(|_| {
        health.callbacks.add(1);
        health.underruns.add(1);
        streams.recv_timeout(Duration::from_millis(10)).ok()
    });
    assert_eq!(grown.unwrap().0, 1024);
}

/// Time is simulated, so whatever else the machine does cannot matter.
#[test]
fn however_callbacks_and_frames_come_the_device_gets_every_sample_and_no_gap() {
    let patch = Patch::new(&Settings::of("default", &["voices.pluck=0"])).unwrap();
    for buffer_frames in [64, 256, 512, 1024, 4096] {
        let mut random = fastrand::Rng::with_seed(buffer_frames as u64);
        let mut mapper = Mapper::new(patch.mapping.clone());
        let (renderer, mut handle, mut tap) = Renderer::new(48_000, &patch);
        let start = Instant::now();
        let shared = SharedRenderer::new(renderer, SessionClock::starting_at(start));
        let mut callback = AudioCallback::new(shared, Arc::default(), Arc::default(), 2, 48_000, buffer_frames as u32);
        handle.start_tap();
        let mut heard: Vec<[f32; 2]> = Vec::new();
        let mut next_frame_s = 0.0;
        while heard.len() < 5 * 48_000 {
            let now_s = heard.len() as f64 / 48_000.0;
            while next_frame_s <= now_s {
                let mover = Mover::at(0.4 + 0.2 * random.f32(), 0.5 * random.f32());
                let cues = mapper.map(&Movers::of(next_frame_s, &[mover]));
                handle.play(&patch, FrameSound { cues, ..FrameSound::default() }, None);
                // Frames come in bursts, and after stalls of up to a third of a second.
                next_frame_s += random.f64().powi(4) / 3.0;
            }
            let mut out = vec![[9.0; 2]; random.usize(1..=2 * buffer_frames)];
            callback.fill(out.as_flattened_mut(), start + Duration::from_secs_f64(now_s), None, |sample| sample);
            heard.extend(out);
        }
        let mut recorded = Vec::new();
        while let Ok(chunk) = tap.pop() {
            assert_eq!(chunk.position, recorded.len() as u64);
            recorded.extend_from_slice(chunk.frames());
        }
        // The speakers fade in for a fifth of a second.
        assert!(heard[12_000..] == recorded[12_000..], "{buffer_frames}");
        let left = ears(&heard, 48_000)[0].between(0.25, 5.0);
        assert!(left.envelope(0.004).iter().all(|&level| level > 0.25 * left.rms()), "a gap at {buffer_frames}");
        assert!(!left.samples.array_windows().any(|pair| *pair == [0.0; 2]), "silence at {buffer_frames}");
    }
    assert_eq!(assert_no_alloc::violation_count(), 0);
}

/// Tells which block each note came in.
struct Witness {
    blocks: u64,
    notes: Producer<(u32, u64)>,
    retired: bool,
}

impl Instrument for Witness {
    fn cue(&mut self, _: &Patch, _: &[Cue]) {}

    fn play(&mut self, _: &Patch, note: &Note) {
        self.notes.push((note.cue.id, self.blocks)).unwrap();
    }

    fn add_block(&mut self, _: &Patch, _: &mut Stereo) {
        self.blocks += 1;
    }

    fn retire(&mut self, _: &Patch) {
        self.retired = true;
    }

    fn is_sounding(&self) -> bool {
        !self.retired
    }
}

#[test]
fn no_note_is_lost_in_a_flood_and_a_replaced_instrument_is_freed_by_the_handle() {
    let patch = Patch::new(&Settings::default()).unwrap();
    let (mut renderer, mut handle, _) = Renderer::new(48_000, &patch);
    let mut play_block = || assert_no_alloc::assert_no_alloc(|| renderer.play(&mut [[0.0; 2]; 64]));
    let (notes, mut witnessed) = RingBuffer::new(6000);
    handle.hand_over(Box::new(Witness { blocks: 0, notes, retired: false }));
    // Each comes with a state of its own, all before the audio thread has looked, and is due a block after the last.
    for id in 0..3000 {
        let note = Note { delay_s: (64 * id + 10) as f32 / 48_000.0, length_s: 0.1, cue: Cue { id, ..Cue::default() } };
        handle.play(&patch, FrameSound { notes: &[note], ..FrameSound::default() }, None);
    }
    for _ in 0..3000 {
        play_block();
        handle.play(&patch, FrameSound::default(), None);
    }
    let played: Vec<(u32, u64)> = std::iter::from_fn(|| witnessed.pop().ok()).collect();
    assert!(played == (0..3000).map(|id| (id, u64::from(id))).collect::<Vec<_>>());

    handle.hand_over(Box::new(ClipPlayer::new(Arc::default(), 48_000)));
    play_block();
    assert!(!witnessed.is_abandoned());
    handle.play(&patch, FrameSound::default(), None);
    assert!(witnessed.is_abandoned());
    assert_eq!(assert_no_alloc::violation_count(), 0);
}

#[test]
fn the_whole_picture_and_its_pips_are_played_without_allocating() {
    let mut patch = Patch::new(&Settings::default()).unwrap();
    let (mut renderer, mut handle, _) = Renderer::new(48_000, &patch);
    let grey = Glance::Whole(image::RgbImage::from_pixel(SCAN_COLUMNS as u32, SCAN_ROWS as u32, [200; 3].into()));
    let motion = Glance::Motion(vec![RowMotion { levels: 5.0, x: 0.3 }; SCAN_ROWS]);
    for (preset, glance) in [("scan", &grey), ("scan-colour", &grey), ("motiongram", &motion)] {
        patch = patch.changed_to(&Settings::of(preset, &[])).unwrap();
        let mut out = vec![[0.0; 2]; 4800];
        handle.pip([60, 64, 0, 0]);
        for _ in 0..25 {
            let sight = Sight::of(glance, &patch.settings().picture).map(Arc::new);
            handle.play(&patch, FrameSound { sight: sight.as_ref(), ..FrameSound::default() }, None);
            drop(sight);
            assert_no_alloc::assert_no_alloc(|| renderer.play(&mut out));
        }
        assert!(ears(&out, 48_000)[0].rms() > 0.005, "{preset}");
    }
    assert_eq!(assert_no_alloc::violation_count(), 0);
}
