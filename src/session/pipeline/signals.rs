//! The signals that follow from a frame's movers, and so are there for any track.

use crate::base::mover::Movers;
use crate::base::signal::{Measure, Reading};

/// Afterwards the frame has readings for each person who has a mover, in the order of their numbers. With nobody, it
/// has one set without a person. What is known already stays as it is.
pub fn complete(movers: &mut Movers) {
    movers.give_everybody_readings();
    let Movers { list, signals, .. } = movers;
    signals.sort_by_key(|readings| readings.person);
    for readings in signals {
        let person = readings.person;
        let own = || list.iter().filter(|mover| mover.body.is_none_or(|body| Some(body.person) == person));
        let stillness: f32 = own().map(|mover| 1.0 - mover.motion).product();
        if readings[Measure::Activity].known().is_none() {
            readings.set(Measure::Activity, Reading::Known(1.0 - stillness));
        }
        for (mover, body) in own().filter_map(|mover| Some((mover, mover.body?))) {
            body.give_angles(readings);
            let Some(side) = body.part.hand_side() else { continue };
            for (measure, value) in
                [(Measure::HandX, mover.x), (Measure::HandY, mover.y), (Measure::HandMotion, mover.motion)]
            {
                if readings[measure.on(side)].known().is_none() {
                    readings.set(measure.on(side), Reading::Known(value));
                }
            }
        }
    }
}
