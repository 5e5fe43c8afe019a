//! Conversions between the units that the rest of the crate names in its identifiers.

pub fn db_to_gain(db: f32) -> f32 {
    10f32.powf(db / 20.0)
}

/// Silence is -200 dB, so that the result is always a number.
pub fn gain_to_db(gain: f32) -> f32 {
    20.0 * gain.max(1e-10).log10()
}

/// Equal temperament with A4 (MIDI 69) at 440 Hz. Notes may be fractional.
pub fn midi_to_hz(note: f32) -> f32 {
    440.0 * ((note - 69.0) / 12.0).exp2()
}

pub fn hz_to_midi(hz: f32) -> f32 {
    69.0 + 12.0 * (hz / 440.0).log2()
}

/// The nearest note's name, with the cents by which it is missed when they could be heard.
pub fn note_name(midi: f32) -> String {
    const NAMES: [&str; 12] = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];
    let nearest = midi.round() as i32;
    let name = format!("{}{}", NAMES[nearest.rem_euclid(12) as usize], nearest.div_euclid(12) - 1);
    let cents = ((midi - nearest as f32) * 100.0).round();
    if cents.abs() < 5.0 { name } else { format!("{name} {cents:+}") }
}

/// The share of the way that a one-pole smoother goes in `elapsed_s`.
pub fn approach(elapsed_s: f32, time_constant_s: f32) -> f32 {
    1.0 - (-elapsed_s / time_constant_s).exp()
}

pub fn lerp(from: f32, to: f32, share: f32) -> f32 {
    from + (to - from) * share
}

/// 0 up to `from`, and 1 from `to` on. They may be in either order.
pub fn ramp(value: f32, [from, to]: [f32; 2]) -> f32 {
    ((value - from) / (to - from)).clamp(0.0, 1.0)
}

/// `value` rounded to `places` decimals.
pub fn rounded(value: f64, places: i32) -> f64 {
    let scale = 10f64.powi(places);
    // Adding zero turns -0 into 0.
    (value * scale).round() / scale + 0.0
}

/// The value that this share of the values lies below, interpolated. `None` if there are none.
pub fn quantile(values: impl IntoIterator<Item = f64>, share: f64) -> Option<f64> {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    let rank = share * values.len().checked_sub(1)? as f64;
    Some(values[rank as usize] + rank.fract() * (values[rank.ceil() as usize] - values[rank as usize]))
}

/// `m:ss`, or `h:mm:ss` from an hour on.
pub fn clock_text(seconds: f64) -> String {
    let whole = seconds as u64;
    match whole / 3600 {
        0 => format!("{}:{:02}", whole / 60, whole % 60),
        hours => format!("{hours}:{:02}:{:02}", whole / 60 % 60, whole % 60),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn notes_have_their_usual_names_and_frequencies() {
        assert!((midi_to_hz(36.0) - 65.406).abs() < 0.001);
        assert_eq!(note_name(60.0), "C4");
        assert_eq!(note_name(63.86), "E4 -14");
        assert_eq!(clock_text(3725.0), "1:02:05");
    }
}
