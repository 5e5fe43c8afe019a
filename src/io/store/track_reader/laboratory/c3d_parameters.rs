//! The parameter section of a C3D file, and the three ways in which such a file stores its numbers.

use std::collections::HashMap;

use crate::base::text::Decoded;

/// The kind of computer that a file's numbers are laid out for.
#[derive(Clone, Copy, PartialEq)]
pub enum Processor {
    Intel,
    Dec,
    Mips,
}

impl Processor {
    /// From the fourth byte of the parameter section.
    pub fn of(code: u8) -> Option<Self> {
        [Self::Intel, Self::Dec, Self::Mips].get(usize::from(code.checked_sub(84)?)).copied()
    }

    pub fn word(self, bytes: [u8; 2]) -> u16 {
        if self == Self::Mips { u16::from_be_bytes(bytes) } else { u16::from_le_bytes(bytes) }
    }

    pub fn float(self, bytes @ [a, b, c, d]: [u8; 4]) -> f64 {
        match self {
            Self::Intel => f32::from_le_bytes(bytes).into(),
            Self::Mips => f32::from_be_bytes(bytes).into(),
            // The VAX's F_floating has its two words the other way round, and an exponent that is larger by 2.
            Self::Dec => f64::from(f32::from_le_bytes([c, d, a, b])) / 4.0,
        }
    }
}

struct Parameter<'a> {
    /// -1 for text, or else the bytes of each number: 1, 2, or 4 for a float.
    kind: i8,
    dimensions: &'a [u8],
    data: &'a [u8],
}

/// Parameters by their group's name and their own.
pub struct Parameters<'a> {
    processor: Processor,
    groups: HashMap<String, i8>,
    entries: HashMap<(i8, String), Parameter<'a>>,
}

impl<'a> Parameters<'a> {
    /// As many as can be read. Writers end the list in many ways, and the header repeats what matters most.
    pub fn of(section: &'a [u8], processor: Processor) -> Self {
        let mut parameters = Self { processor, groups: HashMap::new(), entries: HashMap::new() };
        let mut rest = section.get(4..);
        while let Some(entry) = rest {
            rest = parameters.take_entry(entry);
        }
        parameters
    }

    /// Gives the bytes from the next entry on.
    fn take_entry(&mut self, entry: &'a [u8]) -> Option<&'a [u8]> {
        let (&[length, group], rest) = entry.split_first_chunk()?;
        // A negative length marks the entry as locked.
        let (name, rest) = rest.split_at_checked(length.cast_signed().unsigned_abs().into()).filter(|_| length != 0)?;
        let name = String::from_utf8_lossy(name).trim().to_uppercase();
        let (&offset, body) = rest.split_first_chunk()?;
        let group = group.cast_signed();
        if group < 0 {
            self.groups.entry(name).or_insert(group.saturating_neg());
        } else if let Some(parameter) = parameter_in(body) {
            self.entries.entry((group, name)).or_insert(parameter);
        }
        rest.get(usize::from(self.processor.word(offset))..).filter(|next| next.len() < rest.len())
    }

    fn find(&self, group: &str, name: &str) -> Option<&Parameter<'a>> {
        self.entries.get(&(*self.groups.get(group)?, name.to_owned()))
    }

    /// Whole numbers are taken as unsigned, since they are all counts.
    pub fn numbers(&self, group: &str, name: &str) -> Vec<f64> {
        let Some(&Parameter { kind, data, .. }) = self.find(group, name) else { return Vec::new() };
        match kind {
            1 => data.iter().map(|&byte| byte.into()).collect(),
            2 => data.as_chunks().0.iter().map(|&bytes| self.processor.word(bytes).into()).collect(),
            4 => data.as_chunks().0.iter().map(|&bytes| self.processor.float(bytes)).collect(),
            _ => Vec::new(),
        }
    }

    pub fn number(&self, group: &str, name: &str) -> Option<f64> {
        self.numbers(group, name).first().copied()
    }

    /// A list of more than 255 goes on in NAME2, NAME3 and so on.
    pub fn texts(&self, group: &str, name: &str) -> Vec<String> {
        let names = std::iter::once(name.to_owned()).chain((2..=u16::MAX).map(|part| format!("{name}{part}")));
        let mut lines = Vec::new();
        for parameter in names.map_while(|name| self.find(group, &name)).filter(|parameter| parameter.kind == -1) {
            let width = parameter.dimensions.first().map_or(1, |&width| usize::from(width.max(1)));
            for text in parameter.data.chunks(width) {
                lines.extend(text.iter().take_while(|&&byte| byte != 0).map(|&byte| byte.max(b' ')));
                lines.push(b'\n');
            }
        }
        // They are decoded together, since older files use a code page, which a single name is too short to tell.
        let text = Decoded::new(std::io::Cursor::new(lines)).and_then(std::io::read_to_string).unwrap_or_default();
        text.lines().map(|line| line.trim().to_owned()).collect()
    }

    pub fn text(&self, group: &str, name: &str) -> Option<String> {
        self.texts(group, name).into_iter().next().filter(|text| !text.is_empty())
    }
}

fn parameter_in(body: &[u8]) -> Option<Parameter<'_>> {
    let (&[kind, dimension_count], rest) = body.split_first_chunk()?;
    let (dimensions, rest) = rest.split_at_checked(dimension_count.into())?;
    let kind = kind.cast_signed();
    let size =
        dimensions.iter().try_fold(usize::from(kind.unsigned_abs()), |size, &side| size.checked_mul(side.into()))?;
    // The offset of the next entry is one word, so no entry is longer.
    Some(Parameter { kind, dimensions, data: rest.get(..size).filter(|_| size <= usize::from(u16::MAX))? })
}
