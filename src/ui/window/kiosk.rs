//! The screen of an installation: the stage alone, with no pointer, no message, and no key that a visitor could spoil it with.

use anyhow::Result;
use egui::{CentralPanel, Color32, CursorIcon, Event, Frame, Key, Sense, Ui, WidgetInfo, WidgetType};

use super::picture::PictureStage;
use super::shell::{Display, Screen};
use super::stage::WindowStage;
use super::surface::Surface;
use crate::session::live::{Action, Controls};

/// It remembers nothing, so the window's own set-up stays as it was left.
pub fn show_kiosk(display: Display, controls: &mut Controls) -> Result<()> {
    crate::base::awake::keep_the_screen();
    let _ = controls.shared.watcher.set(Box::new(display.waker()));
    super::switch_input::watch_gamepads(controls.shared.clone());
    display.run(&mut Kiosk { controls, stage: WindowStage::default(), whole_picture: PictureStage::default() })
}

struct Kiosk<'a> {
    controls: &'a mut Controls,
    stage: WindowStage,
    whole_picture: PictureStage,
}

fn action_of(event: &Event) -> Option<Action> {
    match *event {
        Event::Key { key, pressed: true, repeat: false, modifiers, .. } => match key {
            Key::F2 => Some(Action::Silence),
            Key::M => Some(Action::Mute),
            Key::Q if modifiers.ctrl => Some(Action::Quit),
            _ => None,
        },
        _ => None,
    }
}

impl Screen for Kiosk<'_> {
    fn draw(&mut self, ui: &mut Ui, surface: &mut Surface) {
        for action in ui.input(|input| input.events.iter().filter_map(action_of).collect::<Vec<_>>()) {
            self.controls.act(action);
        }
        let status = self.controls.status();
        CentralPanel::default().frame(Frame::new().fill(Color32::BLACK)).show_inside(ui, |ui| {
            let space = ui.max_rect();
            let rects @ [field, _] = PictureStage::stage_rects(space, &status);
            ui.interact(field, ui.id().with("picture"), Sense::hover())
                .widget_info(|| WidgetInfo::labeled(WidgetType::Image, true, "The picture"));
            self.stage.draw(ui, rects, &self.controls.shared, &status, surface);
            if status.patch.settings().picture.is_heard() {
                self.whole_picture.draw(ui, space, field, &status);
            }
        });
        ui.ctx().set_cursor_icon(CursorIcon::None);
        self.controls.apply();
    }

    fn is_over(&mut self) -> bool {
        self.controls.status().ended
    }

    fn close_requested(&mut self) {
        self.controls.act(Action::Quit);
    }

    fn is_full_screen(&self) -> bool {
        true
    }
}
