//! Bytes to UTF-8, a line at a time, so that a file of any length takes little memory.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

const MAX_LINE_BYTES: usize = 1 << 20;

/// Reads UTF-8, UTF-16 or Latin-1 with any line ends, and gives UTF-8 with `\n` after each line.
pub struct Decoded {
    input: BufReader<Box<dyn Read + Send>>,
    line: Vec<u8>,
    consumed: usize,
}

impl Decoded {
    pub fn open(path: &Path) -> io::Result<Self> {
        Self::new(File::open(path)?)
    }

    pub fn new(input: impl Read + Send + 'static) -> io::Result<Self> {
        let mut input = BufReader::new(input);
        let unmarked = unmarked_utf16(input.fill_buf()?);
        let decoder =
            DecodeReaderBytesBuilder::new().encoding(unmarked).utf8_passthru(true).strip_bom(true).build(input);
        Ok(Self { input: BufReader::with_capacity(1 << 16, Box::new(decoder)), line: Vec::new(), consumed: 0 })
    }

    fn next_line(&mut self) -> io::Result<()> {
        self.line.clear();
        self.consumed = 0;
        loop {
            let bytes = self.input.fill_buf()?;
            if bytes.is_empty() {
                if self.line.is_empty() {
                    return Ok(());
                }
                break;
            }
            let end = bytes.iter().position(|&byte| matches!(byte, b'\n' | b'\r'));
            let text = &bytes[..end.unwrap_or(bytes.len())];
            let length = text.len();
            let carriage_return = end.is_some_and(|at| bytes[at] == b'\r');
            self.line.extend_from_slice(text);
            self.input.consume(length + usize::from(end.is_some()));
            if self.line.len() > MAX_LINE_BYTES {
                return Err(io::Error::other("it is not a text file, or a line is longer than the limit of 1 MiB"));
            }
            if carriage_return && self.input.fill_buf()?.first() == Some(&b'\n') {
                self.input.consume(1);
            }
            if end.is_some() {
                break;
            }
        }
        // DOS ends a file with Ctrl-Z, and a power cut can leave zeros at the end of one.
        while matches!(self.line.last(), Some(0 | 0x1a)) {
            self.line.pop();
        }
        if self.line.contains(&0) {
            return Err(io::Error::other("it is not a text file"));
        }
        if !self.line.is_ascii() {
            self.line = tidy(&self.line).into_bytes();
        }
        self.line.push(b'\n');
        Ok(())
    }
}

/// UTF-16 without a byte-order mark shows in the zero half of its first, plain letters.
fn unmarked_utf16(start: &[u8]) -> Option<&'static Encoding> {
    match start {
        [1..=127, 0, 1..=127, 0, ..] => Some(UTF_16LE),
        [0, 1..=127, 0, 1..=127, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// A line that is not UTF-8 is taken for Windows' superset of Latin-1. Invisible characters go.
fn tidy(line: &[u8]) -> String {
    let text = str::from_utf8(line).map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(line).0, Into::into);
    text.replace(['\u{a0}', '\u{202f}'], " ").replace(['\u{feff}', '\u{200b}'], "")
}

impl BufRead for Decoded {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.consumed == self.line.len() {
            self.next_line()?;
        }
        Ok(&self.line[self.consumed..])
    }

    fn consume(&mut self, count: usize) {
        self.consumed += count;
    }
}

impl Read for Decoded {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decoded(bytes: Vec<u8>) -> io::Result<String> {
        io::read_to_string(Decoded::new(io::Cursor::new(bytes))?)
    }

    #[test]
    fn every_encoding_and_line_end_gives_the_same_text() {
        let clean = "name = \"Zoë\"\n\nx = 1\n";
        for end in ["\n", "\r\n", "\r"] {
            let text = clean.replace('\n', end);
            let marked = format!("\u{feff}{text}");
            let forms: [Vec<u8>; 7] = [
                text.clone().into(),
                text.trim_end().into(),
                marked.clone().into(),
                text.chars().map(|c| c as u8).collect(),
                text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            ];
            for form in forms {
                assert_eq!(decoded(form).unwrap(), clean);
            }
        }
    }

    #[test]
    fn any_bytes_give_whole_lines_or_an_error() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let bytes = (0..random.usize(..80)).map(|_| random.u8(..)).collect();
            match decoded(bytes) {
                Ok(text) => assert!(text.is_empty() || text.ends_with('\n')),
                Err(error) => assert_eq!(error.to_string(), "it is not a text file"),
            }
        }
    }
}
