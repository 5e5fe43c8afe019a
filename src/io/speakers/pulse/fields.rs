//! The server's replies as plain fields.
//!
//! The `pulseaudio` crate refuses a whole reply for one value that it has no name for, such as a television's TrueHD or
//! one of PipeWire's states. Here only a field's type is checked, and only the fields that are needed get a meaning.

use std::ffi::CStr;

/// One value of a reply, whose first byte gives its type.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Field<'a> {
    Number(u32),
    Text(Option<&'a CStr>),
    SampleSpec {
        rate_hz: u32,
    },
    /// The position of each channel.
    ChannelMap(&'a [u8]),
    /// A list of properties, without its contents.
    Properties,
    Other,
}

impl<'a> Field<'a> {
    pub fn text(self) -> Option<&'a CStr> {
        if let Self::Text(text) = self { text } else { None }
    }
}

/// As far as they can be read.
pub fn fields(mut bytes: &[u8]) -> Vec<Field<'_>> {
    std::iter::from_fn(|| {
        let field = next(&mut bytes)?;
        // Each property is a key, a length and a value. No key ends them.
        while field == Field::Properties && next(&mut bytes)?.text().is_some() {
            next(&mut bytes)?;
            next(&mut bytes)?;
        }
        Some(field)
    })
    .collect()
}

fn next<'a>(bytes: &mut &'a [u8]) -> Option<Field<'a>> {
    let number = |bytes: &mut &[u8]| Some(u32::from_be_bytes(bytes.split_off(..4)?.try_into().ok()?));
    let byte = |bytes: &mut &[u8]| bytes.split_off_first().copied();
    let unread_bytes = match byte(bytes)? {
        b'L' => return number(bytes).map(Field::Number),
        b'N' => return Some(Field::Text(None)),
        b'P' => return Some(Field::Properties),
        b't' => {
            let text = CStr::from_bytes_until_nul(bytes).ok()?;
            *bytes = &bytes[text.count_bytes() + 1..];
            return Some(Field::Text(Some(text)));
        }
        b'a' => {
            let _format_and_channels = bytes.split_off(..2)?;
            return number(bytes).map(|rate_hz| Field::SampleSpec { rate_hz });
        }
        b'm' => {
            let channels = usize::from(byte(bytes)?);
            return bytes.split_off(..channels).map(Field::ChannelMap);
        }
        // Booleans, and the start of a format, whose parts are fields of their own.
        b'0' | b'1' | b'f' => 0,
        b'B' => 1,
        b'V' => 4,
        b'R' | b'r' | b'U' | b'T' => 8,
        b'v' => 4 * usize::from(byte(bytes)?),
        b'x' => number(bytes)? as usize,
        _ => return None,
    };
    bytes.split_off(..unread_bytes).map(|_| Field::Other)
}
