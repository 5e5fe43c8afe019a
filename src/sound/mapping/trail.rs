//! What one voice remembers from frame to frame, and how that turns a mover into a place and an amplitude.

use glam::Vec2;

use super::gesture::Steering;
use super::rest::Rest;
use super::role::Role;
use super::steady::Steady;
use super::{Aim, motion_within};
use crate::base::mover::{Mover, motion_of_speed, speed_of_motion};
use crate::settings::{Reach, World};

/// In a world, the least movement while `mapping.steady_hz` is on. What the filter leaves of a tremor is smaller.
const STEADIED_LEAST: f32 = 0.025;
/// The amplitude of a note that a route plays: that of a moderate movement.
const PRESS_AMPLITUDE: f32 = 0.5;
/// A signal that crosses its route's range is as loud as a hand that crosses this share of the picture's width.
const WIDTHS_A_RANGE: f32 = 0.75;

/// A path's two filters against tremor.
#[derive(Clone, Copy)]
struct Filters {
    steady: Steady,
    rest: Option<Rest>,
}

impl Filters {
    /// `to_shares` takes a place to its range.
    fn after(
        last: Option<Self>,
        raw: [f32; 2],
        to_shares: impl Fn([f32; 2]) -> Vec2,
        (steady_hz, least): (f32, f32),
        elapsed_s: f32,
    ) -> Self {
        let steady = match last {
            Some(last) if steady_hz > 0.0 => last.steady.next(raw, elapsed_s, steady_hz),
            _ => Steady::at(raw),
        };
        let rest = (least > 0.0).then(|| {
            let place = to_shares(steady.place);
            let mut rest = last.and_then(|last| last.rest).unwrap_or(Rest::at(place));
            rest.advance(place, to_shares(raw), least, elapsed_s);
            rest
        });
        Self { steady, rest }
    }
}

#[derive(Clone, Copy, Default)]
pub struct Trail {
    path: Option<Filters>,
    /// Those of the signal that is routed to pitch.
    pitch: Option<Filters>,
    /// The shares and the greatest amplitude of the note that `hold` keeps.
    held: Option<([f32; 2], f32)>,
    /// Whether it moved in the last frame, by more than a tremor.
    pub is_moving: bool,
}

impl Trail {
    pub fn advance(
        &mut self,
        mover: &Mover,
        aspect: f32,
        role: Role,
        steering: &Steering,
        settings: &Reach,
        elapsed_s: f32,
    ) -> Aim {
        let (range, steady_hz) = (role.range, settings.steady_hz);
        let is_steadied = steady_hz > 0.0 && role.world != World::None;
        let least = settings.least_movement.max(if is_steadied { STEADIED_LEAST } else { 0.0 });
        let to_shares =
            |[x, y]: [f32; 2]| Vec2::new((x - range.left) / range.width(), (y - range.top) / range.height());
        let path = Filters::after(self.path, [mover.x, mover.y], to_shares, (steady_hz, least), elapsed_s);
        self.path = Some(path);
        let mut shares = range.shares(path.steady.place);
        let mut amplitude = motion_within(mover, range, aspect);
        if let Some(rest) = path.rest {
            shares = rest.place.clamp(Vec2::ZERO, Vec2::ONE).into();
            amplitude = motion_of_speed(speed_of_motion(amplitude) * rest.share_of_speed());
        }

        let limits = (steady_hz, least.max(steering.pitch_noise));
        self.pitch =
            steering.pitch.map(|share| Filters::after(self.pitch, [0.0, share], Vec2::from, limits, elapsed_s));
        if let Some(Filters { steady, rest }) = self.pitch {
            shares[1] = 1.0 - rest.filter(|_| least > 0.0).map_or(steady.place[1], |rest| rest.place.y);
            if let Some(rest) = rest.filter(|_| !steering.doubles) {
                amplitude = amplitude.max(motion_of_speed(WIDTHS_A_RANGE * rest.speed()));
            }
        }

        self.is_moving = amplitude > 0.0;
        if steering.is_pressed {
            amplitude = amplitude.max(PRESS_AMPLITUDE);
        }
        if !steering.is_held {
            self.held = None;
        } else if amplitude > 0.0 || role.world == World::Solo || self.held.is_some() {
            self.is_moving &= self.held.is_none();
            let (held_shares, most) = self.held.get_or_insert((shares, amplitude));
            *most = most.max(amplitude);
            (shares, amplitude) = (*held_shares, *most);
        }
        // With a button, the volume says only how loud its notes are.
        let is_sustained = steering.is_sustained && !steering.has_a_button;
        if let Some(volume) = steering.volume.filter(|_| amplitude > 0.0 || is_sustained) {
            amplitude = volume;
        }
        if steering.is_muted {
            (amplitude, self.is_moving) = (0.0, false);
        }
        Aim { steadied: path.steady.place, shares, is_routed: steering.pitch.is_some(), amplitude }
    }
}
