//! Messages, as the window shows them.

/// Messages start in lower case, since on a terminal they follow the program's name.
pub fn sentence(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}
