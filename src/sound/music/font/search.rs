//! Where a SoundFont is found when none is named.

use std::path::PathBuf;

use crate::base::text::fold;

/// What `music.soundfont` says to have no file at all.
pub const BUILT_IN: &str = "built-in";
/// The General MIDI fonts of Debian, Fedora and Arch, under `/usr/share`. `scripts/run` installs the first.
const OF_THE_SYSTEM: [&str; 9] = [
    "sounds/sf3/FluidR3Mono_GM.sf3",
    "sounds/sf2/FluidR3_GM.sf2",
    "soundfonts/FluidR3_GM.sf2",
    "sounds/sf3/MuseScore_General.sf3",
    "sounds/sf3/MuseScore_General_Lite.sf3",
    "sounds/sf3/default-GM.sf3",
    "sounds/sf2/default-GM.sf2",
    "sounds/sf2/TimGM6mb.sf2",
    "soundfonts/default.sf2",
];

/// `named` is `music.soundfont`. The folder in `KINETONE_SOUNDFONTS` is the only one, if that is set.
pub fn find(named: &str) -> Option<PathBuf> {
    if !named.is_empty() {
        return (fold(named) != fold(BUILT_IN)).then(|| named.into());
    }
    if let Some(folder) = std::env::var_os("KINETONE_SOUNDFONTS").filter(|folder| !folder.is_empty()) {
        return first_in(folder.into());
    }
    let users = dirs::data_dir().map(|data| data.join("kinetone").join("soundfonts"));
    let beside_the_program = std::env::current_exe().ok().map(|program| program.with_file_name("soundfonts"));
    let mut of_the_system =
        OF_THE_SYSTEM.iter().filter(|_| cfg!(unix)).map(|name| PathBuf::from("/usr/share").join(name));
    users.into_iter().chain(beside_the_program).find_map(first_in).or_else(|| of_the_system.find(|path| path.is_file()))
}

fn first_in(folder: PathBuf) -> Option<PathBuf> {
    let is_font = |path: &PathBuf| {
        path.extension().is_some_and(|ending| ["sf2", "sf3"].iter().any(|known| ending.eq_ignore_ascii_case(known)))
    };
    std::fs::read_dir(folder).ok()?.flatten().map(|entry| entry.path()).filter(is_font).min()
}
