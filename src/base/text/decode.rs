//! Bytes to UTF-8, a line at a time, so that a file of any length takes little memory.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::code_page::{CodePage, longer_letters};
use crate::base::console::say_once;

const MAX_LINE_BYTES: usize = 1 << 20;
/// A code page is judged by this much.
const SAMPLE_BYTES: usize = 1 << 16;

/// Reads UTF-8, UTF-16 or a legacy code page with any line ends, and gives UTF-8 with `\n` after each line.
pub struct Decoded {
    input: BufReader<Box<dyn Read + Send>>,
    line: Vec<u8>,
    consumed: usize,
    lines_read: u64,
    /// `None` while all has been UTF-8.
    code_page: Option<CodePage>,
    longer_letters: usize,
    /// Of a file whose user is to be told of a doubtful code page.
    path: Option<PathBuf>,
}

impl Decoded {
    pub fn open(path: &Path) -> io::Result<Self> {
        Ok(Self::new(File::open(path)?)?.named(path))
    }

    pub fn named(self, path: &Path) -> Self {
        Self { path: Some(path.into()), ..self }
    }

    /// For a look at a file that may not be text at all. It says nothing.
    pub fn sniff(path: &Path) -> io::Result<Self> {
        Self::new(File::open(path)?)
    }

    pub fn new(input: impl Read + Send + 'static) -> io::Result<Self> {
        let mut input = BufReader::new(input);
        let unmarked = unmarked_utf16(input.fill_buf()?);
        let mut decoder =
            DecodeReaderBytesBuilder::new().encoding(unmarked).utf8_passthru(true).strip_bom(true).build(input);
        let mut sample = Vec::new();
        decoder.by_ref().take(SAMPLE_BYTES as u64).read_to_end(&mut sample)?;
        Ok(Self {
            code_page: CodePage::of(&sample, 0),
            input: BufReader::with_capacity(SAMPLE_BYTES, Box::new(io::Cursor::new(sample).chain(decoder))),
            line: Vec::new(),
            consumed: 0,
            lines_read: 0,
            longer_letters: 0,
            path: None,
        })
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
        self.lines_read += 1;
        self.line.push(b'\n');
        if !self.line.is_ascii() {
            self.line = tidy(&self.line_as_text()).into_bytes();
        }
        Ok(())
    }

    fn line_as_text(&mut self) -> String {
        let is_utf8 = str::from_utf8(&self.line).is_ok();
        if self.code_page.is_none() && !is_utf8 {
            self.code_page = CodePage::of(&[&self.line, self.input.buffer()].concat(), self.longer_letters);
        }
        let code_page = self.code_page.unwrap_or(CodePage::MostlyUtf8);
        if let Some((path, doubt)) = self.path.take_if(|_| !is_utf8).zip(code_page.doubt(self.lines_read)) {
            say_once(&format!("{} {doubt}", path.display()));
        }
        let text = code_page.decode(&self.line);
        self.longer_letters += longer_letters(&text);
        text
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

/// Invisible characters go.
fn tidy(text: &str) -> String {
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
    fn a_legacy_code_page_is_found_and_a_stray_byte_spoils_nothing_else() {
        for (label, name) in [
            ("windows-1251", "Мария Иванова"),
            ("koi8-r", "Мария Иванова, правая рука"),
            ("gbk", "张伟的右手练习"),
            ("big5", "陳美玲的右手練習"),
            ("shift_jis", "やまだ たろう"),
            ("euc-kr", "김민준 오른손"),
            ("windows-1253", "Μαρία Παπαδοπούλου"),
            ("windows-1250", "Příliš žluťoučký kůň úpěl"),
            ("windows-1252", "Søren Müßig, 25 °C"),
            ("windows-1252", "Søren"),
        ] {
            for rows_before in [0, 20_000] {
                let text = format!("{}name = \"{name}\"\n", "x = 1\n".repeat(rows_before));
                let bytes = Encoding::for_label(label.as_bytes()).unwrap().encode(&text).0;
                assert_eq!(decoded(bytes.into()).unwrap().lines().last(), text.lines().last(), "{label}");
            }
        }
        let stray = ["name = \"Мария\" # caf".as_bytes(), b"\xe9\n", "Zoë\n".as_bytes()].concat();
        assert_eq!(decoded(stray).unwrap(), "name = \"Мария\" # café\nZoë\n");
    }

    #[test]
    fn any_bytes_give_whole_lines_or_an_error() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let bytes = (0..random.usize(..80)).map(|_| random.u8(..)).collect();
            match decoded(bytes) {
                Ok(text) => assert!(text.is_empty() || text.ends_with('\n'), "{text:?}"),
                Err(error) => assert_eq!(error.to_string(), "it is not a text file"),
            }
        }
    }
}
