//! The names of the tunes that need no file.

/// What `music.song` calls each, and its title. An empty `music.song` is the first.
pub const TUNES: [(&str, &str); 12] = [
    ("ode-to-joy", "Ode to Joy"),
    ("twinkle", "Twinkle, Twinkle, Little Star"),
    ("frere-jacques", "Frère Jacques"),
    ("mary", "Mary Had a Little Lamb"),
    ("row-your-boat", "Row, Row, Row Your Boat"),
    ("london-bridge", "London Bridge"),
    ("old-macdonald", "Old MacDonald"),
    ("jingle-bells", "Jingle Bells"),
    ("silent-night", "Silent Night"),
    ("amazing-grace", "Amazing Grace"),
    ("saints", "When the Saints Go Marching In"),
    ("greensleeves", "Greensleeves"),
];

/// The place in [`TUNES`] of the tune with this name or title, however it is spaced and punctuated.
pub fn tune_named(name: &str) -> Option<usize> {
    let letters = |text: &str| text.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
    let is_it = |&(own, title): &(&str, &str)| [own, title].iter().any(|known| letters(known) == letters(name));
    if name.is_empty() { Some(0) } else { TUNES.iter().position(is_it).filter(|_| !name.contains(['.', '/', '\\'])) }
}
