//! Choosing a player by a click on the picture.

use egui::{Align2, CursorIcon, Rect, Sense, Stroke, StrokeKind, Ui, Vec2, WidgetInfo, WidgetType, vec2};

use super::who::Who;
use crate::session::live::Status;
use crate::settings::Settings;
use crate::ui::window::wording::sentence;
use crate::ui::window::{areas, stage, switch_input, theme, worlds};

/// A hand that is not quite still must be easy to hit.
const REACH: f32 = 38.0;

/// Gives whoever was clicked. While the sheet `is_open` all are marked, and a whole person can be clicked too.
pub fn draw(
    ui: &Ui,
    picture: Rect,
    settings: &Settings,
    status: &Status,
    is_open: bool,
    chosen: Option<Who>,
) -> Option<Who> {
    if !is_open && switch_input::is_the_mouse_a_switch(settings) {
        return None;
    }
    let place = |[x, y]: [f32; 2]| picture.lerp_inside(vec2(x, y));
    let people = status.people.heard().filter(|_| is_open && settings.tracking.people > 1).map(|mark| {
        let [left, top, right, bottom] = mark.bounds;
        let who = Who { person: mark.somebody.person, part: None };
        (who, Rect::from_two_pos(place([left, top]), place([right, bottom])).intersect(picture))
    });
    let parts = status.scene.markers.iter().filter(|marker| marker.is_seen).filter_map(|marker| {
        let around = Rect::from_center_size(place([marker.mover.x, marker.mover.y]), Vec2::splat(2.0 * REACH));
        Some((Who::pointed_at(marker.mover.body?, settings, status), around))
    });
    // Of hands that are close together, the pointer means the nearer.
    let aimed_at = ui.ctx().pointer_latest_pos().filter(|_| ui.rect_contains_pointer(picture)).and_then(|pointer| {
        let under = parts.clone().filter(|(_, area)| area.contains(pointer));
        under.min_by_key(|(_, area)| area.center().distance_sq(pointer) as u32).map(|(who, _)| who)
    });
    let painter = ui.painter().with_clip_rect(picture);
    let mut clicked = None;
    for (who, area) in people.chain(parts) {
        // The keyboard has the sheet's list.
        let response = ui.interact(area.intersect(picture), ui.id().with(("player", who.title())), Sense::CLICK);
        response
            .widget_info(|| WidgetInfo::labeled(WidgetType::Button, true, format!("The sound of: {}", who.title())));
        let is_lit =
            aimed_at.map_or(response.hovered(), |aimed_at| aimed_at == who) || (is_open && chosen == Some(who));
        if is_open || is_lit {
            let (width, ink) = if is_lit { (3.5, theme::ACCENT) } else { (1.5, theme::TEXT) };
            painter.rect_stroke(area, REACH, Stroke::new(width, ink), StrokeKind::Inside);
            let below = area.center_bottom() + vec2(0.0, if who.part.is_some() { 10.0 } else { -40.0 });
            stage::caption(ui, picture, below, Align2::CENTER_TOP, &label(who, settings, is_open), 14.0, ink);
        }
        let is_by_mouse = response.clicked_by(egui::PointerButton::Primary);
        if response.on_hover_cursor(CursorIcon::PointingHand).clicked() {
            clicked = aimed_at.filter(|_| is_by_mouse).or(Some(who));
        }
    }
    if let Some(range) = chosen.filter(|_| is_open).and_then(|who| who.player_in(settings)?.range) {
        painter.rect_stroke(areas::on_screen(picture, range), 4.0, Stroke::new(2.0, theme::ACCENT), StrokeKind::Inside);
    }
    clicked
}

fn label(who: Who, settings: &Settings, is_open: bool) -> String {
    let own = who.player_in(settings).and_then(|player| {
        let instrument = player.instrument.map(|program| sentence(program.name()));
        instrument.or(player.world.map(|world| worlds::title_of(world).into()))
    });
    match own {
        Some(sound) => format!("{}: {sound}", who.title()),
        None if is_open => who.title(),
        None => format!("{}: click for its own sound", who.title()),
    }
}
