//! Where one moving thing is, how it moves and what it looks like: a filter over its sightings.
//!
//! It knows no picture, and does not decide whether the thing is heard.

use glam::Vec2;

use super::course::Course;
use super::flow::Flow;
use super::looks::Looks;
use crate::base::units::{approach, lerp};
use crate::sensing::vision::grid::{Bounds, Towards};

/// The time constant with which the position is drawn to the outline's centre.
const POSITION_S: f32 = 0.06;
/// The time constant of velocity, size, mass and salience, which waver as cells at the outline come and go.
const SMOOTHING_S: f32 = 0.14;
/// The time constant of speed. Speed is heard, so it is smoothed least.
const SPEED_S: f32 = 0.05;
/// The time constant of coherence. It is smoothed most, since leaves may be coherent for a frame or two.
const COHERENCE_S: f32 = 0.3;
/// The decay time of the velocity of a thing that is out of sight.
const COASTING_S: f32 = 0.5;
/// The decay time of `vigour`, and so how long a thing goes on masking its neighbours after it has slowed.
const VIGOUR_DECAY_S: f32 = 1.5;
/// A thing that vanishes while slower than this has stopped, and has not gone behind something.
const STOPPED_CELLS_PER_S: f32 = 4.0;
/// From this speed on a thing leaves no trail, so its outline is as good a measure as its optical flow.
const BRISK_CELLS_PER_S: f32 = 64.0;
/// A sighting with less than this share of the thing's usual cells is only a part of it, and counts less.
const WHOLE_SHARE: f32 = 0.7;
/// A part that has stopped changing is weighted by this power of its share. Needed for `oncoming`, where the leading
/// edge of a creeping car is the last to change, and would draw the track forwards.
const STALE_PART_POWER: i32 = 8;
/// Optical flow is not trusted at this coherence, which chance explains, and is fully trusted at the second.
const CHANCE_COHERENCE: f32 = 0.15;
pub const TRUSTED_COHERENCE: f32 = 0.5;
/// Above this coherence a thing moves rigidly, as a vehicle does and no arm.
pub const RIGID_COHERENCE: f32 = 0.7;
/// With this much `Flow::stir` the step is too long for optical flow, and the outline's step is used. Needed for hands
/// at 6 frames a second.
const LEAP_STIR_CELLS: f32 = 0.9;
/// A step of the thing's own diagonal shortens the velocity's time constant this many times. Needed for `fast`.
const AGILITY_PER_SIZE: f32 = 8.0;
/// The time constant with which a thing in a group is drawn to its part of the group's blob. It is long, since that
/// part lies away from the others, and two who cross would bounce apart.
const GROUP_POSITION_S: f32 = 0.3;
/// The time constant with which a thing in a group is held to the group's outline. Needed for PETS, as are the cells a
/// second that each cell of that correction adds to the velocity.
const GROUP_OUTLINE_S: f32 = 0.2;
const GROUP_VELOCITY_GAIN_PER_S: f32 = 2.0;
/// A thing is independent once it has gone this many cells and this share of its diagonal with colours of its own...
const INDEPENDENT_CELLS: f32 = 1.5;
const INDEPENDENT_SIZES: f32 = 0.12;
/// ...and less shade and softness than this. Needed for the far walkers of PETS, whom the near ones would mask.
const INDEPENDENT_DOUBT: f32 = 0.25;
/// With this `Looks::likeness`, a thing that sets off where another stopped is surely the same one.
const SAME_LIKENESS: f32 = 0.5;
/// A thing that takes longer steps than this is not counted as soft, since its own speed may blur it.
const LONGEST_SOFT_STEP_CELLS: f32 = 2.0;

/// What one frame shows of a thing. Places and sizes are in cells.
#[derive(Clone, Copy)]
pub struct Sighting {
    /// The centre and the size of its outline.
    pub centre: Vec2,
    pub size: Vec2,
    /// The number of its moving cells.
    pub mass: f32,
    /// How far those cells stand out from the room on average, in thresholds.
    pub salience: f32,
    /// It changed in this very frame.
    pub is_fresh: bool,
    pub flow: Flow,
    pub looks: Looks,
}

/// All that is known of one moving thing. Places and sizes are in cells.
#[derive(Clone, Copy, Default)]
pub struct Estimate {
    pub position: Vec2,
    /// The position when it was last seen. `position` coasts on from there.
    pub last_seen_at: Vec2,
    pub size: Vec2,
    /// In cells a second.
    pub velocity: Vec2,
    /// In cells a second, turning and wriggling included.
    pub speed: f32,
    /// As in `Sighting` and `Flow`, smoothed.
    pub mass: f32,
    pub salience: f32,
    pub coherence: f32,
    pub looks: Looks,
    /// The peak of speed, weighted by mass and salience. It decays.
    pub vigour: f32,
    pub course: Course,
    /// It has travelled with colours of its own, so it is no limb, shadow or patch of light.
    pub is_independent: bool,
    /// The time since it was last seen, and since any of its cells changed.
    pub unseen_s: f32,
    pub still_s: f32,
    /// The total time for which it has been seen by itself, and the time for which it has now been in a group.
    pub alone_s: f32,
    pub grouped_s: f32,
    /// The number of frames in which it has moved.
    pub moves: u32,
}

impl Estimate {
    pub fn at(position: Vec2) -> Self {
        Self { position, ..Self::default() }
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::around(self.position, self.size)
    }

    pub fn predicted(&self, elapsed_s: f32) -> Bounds {
        Bounds::around(self.position + self.velocity * elapsed_s, self.size)
    }

    /// It keeps its shape and its course, as a vehicle does and no hand.
    pub fn is_steady(&self) -> bool {
        self.coherence > RIGID_COHERENCE && self.course.is_straight()
    }

    /// Whether `mass` cells are enough to be all of it.
    pub fn is_all_in(&self, mass: f32) -> bool {
        mass >= WHOLE_SHARE * self.mass
    }

    /// A frame in which it is seen by itself.
    pub fn update(&mut self, seen: &Sighting, elapsed_s: f32) {
        let flow = seen.flow;
        let gain = |time_constant_s: f32| approach(elapsed_s, time_constant_s).max(self.least_gain());
        let share = (seen.mass / (WHOLE_SHARE * self.mass)).min(1.0);
        let completeness = share.powi(if seen.is_fresh { 2 } else { STALE_PART_POWER });

        // Optical flow has no lag and little noise, but drifts. The outline's centre does not drift, but is noisy.
        let trust = trust_in(flow);
        let has_leapt = flow.stir > LEAP_STIR_CELLS && self.unseen_s == 0.0;
        let step = if has_leapt { (seen.centre - self.position).towards(flow.shift, trust) } else { flow.shift };
        // A slow thing's outline includes what it has just uncovered, so it corrects only with the distance gone.
        let slowness = trust * (1.0 - self.speed / BRISK_CELLS_PER_S).max(0.0).sqrt();
        let gain_by_distance = approach(step.length(), self.size.length()).max(self.least_gain());
        let has_reappeared = self.unseen_s > 0.0 && self.speed >= STOPPED_CELLS_PER_S;
        let position_gain =
            if has_reappeared { 1.0 } else { completeness * lerp(gain(POSITION_S), gain_by_distance, slowness) };
        let velocity_gain = gain(SMOOTHING_S / (1.0 + AGILITY_PER_SIZE * step.length() / self.size.length().max(1.0)));
        let smoothing_gain = gain(SMOOTHING_S);

        self.position = (self.position + step).towards(seen.centre, position_gain);
        self.velocity = self.velocity.towards(step / elapsed_s, velocity_gain);
        self.size = self.size.towards(seen.size, completeness * smoothing_gain);
        self.mass = lerp(self.mass, seen.mass, if seen.is_fresh { 1.0 } else { completeness } * smoothing_gain);
        // Light glides, so what has leapt incoherently is not light. Needed for hands at 6 frames a second.
        let is_fast = step.length() > LONGEST_SOFT_STEP_CELLS || (has_leapt && flow.coherence < TRUSTED_COHERENCE);
        let softness = if is_fast { 0.0 } else { seen.looks.softness };
        self.looks.learn(Looks { softness, ..seen.looks }, elapsed_s, self.least_gain(), completeness);
        self.alone_s += elapsed_s;
        self.grouped_s = 0.0;
        // Among leaves a leap would be to another leaf, so it counts as travel only for colours that the room lacks.
        let leap_weight = if has_leapt && self.looks.is_novel() { 1.0 - trust } else { 0.0 };
        let travel = (flow.shift * trust * trust).towards(step, leap_weight);
        self.note_movement(seen, step.length() / elapsed_s, travel, elapsed_s);
    }

    /// A frame in which it overlaps others. `seen` is the part of their blob that is nearest to it.
    pub fn update_in_group(&mut self, seen: &Sighting, elapsed_s: f32) {
        let predicted = self.position + self.velocity * elapsed_s;
        self.position = predicted.towards(seen.centre, approach(elapsed_s, GROUP_POSITION_S));
        self.grouped_s += elapsed_s;
        self.note_movement(seen, self.velocity.length(), seen.flow.shift * trust_in(seen.flow).powi(2), elapsed_s);
    }

    /// Corrects a thing in a group, whose outline says that the thing is `offset` further on.
    pub fn hold_to_group(&mut self, offset: Vec2, elapsed_s: f32) {
        let correction = offset * approach(elapsed_s, GROUP_OUTLINE_S);
        self.position += correction;
        self.velocity += correction * GROUP_VELOCITY_GAIN_PER_S;
    }

    /// A frame in which it is not seen. It may be behind something, so it goes on as it was heading.
    pub fn coast(&mut self, elapsed_s: f32) {
        if self.speed < STOPPED_CELLS_PER_S {
            self.velocity = Vec2::ZERO;
        }
        self.position += self.velocity * elapsed_s;
        self.velocity *= 1.0 - approach(elapsed_s, COASTING_S);
        self.age(elapsed_s);
    }

    pub fn age(&mut self, elapsed_s: f32) {
        self.unseen_s += elapsed_s;
        self.still_s += elapsed_s;
        self.course.age(elapsed_s);
        self.vigour *= 1.0 - approach(elapsed_s, VIGOUR_DECAY_S);
    }

    /// Takes over what an `earlier` estimate of the same thing had shown, so that it need not prove itself again.
    pub fn inherit(&mut self, earlier: &Self) {
        self.alone_s += earlier.alone_s;
        self.course.reach = self.course.reach.max(earlier.course.reach);
        if self.looks.likeness(earlier.looks) > SAME_LIKENESS {
            self.is_independent |= earlier.is_independent;
            self.course.furthest = self.course.furthest.max(earlier.course.furthest);
        }
    }

    /// The gain that makes the first few sightings a plain mean.
    fn least_gain(&self) -> f32 {
        1.0 / (self.moves + 1) as f32
    }

    fn note_movement(&mut self, seen: &Sighting, rigid_speed: f32, travel: Vec2, elapsed_s: f32) {
        let least_gain = self.least_gain();
        let gain = |time_constant_s: f32| approach(elapsed_s, time_constant_s).max(least_gain);
        self.speed = lerp(self.speed, rigid_speed.max(seen.flow.stir_speed(elapsed_s)), gain(SPEED_S));
        self.salience = lerp(self.salience, seen.salience, gain(SMOOTHING_S));
        self.age(elapsed_s);
        self.unseen_s = 0.0;
        self.last_seen_at = self.position;
        if seen.is_fresh {
            self.coherence = lerp(self.coherence, seen.flow.coherence, gain(COHERENCE_S));
            self.still_s = 0.0;
            self.moves = self.moves.saturating_add(1);
        }
        self.course.go(travel);
        self.is_independent |= self.looks.is_novel()
            && self.looks.shade.max(self.looks.softness) < INDEPENDENT_DOUBT
            && self.course.reach > INDEPENDENT_CELLS + INDEPENDENT_SIZES * self.size.length();
        self.vigour = self.vigour.max((self.mass * self.salience).sqrt() * self.speed);
    }
}

/// From 0 to 1.
fn trust_in(flow: Flow) -> f32 {
    ((flow.coherence - CHANCE_COHERENCE) / (TRUSTED_COHERENCE - CHANCE_COHERENCE)).clamp(0.0, 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    const FRAME_S: f32 = 1.0 / 30.0;

    fn sighting(centre: Vec2, shift: Vec2) -> Sighting {
        let flow = Flow { shift, coherence: 0.9, stir: shift.length().min(1.5) };
        Sighting {
            centre,
            size: Vec2::splat(12.0),
            mass: 90.0,
            salience: 5.0,
            is_fresh: true,
            flow,
            looks: Looks::default(),
        }
    }

    /// After a second at 30 cells a second along x, from the origin.
    fn walker() -> Estimate {
        let mut estimate = Estimate::at(Vec2::ZERO);
        for frame in 1..=30u8 {
            estimate.update(&sighting(Vec2::X * f32::from(frame), Vec2::X), FRAME_S);
        }
        estimate
    }

    #[test]
    fn a_ragged_outline_is_smoothed_without_lag() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut estimate = walker();
        for frame in 31..=120u8 {
            let truth = Vec2::X * f32::from(frame);
            let noise = Vec2::new(random.f32(), random.f32()) * 4.0 - 2.0;
            estimate.update(&sighting(truth + noise, Vec2::X), FRAME_S);
            assert!(estimate.position.distance(truth) < 1.0, "{frame}: {}", estimate.position);
        }
        assert!((estimate.speed - 30.0).abs() < 1.0 && estimate.is_steady());
    }

    #[test]
    fn a_step_too_long_for_optical_flow_is_taken_from_the_outline() {
        let mut estimate = walker();
        let flow = Flow { shift: Vec2::ZERO, coherence: 0.0, stir: 1.5 };
        estimate.update(&Sighting { flow, ..sighting(Vec2::new(30.0, 20.0), Vec2::ZERO) }, FRAME_S);
        assert!(estimate.position.distance(Vec2::new(30.0, 20.0)) < 0.1 && estimate.velocity.y > 400.0);
    }

    #[test]
    fn a_hidden_thing_goes_on_and_is_put_right_when_it_reappears() {
        let mut estimate = walker();
        for _ in 0..6 {
            estimate.coast(FRAME_S);
        }
        assert!((34.5..36.0).contains(&estimate.position.x) && estimate.last_seen_at.x < 30.1);
        estimate.update(&sighting(Vec2::new(40.0, 3.0), Vec2::X), FRAME_S);
        assert_eq!((estimate.position, estimate.unseen_s), (Vec2::new(40.0, 3.0), 0.0));
    }

    #[test]
    fn the_last_scrap_of_a_thing_that_stops_moves_neither_its_place_nor_its_size() {
        let mut estimate = walker();
        let edge =
            Sighting { size: Vec2::new(2.0, 8.0), mass: 12.0, is_fresh: false, ..sighting(Vec2::X * 36.0, Vec2::ZERO) };
        for _ in 0..6 {
            estimate.update(&edge, FRAME_S);
        }
        assert!((estimate.position.x - 30.0).abs() < 0.1 && estimate.size.x > 11.9 && estimate.speed < 1.0);
    }

    #[test]
    fn a_thing_in_a_group_keeps_its_heading() {
        let mut estimate = walker();
        for _ in 0..9 {
            estimate.update_in_group(&sighting(Vec2::X * 28.0, -Vec2::X), FRAME_S);
        }
        // It set out from 30, and the group's blob is behind that and flows backwards.
        assert!(estimate.position.x > 33.0 && estimate.velocity.x > 29.0, "{}", estimate.position);
    }
}
