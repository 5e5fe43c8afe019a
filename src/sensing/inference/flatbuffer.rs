//! Reads FlatBuffers, the container of a TFLite file. Every offset is checked when it is followed.

use anyhow::{Context, Result};

const DAMAGED: &str = "the model file is damaged or cut short: it points outside itself";
/// The size of an offset, and of a vector's length.
const WORD: usize = 4;

fn bytes_at<const N: usize>(file: &[u8], position: usize) -> Result<[u8; N]> {
    file.get(position..).and_then(<[u8]>::first_chunk).copied().context(DAMAGED)
}

fn word_at(file: &[u8], position: usize) -> Result<usize> {
    Ok(u32::from_le_bytes(bytes_at(file, position)?) as usize)
}

fn follow(file: &[u8], position: usize) -> Result<usize> {
    position.checked_add(word_at(file, position)?).filter(|&target| target < file.len()).context(DAMAGED)
}

/// A record whose fields are numbered, and may each be absent.
#[derive(Clone, Copy, Default)]
pub struct Table<'a> {
    file: &'a [u8],
    position: usize,
    field_offsets: &'a [[u8; 2]],
}

impl<'a> Table<'a> {
    pub fn root(file: &'a [u8]) -> Result<Self> {
        Self::pointed_at_from(file, 0)
    }

    fn pointed_at_from(file: &'a [u8], pointer: usize) -> Result<Self> {
        let position = follow(file, pointer)?;
        let back = i32::from_le_bytes(bytes_at(file, position)?);
        let directory = position.checked_sub_signed(back as isize).context(DAMAGED)?;
        let length = usize::from(u16::from_le_bytes(bytes_at(file, directory)?));
        let field_offsets = file.get(directory + WORD..directory + length).context(DAMAGED)?.as_chunks().0;
        Ok(Self { file, position, field_offsets })
    }

    fn position_of(&self, field: usize) -> Option<usize> {
        let offset = usize::from(u16::from_le_bytes(*self.field_offsets.get(field)?));
        (offset != 0).then_some(self.position + offset)
    }

    pub fn has(&self, field: usize) -> bool {
        self.position_of(field).is_some()
    }

    /// Zero if it is absent.
    pub fn byte(&self, field: usize) -> Result<u8> {
        self.position_of(field).map_or(Ok(0), |position| Ok(bytes_at::<1>(self.file, position)?[0]))
    }

    /// Negative numbers come out huge, and so fail the checks of range.
    pub fn number_or(&self, field: usize, absent: usize) -> Result<usize> {
        self.position_of(field).map_or(Ok(absent), |position| word_at(self.file, position))
    }

    /// Zero if it is absent.
    pub fn number(&self, field: usize) -> Result<usize> {
        self.number_or(field, 0)
    }

    /// One with no fields if it is absent.
    pub fn table(&self, field: usize) -> Result<Self> {
        self.position_of(field).map_or(Ok(Self::default()), |position| Self::pointed_at_from(self.file, position))
    }

    /// The elements of a vector, `N` bytes each. Empty if it is absent.
    pub fn vector<const N: usize>(&self, field: usize) -> Result<&'a [[u8; N]]> {
        let Some(position) = self.position_of(field) else { return Ok(&[]) };
        let start = follow(self.file, position)?;
        let count = word_at(self.file, start)?;
        self.file[start + WORD..].as_chunks().0.get(..count).context(DAMAGED)
    }

    /// A vector of `most` integers or fewer. `what` names them in the error.
    pub fn integers(&self, field: usize, most: usize, what: &str) -> Result<Vec<i32>> {
        let elements = self.vector(field)?;
        super::limits::check(elements.len(), most, what)?;
        Ok(elements.iter().map(|&bytes| i32::from_le_bytes(bytes)).collect())
    }

    /// A vector of `most` tables or fewer. `what` names them in the error.
    pub fn tables(&self, field: usize, most: usize, what: &str) -> Result<Vec<Self>> {
        let Some(position) = self.position_of(field) else { return Ok(Vec::new()) };
        let count = self.vector::<WORD>(field)?.len();
        super::limits::check(count, most, what)?;
        let first = follow(self.file, position)? + WORD;
        (0..count).map(|index| Self::pointed_at_from(self.file, first + index * WORD)).collect()
    }
}
