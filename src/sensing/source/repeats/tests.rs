use anyhow::Result;

use super::{DistinctFrames, EveryFrame};
use crate::base::mover::{Mover, Movers};
use crate::sensing::source::{Frame, Plane, Range, Video};

const WIDTH: usize = 320;
const HEIGHT: usize = 24;
const BAR_PX: f64 = 24.0;

/// A pale bar before a dark wall.
struct Film {
    frames_per_s: f64,
    /// The bar's left edge in each frame, in pixels.
    places: Vec<f64>,
    /// Each frame has noise of its own of up to this many levels, as if it were coded with loss.
    noise: u8,
    random: fastrand::Rng,
    given: usize,
    pixels: Vec<u8>,
}

impl Film {
    fn new(frames_per_s: f64, noise: u8, place_at: impl FnMut(f64) -> f64) -> Box<Self> {
        let places = (0..(4.0 * frames_per_s) as u32).map(|at| f64::from(at) / frames_per_s).map(place_at).collect();
        Box::new(Self {
            frames_per_s,
            places,
            noise,
            random: fastrand::Rng::with_seed(3),
            given: 0,
            pixels: Vec::new(),
        })
    }
}

impl Video for Film {
    fn next_frame(&mut self) -> Result<Option<Frame<'_>>> {
        let Some(&left) = self.places.get(self.given) else { return Ok(None) };
        let cover = |x: f64| (x + 1.0 - left).min(left + BAR_PX - x).clamp(0.0, 1.0);
        let pixel = |at: usize| (60.0 + 120.0 * cover((at % WIDTH) as f64)) as u8 + self.random.u8(..=self.noise);
        self.pixels = (0..WIDTH * HEIGHT).map(pixel).collect();
        let time_s = self.given as f64 / self.frames_per_s;
        self.given += 1;
        Ok(Some(Frame::new(time_s, Plane::packed(&self.pixels, (WIDTH, HEIGHT))?, None, Range::Full)))
    }

    fn duration_s(&self) -> Option<f64> {
        None
    }

    fn frames_per_s(&self) -> f64 {
        self.frames_per_s
    }
}

/// A minimum-jerk reach of 260 pixels, from 1 to 3 s.
fn reach(time_s: f64) -> f64 {
    let share = ((time_s - 1.0) / 2.0).clamp(0.0, 1.0);
    10.0 + 260.0 * share.powi(3) * (10.0 - 15.0 * share + 6.0 * share * share)
}

fn taken_at(camera_per_s: f64) -> impl Fn(f64) -> f64 {
    move |time_s| reach((time_s * camera_per_s + 1e-6).floor() / camera_per_s)
}

fn centre_px(frame: &Frame) -> f64 {
    let weights = || frame.luma.row(0).iter().map(|&level| f64::from(level.saturating_sub(68)));
    weights().zip(0..).map(|(weight, x)| weight * f64::from(x)).sum::<f64>() / weights().sum::<f64>()
}

/// Each frame's time, and the bar's place.
fn track(film: Box<Film>) -> Vec<(f64, f64)> {
    let mut frames = EveryFrame::new(film);
    let follow = |frame: &Frame| {
        let mover = Mover::at((centre_px(frame) / WIDTH as f64) as f32, 0.5);
        Ok((Movers::of(crate::base::units::rounded(frame.time_s, 6), &[mover]), ()))
    };
    let rows = std::iter::from_fn(|| frames.next(follow).unwrap());
    rows.map(|(movers, ())| (movers.time_s, f64::from(movers.list[0].x) * WIDTH as f64)).collect()
}

/// In the reach's middle second, as a share of the true speed.
fn worst_speed_error(track: &[(f64, f64)], from_s: f64) -> f64 {
    let error = |[(from_s, from), (to_s, to)]: &[(f64, f64); 2]| (to - from) / (reach(*to_s) - reach(*from_s)) - 1.0;
    let middle = track.array_windows::<2>().filter(|[(time_s, _), _]| (from_s..2.5).contains(time_s));
    middle.map(error).map(f64::abs).reduce(f64::max).unwrap()
}

fn distinct(film: Box<Film>, reads_ahead: bool) -> Vec<(f64, f64)> {
    let mut video = DistinctFrames::new(film, reads_ahead);
    std::iter::from_fn(|| video.next_frame().unwrap().map(|frame| (frame.time_s, centre_px(&frame)))).collect()
}

#[test]
fn a_slower_cameras_reach_has_its_true_speed_in_every_frame_of_the_film() {
    for (camera, film) in [(25.0, 30.0), (24.0, 30.0), (20.0, 30.0), (15.0, 30.0), (30.0, 60.0), (25.0, 60.0)] {
        for noise in [0, 6] {
            let track = track(Film::new(film, noise, taken_at(camera)));
            assert_eq!(track.len(), 4 * film as usize);
            assert!((0..).zip(&track).all(|(at, (time_s, _))| (time_s - f64::from(at) / film).abs() < 1e-6));
            let error = worst_speed_error(&track, 1.5);
            assert!(error < 0.15, "{camera} in {film}, noise {noise}: {error}");
        }
    }
}

#[test]
fn repeats_that_stand_in_for_lost_frames_leave_the_others_at_their_times() {
    let mut random = fastrand::Rng::with_seed(5);
    let patterns: [Vec<bool>; 3] = [
        (0..120).map(|at| at % 6 == 5).collect(),
        (0..120).map(|_| random.f32() < 0.2).collect(),
        (0..120).map(|at| at == 60).collect(),
    ];
    for (pattern, lost) in patterns.into_iter().enumerate() {
        let (mut lost, mut shown) = (lost.into_iter(), reach(0.0));
        let film = Film::new(30.0, 0, |time_s| {
            if lost.next() == Some(false) {
                shown = reach(time_s);
            }
            shown
        });
        let error = worst_speed_error(&track(film), 1.5);
        assert!(error < 0.15, "pattern {pattern}: {error}");
    }
}

#[test]
fn a_live_source_is_rid_of_its_repeats_once_two_have_been_seen() {
    for (camera, film) in [(25.0, 30.0), (15.0, 30.0)] {
        let error = worst_speed_error(&distinct(Film::new(film, 0, taken_at(camera)), false), 1.9);
        assert!(error < 0.25, "{camera} in {film}: {error}");
    }
}

#[test]
fn rests_bounces_stillness_and_whole_pixels_are_no_repeats() {
    let paths: [fn(f64) -> f64; 6] = [
        reach,
        |_| 100.0,
        |time_s| (20.0 + 12.0 * time_s).floor(),
        |time_s| 2.0 * (reach(time_s) / 2.0).floor(),
        // It turns midway between two frames, which are then the same.
        |time_s| 20.0 + 300.0 * ((time_s + 1.0 / 60.0) % 1.0 - 0.5).abs(),
        |time_s| 20.0 + 60.0 * time_s.floor() + 120.0 * time_s.fract().min(0.5),
    ];
    for (number, path) in paths.into_iter().enumerate() {
        for (noise, reads_ahead) in [(0, true), (6, true), (0, false)] {
            let times = distinct(Film::new(30.0, noise, path), reads_ahead).into_iter().map(|(time_s, _)| time_s);
            assert!(times.eq((0..120).map(|at| f64::from(at) / 30.0)), "path {number}, noise {noise}, {reads_ahead}");
        }
    }
}
