//! Messages, as the window shows them.

/// Messages start in lower case, since on a terminal they follow the program's name.
pub fn sentence(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// Without its folder.
pub fn file_name(path: impl AsRef<std::path::Path>) -> String {
    path.as_ref().file_name().unwrap_or_default().to_string_lossy().into()
}
