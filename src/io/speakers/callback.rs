//! The one entry to the audio callback: it fits the renderer's sound to a device's format, and notices lateness.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender, bounded};

use super::Renderer;
use super::resampler::Resampler;
use crate::base::session_clock::SessionClock;
use crate::base::stats::{Counter, Stats};
use crate::sound::synth::BLOCK_FRAMES;

/// A stream's first callbacks are irregular, and say nothing of its health.
const SETTLING: Duration = Duration::from_millis(300);

/// The renderer, passed between the devices and the clock. Nobody ever waits for it, and
/// it is never lost with a device that hangs.
#[derive(Clone)]
pub struct SharedRenderer {
    home: Sender<Box<Renderer>>,
    waiting: Receiver<Box<Renderer>>,
    pub clock: SessionClock,
    rate_hz: u32,
    /// Microseconds on that clock until which the device counts as alive.
    device_until_us: Arc<AtomicU64>,
}

impl SharedRenderer {
    pub fn new(renderer: Renderer, clock: SessionClock) -> Self {
        let (home, waiting) = bounded(1);
        let rate_hz = renderer.rate_hz();
        let _ = home.try_send(Box::new(renderer));
        Self { home, waiting, clock, rate_hz, device_until_us: Arc::default() }
    }

    /// `None` if another thread has it.
    pub fn with<T>(&self, work: impl FnOnce(&mut Renderer) -> T) -> Option<T> {
        let mut renderer = self.waiting.try_recv().ok()?;
        let result = work(&mut renderer);
        let _ = self.home.try_send(renderer);
        Some(result)
    }

    pub fn device_is_alive(&self) -> bool {
        (self.clock.now().as_micros() as u64) < self.device_until_us.load(Relaxed)
    }
}

/// What a stream's callbacks tell the supervisor. Counting is all that they do, so a flood of errors costs nothing.
#[derive(Default)]
pub struct Health {
    pub callbacks: Counter,
    pub underruns: Counter,
    pub errors: Counter,
    /// The stream has ended, or has been given up.
    pub over: AtomicBool,
    /// It has ended only because the sound now goes to another device.
    pub has_changed: AtomicBool,
}

/// What one stream of one device calls for its samples.
pub struct AudioCallback {
    shared: SharedRenderer,
    health: Arc<Health>,
    stats: Arc<Stats>,
    channels: usize,
    rate_hz: u32,
    /// The time that the device has in hand, at most: two of its buffers.
    reserve: Duration,
    first_and_last: Option<(Instant, Instant)>,
    resampler: Option<Resampler>,
}

impl AudioCallback {
    pub fn new(
        shared: SharedRenderer,
        health: Arc<Health>,
        stats: Arc<Stats>,
        channels: usize,
        rate_hz: u32,
        buffer_frames: u32,
    ) -> Self {
        let reserve = Duration::from_secs_f64(2.0 * f64::from(buffer_frames) / f64::from(rate_hz));
        Self {
            resampler: Resampler::new(shared.rate_hz, rate_hz),
            shared,
            health,
            stats,
            channels,
            rate_hz,
            reserve,
            first_and_last: None,
        }
    }

    /// `device_latency` is the time until the first of these samples is heard.
    pub fn fill<T: Copy>(
        &mut self,
        out: &mut [T],
        now: Instant,
        device_latency: Option<Duration>,
        convert: impl Fn(f32) -> T,
    ) {
        // This traps allocation wherever the tests' allocator is installed.
        assert_no_alloc::assert_no_alloc(|| {
            out.fill(convert(0.0));
            if self.health.over.load(Relaxed) {
                return;
            }
            fundsp::denormal::prevent_denormals();
            self.watch_timing(now, out.len() / self.channels);
            let Self { shared, resampler, channels, stats, .. } = self;
            shared.with(|renderer| {
                renderer.begin(shared.clock.time_at(now).as_secs_f64());
                for samples in out.chunks_mut(BLOCK_FRAMES * *channels) {
                    let frames = &mut [[0.0; 2]; BLOCK_FRAMES][..samples.len() / *channels];
                    match resampler {
                        Some(resampler) => resampler.play(renderer, frames),
                        None => renderer.play(frames),
                    }
                    for (samples, &mut [left, right]) in samples.chunks_exact_mut(*channels).zip(frames) {
                        match samples {
                            [mono] => *mono = convert(0.5 * (left + right)),
                            _ => samples[..2].copy_from_slice(&[convert(left), convert(right)]),
                        }
                    }
                }
                if let Some(received) = renderer.take_unheard() {
                    stats.latency.add(received.elapsed());
                }
            });
            if let Some(latency) = device_latency {
                self.stats.device_latency.add(latency);
            }
        });
    }

    /// PulseAudio reports no underruns, so they are judged by the time between callbacks.
    fn watch_timing(&mut self, now: Instant, frames: usize) {
        let (first, last) = self.first_and_last.unwrap_or((now, now));
        self.first_and_last = Some((first, now));
        if last - first > SETTLING && now - last > self.reserve {
            self.health.underruns.add(1);
        }
        // A device may work in larger pieces than it was asked to. Its first callback fills all that it has.
        let piece = Duration::from_secs_f64(frames as f64 / f64::from(self.rate_hz));
        let tolerance = if now == first { 1.0 } else { 1.05 };
        self.reserve = self.reserve.max(piece.mul_f32(tolerance));
        self.health.callbacks.add(1);
        let until = self.shared.clock.time_at(now) + 2 * self.reserve + Duration::from_millis(150);
        self.shared.device_until_us.store(until.as_micros() as u64, Relaxed);
    }
}
