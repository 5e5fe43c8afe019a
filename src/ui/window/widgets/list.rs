//! A drop-down list that is searched by typing. It takes the keys that it uses, so they are no shortcuts.

use egui::{ComboBox, Event, Id, Key, Popup, Response, RichText, Ui};

use crate::ui::window::theme;

/// A list of more entries than this says that it can be searched.
const SHORT_LIST: usize = 16;
const MAX_TYPED_CHARS: usize = 40;

/// What a list keeps from frame to frame.
#[derive(Clone, Default)]
struct Search {
    typed: String,
    /// The keyboard is to go to the best match.
    is_new: bool,
    /// Enter has been pressed on what is typed.
    is_entered: bool,
    is_long: bool,
    /// A screen reader's own action has chosen, and the list has the focus only so that its place is not lost.
    leaves_letters: bool,
}

impl Search {
    /// Takes this frame's letters out of the input. Once something is typed, Space and Enter belong to it too.
    fn take_keys(&mut self, ui: &Ui) {
        let mut take = |event: &Event| {
            match event {
                Event::Text(text) if self.typed.is_empty() && text.trim().is_empty() => {}
                Event::Text(_) if self.is_entered || self.typed.chars().count() >= MAX_TYPED_CHARS => {}
                Event::Text(text) => {
                    self.typed.push_str(text);
                    self.is_new = true;
                }
                Event::Key { key: Key::Backspace, pressed: true, .. } => self.is_new |= self.typed.pop().is_some(),
                Event::Key { key: key @ (Key::Space | Key::Enter), pressed: true, .. } if !self.typed.is_empty() => {
                    self.is_entered |= *key == Key::Enter;
                }
                _ => return false,
            }
            true
        };
        ui.input_mut(|input| input.events.retain(|event| !take(event)));
    }

    /// Gives the place of an entry that has been chosen.
    fn entries(&mut self, ui: &mut Ui, options: &[String], current: &str) -> Option<usize> {
        self.take_keys(ui);
        self.is_long = options.len() > SHORT_LIST;
        let found = matches(options, &self.typed);
        let entry = |ui: &mut Ui, at: usize| {
            let stable_id = egui::UiBuilder::new().id(ui.id().with(at));
            ui.scope_builder(stable_id, |ui| ui.selectable_label(options[at] == current, &options[at])).inner
        };
        let entries: Vec<Response> = found.iter().map(|&at| entry(ui, at)).collect();
        if found.is_empty() {
            ui.label(RichText::new("Nothing has that name.").color(theme::FAINT));
        }
        // The keyboard goes into the list as it opens. Left to itself, an arrow would find the control under the list.
        ui.memory_mut(|memory| memory.move_focus(egui::FocusDirection::None));
        let presses = |key| ui.input(|input| input.num_presses(key));
        let focused = entries.iter().position(Response::has_focus);
        let first = found.iter().position(|&at| self.typed.is_empty() && options[at] == current).unwrap_or(0);
        let at = focused.filter(|_| !std::mem::take(&mut self.is_new)).unwrap_or(first);
        let next = (at + presses(Key::ArrowDown)).saturating_sub(presses(Key::ArrowUp));
        if let Some(entry) = entries.get(next)
            && Some(next) != focused
        {
            entry.request_focus();
            entry.scroll_to_me(None);
        }
        if !self.typed.is_empty() {
            // egui lets a list shrink, but not grow again when a letter is taken back.
            let row_height = ui.spacing().interact_size.y + ui.spacing().item_spacing.y;
            let whole_height = (options.len() as f32 * row_height).min(ui.spacing().combo_height);
            ui.add_space((whole_height - entries.len().max(1) as f32 * row_height).max(0.0));
        }
        let entered = std::mem::take(&mut self.is_entered).then_some(next);
        found.get(entries.iter().position(Response::clicked).or(entered)?).copied()
    }
}

/// The places of the options that have every typed word: the one that is typed in full, those that begin so, then the rest.
fn matches(options: &[String], typed: &str) -> Vec<usize> {
    let typed = typed.trim().to_lowercase();
    let names: Vec<String> = options.iter().map(|option| option.to_lowercase()).collect();
    let mut found: Vec<usize> =
        (0..names.len()).filter(|&at| typed.split(' ').all(|word| names[at].contains(word))).collect();
    let first_word = typed.split(' ').next().unwrap_or_default();
    found.sort_by_key(|&at| (names[at] != typed, !names[at].starts_with(first_word)));
    found
}

/// `options` is only called while it is open. Gives a new choice with its index.
pub fn list(
    ui: &mut Ui,
    salt: &str,
    current: &str,
    options: impl FnOnce() -> Vec<String>,
) -> (Response, Option<(usize, String)>) {
    // These are the ids that `ComboBox` gives to its button and its list.
    let id = ui.make_persistent_id(Id::new(salt));
    let popup = id.with("popup");
    let mut search: Search = ui.data(|data| data.get_temp(id)).unwrap_or_default();
    let was_open = Popup::is_id_open(ui.ctx(), popup);
    let has_focus = ui.memory(|memory| memory.has_focus(id));
    search.leaves_letters &= has_focus;
    if was_open || (has_focus && !search.leaves_letters) {
        search.take_keys(ui);
    }
    if !was_open && !search.typed.is_empty() {
        Popup::open_id(ui.ctx(), popup);
    }
    let text = match search.typed.as_str() {
        "" if was_open && search.is_long => RichText::new("Type to search").color(theme::FAINT),
        "" => RichText::new(current),
        typed => RichText::new(format!("\u{1f50d} {typed}")),
    };
    let mut chosen = None;
    let shown =
        ComboBox::from_id_salt(salt).selected_text(text).width(ui.available_width()).truncate().show_ui(ui, |ui| {
            let mut options = options();
            chosen = search.entries(ui, &options, current).map(|at| (at, options.swap_remove(at)));
            if chosen.is_some() {
                ui.close();
            }
        });
    let is_escaped = was_open && ui.input_mut(|input| input.consume_key(egui::Modifiers::NONE, Key::Escape));
    // After a choice with the pointer, letters are shortcuts again.
    if chosen.is_some() && !ui.input(|input| input.pointer.any_click()) {
        shown.response.request_focus();
        search.leaves_letters = search.typed.is_empty()
            && !ui.input(|input| [Key::Enter, Key::Space].into_iter().any(|key| input.key_pressed(key)));
    }
    if is_escaped || chosen.is_some() || !Popup::is_id_open(ui.ctx(), popup) {
        search = Search { leaves_letters: search.leaves_letters, ..Search::default() };
    }
    ui.data_mut(|data| data.insert_temp(id, search));
    (shown.response, chosen)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_whole_name_comes_first_then_its_beginning_then_words_in_any_order() {
        let options = ["Harpsichord", "Orchestral harp", "Harp", "Acoustic bass"].map(String::from);
        assert_eq!(matches(&options, "HARP"), [2, 0, 1]);
        assert_eq!(matches(&options, "bass ac"), [3]);
        assert_eq!(matches(&options, ""), [0, 1, 2, 3]);
        assert!(matches(&options, "tuba").is_empty());
    }
}
