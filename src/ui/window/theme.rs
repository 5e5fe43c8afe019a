//! Colours, type and spacing.

use egui::{Color32, CornerRadius, FontId, Stroke, TextStyle, vec2};

pub const BACKDROP: Color32 = Color32::from_rgb(13, 16, 21);
pub const PANEL: Color32 = Color32::from_rgb(23, 27, 35);
pub const CONTROL: Color32 = Color32::from_rgb(42, 49, 62);
pub const TEXT: Color32 = Color32::from_rgb(230, 234, 240);
pub const FAINT: Color32 = Color32::from_rgb(150, 160, 176);
pub const ACCENT: Color32 = Color32::from_rgb(86, 214, 190);
pub const ACCENT_FILL: Color32 = Color32::from_rgb(30, 112, 102);
pub const WARNING: Color32 = Color32::from_rgb(255, 200, 100);
pub const MISS: Color32 = Color32::from_rgb(255, 130, 120);
pub const RECORDING: Color32 = Color32::from_rgb(196, 48, 60);
pub const PLATE: Color32 = Color32::from_black_alpha(crate::session::view::PLATE_OPACITY);

pub fn install(context: &egui::Context) {
    context.set_theme(egui::Theme::Dark);
    context.all_styles_mut(|style| {
        for (role, size) in
            [(TextStyle::Heading, 22.0), (TextStyle::Body, 14.5), (TextStyle::Button, 14.5), (TextStyle::Small, 12.0)]
        {
            style.text_styles.insert(role, FontId::proportional(size));
        }
        style.interaction.selectable_labels = false;
        let spacing = &mut style.spacing;
        spacing.item_spacing = vec2(8.0, 6.0);
        spacing.button_padding = vec2(9.0, 4.0);
        spacing.interact_size = vec2(46.0, 25.0);
        spacing.slider_rail_height = 5.0;
        spacing.combo_height = 420.0;
        spacing.icon_width = 16.0;
        let visuals = &mut style.visuals;
        visuals.panel_fill = PANEL;
        visuals.window_fill = PANEL;
        visuals.extreme_bg_color = BACKDROP;
        visuals.weak_text_color = Some(FAINT);
        visuals.slider_trailing_fill = true;
        visuals.indent_has_left_vline = false;
        visuals.selection.bg_fill = ACCENT_FILL;
        visuals.selection.stroke = Stroke::new(1.0, TEXT);
        let widgets = &mut visuals.widgets;
        widgets.noninteractive.bg_stroke = Stroke::new(1.0, CONTROL);
        widgets.noninteractive.fg_stroke.color = TEXT;
        let lit = Color32::from_rgb(58, 68, 86);
        for (state, fill) in [
            (&mut widgets.inactive, CONTROL),
            (&mut widgets.open, CONTROL),
            (&mut widgets.hovered, lit),
            (&mut widgets.active, lit),
        ] {
            state.bg_fill = fill;
            state.weak_bg_fill = fill;
            state.corner_radius = CornerRadius::same(6);
            state.fg_stroke.color = TEXT;
        }
        // The control that has the keyboard's focus is drawn as active.
        widgets.active.bg_stroke = Stroke::new(2.0, ACCENT);
        widgets.active.fg_stroke.color = ACCENT;
    });
}
