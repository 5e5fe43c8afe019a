//! Messages, as the window shows them.

use crate::settings::SETTINGS;

/// Messages start in lower case, since on a terminal they follow the program's name.
pub fn sentence(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// With each setting called what the panel calls it, in place of its key.
pub fn with_labels(text: &str) -> String {
    let relabelled = |word: &str| {
        let key = word.trim_end_matches([':', ',', '.', ';']);
        let setting = SETTINGS.iter().find(|setting| setting.key == key)?;
        Some(format!("\u{201c}{}\u{201d}{}", setting.label, &word[key.len()..]))
    };
    text.split(' ').map(|word| relabelled(word).unwrap_or_else(|| word.into())).collect::<Vec<_>>().join(" ")
}

/// One of a setting's choices, as a list shows it.
pub fn choice_name(name: &str) -> String {
    match name {
        "hrtf" => "measured (SOFA)".into(),
        "true" => "on".into(),
        "false" => "off".into(),
        _ => name.replace('-', " "),
    }
}

/// Without its folder.
pub fn file_name(path: impl AsRef<std::path::Path>) -> String {
    path.as_ref().file_name().unwrap_or_default().to_string_lossy().into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_become_labels_and_a_files_name_stays() {
        assert_eq!(
            with_labels("pitch.low (90) is above pitch.high: see /a/space.sofa"),
            "\u{201c}Lowest note\u{201d} (90) is above \u{201c}Highest note\u{201d}: see /a/space.sofa"
        );
    }
}
