//! Shake, in pictures whose displacement is known.

use glam::{Vec2, Vec3};

use super::*;
use crate::sensing::source::scenes::mottle;
use crate::sensing::source::{Frame, Plane, Range};
use crate::sensing::vision::Tracker;
use crate::sensing::vision::grid_frame::GridFrame;
use crate::settings::Settings;

const SIZE: (usize, usize) = (320, 240);

/// Patches with sharp edges, from 0 to 1, at a place in cells.
fn patches(place: Vec2) -> f32 {
    0.5 + 0.3 * (8.0 * mottle(place.x / 37.0, place.y / 29.0)).tanh()
}

fn film(level_at: impl Fn(Vec2) -> f32) -> Vec<u8> {
    let grid = Grid::for_picture(SIZE.0, SIZE.1);
    let place = |at: usize| (Vec2::new((at % SIZE.0) as f32, (at / SIZE.0) as f32) + 0.5) / grid.factor as f32;
    (0..SIZE.0 * SIZE.1).map(|at| (255.0 * level_at(place(at)) + 0.5) as u8).collect()
}

fn frame(bytes: &[u8], time_s: f64) -> Frame<'_> {
    Frame::new(time_s, Plane::packed(bytes, SIZE).unwrap(), None, Range::Full)
}

fn measured(first: &[u8], second: &[u8]) -> Sway {
    let grid = Grid::for_picture(SIZE.0, SIZE.1);
    let detail = |bytes: &[u8]| {
        let mut cells = GridFrame::new(grid);
        let mut detail = BandpassedFrame::new(grid);
        cells.read(&frame(bytes, 0.0));
        detail.read(&cells);
        detail
    };
    Shake::new(&detail(first), grid, 0.0).measure(&detail(second), 0.03)
}

fn any_sway(random: &mut fastrand::Rng, most_cells: f32) -> Sway {
    let mut terms = || Vec3::from_array([1.0, 0.1, 0.1].map(|share| share * most_cells * (2.0 * random.f32() - 1.0)));
    Sway { right: terms(), down: terms() }
}

#[test]
fn a_sway_is_measured_to_a_tenth_of_a_cell_past_somebody_who_moves_otherwise() {
    let grid = Grid::for_picture(SIZE.0, SIZE.1);
    let mut random = fastrand::Rng::with_seed(3);
    let is_person = |place: Vec2| (60.0..100.0).contains(&place.x) && place.y > 40.0;
    let first = film(patches);
    for _ in 0..12 {
        let sway = any_sway(&mut random, 3.0);
        let second = film(|place| patches(place - sway.at(grid, place) + if is_person(place) { 2.5 } else { 0.0 }));
        let error = (measured(&first, &second) - sway).reach();
        assert!(error.max_element() < 0.1, "{error} at {} {}", sway.right, sway.down);
    }
}

#[test]
fn somebody_large_is_not_taken_for_the_camera_before_a_busy_or_a_blank_wall() {
    let busy: fn(Vec2) -> f32 = |place| patches(place + 500.0);
    for (wall, half_width) in [(busy, 55.0), (|_| 0.5, 35.0)] {
        let at = |x: f32| {
            film(|place| if (place.x - x).abs() < half_width { patches(place - Vec2::X * x) } else { wall(place) })
        };
        assert!(measured(&at(80.0), &at(80.8)) == Sway::default(), "{half_width}");
    }
}

#[test]
fn steadying_by_nothing_changes_no_cell_and_by_whole_cells_shifts_them() {
    let mut random = fastrand::Rng::with_seed(4);
    for _ in 0..20 {
        let (width, height) = (random.usize(1..900), random.usize(1..700));
        let step = random.usize(1..=3);
        let mut bytes = vec![0; width * step * height];
        random.fill(&mut bytes);
        let plane = |size| Plane::new(&bytes, size, width * step, step).unwrap();
        let half = plane((width.div_ceil(2), height.div_ceil(2)));
        let frame = Frame::new(0.0, plane((width, height)), Some([half; 2]), Range::Limited);
        let grid = Grid::for_picture(width, height);
        let [mut plain, mut steadied] = [(); 2].map(|()| GridFrame::new(grid));
        plain.read(&frame);
        steadied.read(&frame);
        let agree = |a: &[f32], b: &[f32]| a.iter().zip(b).all(|(a, b)| (a - b).abs() < 0.01);

        read_steadied(&frame, Sway::default(), &mut steadied);
        assert!((0..3).all(|plane| agree(&plain.planes[plane], &steadied.planes[plane])), "{width}x{height}");
        read_steadied(&frame, Sway::shift(Vec2::Y), &mut steadied);
        assert!(agree(&plain.planes[0][grid.width..], &steadied.planes[0]), "{width}x{height}");
        read_steadied(&frame, any_sway(&mut random, 1000.0), &mut steadied);
        assert!(steadied.planes[0].iter().all(|level| (-20.0..280.0).contains(level)));
    }
}

#[test]
fn a_shaken_room_with_blinds_is_silent_even_when_turned_and_a_mover_in_it_is_followed() {
    let grid = Grid::for_picture(SIZE.0, SIZE.1);
    let room =
        |place: Vec2| if place.y < 30.0 { 0.5 + 0.2 * (2.6 * place.y).sin() } else { 0.5 + 0.2 * patches(place) };
    let mut random = fastrand::Rng::with_seed(5);
    let mut tracker = Tracker::new(&Settings::default().tracking, false);
    for at in 0..100u8 {
        // It is pointed elsewhere between frames 30 and 40, and a disc comes at frame 60.
        let turned = Vec2::X * 1.5 * f32::from(at.clamp(30, 40) - 30);
        let disc = Vec2::new(40.0 + 2.0 * f32::from(at.saturating_sub(60)), 70.0);
        let sway = any_sway(&mut random, 1.4);
        let bytes = film(|shaken| {
            let place = shaken - sway.at(grid, shaken);
            if at >= 60 && place.distance(disc) < 9.0 { 0.02 } else { room(place + turned) }
        });
        let movers = tracker.track(&frame(&bytes, f64::from(at) / 30.0)).unwrap().list;
        if at < 60 {
            assert!(movers.is_empty(), "{at}: {movers:?}");
        } else if at > 66 {
            assert!(movers.len() == 1, "{at}: {movers:?}");
            assert!((Vec2::new(movers[0].x, movers[0].y) * grid.extent).distance(disc) < 4.0, "{at}: {movers:?}");
        }
    }
}
