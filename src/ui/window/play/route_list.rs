//! Adding a route to the settings, and what the window calls its two ends.

use crate::base::signal::{Need, Signal};
use crate::session::live::Controls;
use crate::settings::{MAX_ROUTES, Route, Target};
use crate::ui::window::following;

/// Each with its button's label. A MIDI controller's button follows them.
pub const TARGETS: [(Target, &str); 8] = [
    (Target::Pitch, "Pitch"),
    (Target::Volume, "Loudness"),
    (Target::Brightness, "Brightness"),
    (Target::Play, "Play a note"),
    (Target::Hold, "Hold the note"),
    (Target::Mute, "Silence"),
    (Target::Vibrato, "Vibrato"),
    (Target::Room, "Room"),
];

pub fn label_of(target: Target) -> String {
    let named = TARGETS.iter().find(|(known, _)| *known == target);
    named.map_or_else(|| format!("MIDI {}", target.to_string().to_uppercase()), |(_, label)| (*label).into())
}

/// Without the letters of the axes.
pub fn title_of(signal: Signal) -> String {
    signal.label().replace("hand x", "hand across").replace("hand y", "hand height")
}

/// It takes the place of an earlier route to its target. Several signals can share a target that is on or off.
pub fn add(controls: &mut Controls, route: Route) {
    let routes = &mut controls.settings.mapping.routes;
    routes.retain(|old| {
        (old.to, old.person, old.part) != (route.to, route.person, route.part)
            || (route.to.is_a_switch() && old.from != route.from)
    });
    if routes.len() >= MAX_ROUTES {
        return controls.tell(format!("there can be no more than {MAX_ROUTES} routes; remove one first"));
    }
    routes.push(route);
    if route.from.measure.need() != Need::Nothing {
        following::follow_the_body(&mut controls.settings.tracking);
    }
    controls.tell(format!(
        "\u{201c}{}\u{201d} now follows {}",
        label_of(route.to),
        title_of(route.from).to_lowercase()
    ));
}
