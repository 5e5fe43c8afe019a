//! Whether a track's name calls it the melody, in whatever language and code page.

use encoding_rs::{
    BIG5, EUC_JP, EUC_KR, GBK, IBM866, KOI8_R, MACINTOSH, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252,
    WINDOWS_1253,
};
use unicode_normalization::UnicodeNormalization;

#[rustfmt::skip]
const MELODY_WORDS: [&str; 35] = [
    "melody", "melodie", "melodia", "melodía", "mélodie", "melodi", "melódia", "melo", "dallam", "tune", "lead",
    "vocal", "vocals", "vokal", "wokal", "voice", "voix", "voz", "voce", "soprano", "gesang", "chant", "canto", "zang",
    "sång", "zpěv", "śpiew", "ének", "мелодия", "мелодія", "вокал", "голос", "μελωδία", "メロ", "主メロ",
];
/// A name with one of these is an accompanying part's, as in "backing vocals" or "lead guitar".
#[rustfmt::skip]
const ACCOMPANYING_WORDS: [&str; 14] = [
    "back", "backing", "background", "counter", "contre", "sub", "second", "harmony", "guitar", "bass", "бэк", "бек",
    "гитара", "бас",
];
/// Japanese, Chinese and Korean names have no spaces, so these may stand anywhere in one.
const MELODY_STEMS: [&str; 11] =
    ["メロデ", "旋律", "ボーカル", "ヴォーカル", "歌", "主唱", "人声", "人聲", "멜로디", "보컬", "선율"];
const ACCOMPANYING_STEMS: [&str; 15] = [
    "サブ",
    "カウンター",
    "バック",
    "ハモ",
    "裏",
    "副",
    "対",
    "对",
    "對",
    "伴",
    "和声",
    "和聲",
    "서브",
    "대선율",
    "반주",
];

/// A file does not say its code page, and a name is too short to guess it from. So each is tried: a wrong one hardly
/// ever spells one of the words.
pub fn says_melody(name: &[u8]) -> bool {
    #[rustfmt::skip]
    let code_pages = [
        WINDOWS_1252, SHIFT_JIS, GBK, BIG5, EUC_KR, EUC_JP, WINDOWS_1250, WINDOWS_1251, WINDOWS_1253, KOI8_R, IBM866,
        MACINTOSH,
    ];
    let readings: Vec<String> = match str::from_utf8(name) {
        Ok(name) => vec![name.into()],
        Err(_) => code_pages.iter().map(|page| page.decode_without_bom_handling(name).0.into()).collect(),
    };
    // NFKC turns half-width katakana and full-width Latin letters into the usual ones.
    readings.iter().any(|name| is_melody(&name.nfkc().collect::<String>().to_lowercase()))
}

fn is_melody(name: &str) -> bool {
    let has = |words: &[&str], stems: &[&str]| {
        name.split(|letter: char| !letter.is_alphabetic()).any(|word| words.contains(&word))
            || stems.iter().any(|stem| name.contains(stem))
    };
    // "Voice 2" is a second voice, but "2 Melody" is only the second track.
    let is_second = name.trim_end_matches([' ', '\0', ')']).ends_with('2');
    has(&MELODY_WORDS, &MELODY_STEMS) && !has(&ACCOMPANYING_WORDS, &ACCOMPANYING_STEMS) && !is_second
}
