//! A camera that sends one JPEG after another. They bear no times, so each is timed as it comes off the network.

use std::collections::VecDeque;
use std::io::{ErrorKind, Read};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, bail};
use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, bounded};

use super::arrivals::Arrivals;
use crate::base::interrupt;
use crate::sensing::source::video::ASSUMED_FRAMES_PER_S;
use crate::sensing::source::{Frame, MjpegDecoder, OwnedFrame, Video};

const START_OF_IMAGE: [u8; 3] = [0xff, 0xd8, 0xff];
const END_OF_IMAGE: u8 = 0xd9;
const START_OF_SCAN: u8 = 0xda;
const LARGEST_JPEG_BYTES: usize = 64 << 20;
/// A follower may fall this far behind before the camera has to wait, and its times suffer.
const MOST_WAITING_FRAMES: usize = 1024;
/// While it keeps up, a frame is not even decoded if one that is this much newer has come.
const STALE_S: f64 = 0.1;
/// A stream with this many frames in a row that cannot be decoded is given up.
const MOST_BAD_FRAMES: u32 = 100;
const LOOK_UP_EVERY: Duration = Duration::from_millis(100);

/// A JPEG and its time, or why no more will come.
type Arrival = Result<(Vec<u8>, f64)>;

pub struct JpegStream {
    arrivals: Receiver<Arrival>,
    waiting: VecDeque<Arrival>,
    keeps_up: bool,
    decoder: MjpegDecoder,
    frame: Option<OwnedFrame>,
    first_s: Option<f64>,
    name: String,
    notices: Vec<String>,
}

impl JpegStream {
    /// By its first bytes: a JPEG, bare or as the first part of a multipart reply.
    pub fn can_read(start: &[u8]) -> bool {
        start
            .array_windows()
            .position(|bytes| *bytes == START_OF_IMAGE)
            .is_some_and(|at| start[..at].is_ascii() && !start[..at].contains(&0))
    }

    pub fn open(bytes: Box<dyn Read + Send>, name: &str) -> Result<Self> {
        let (sender, arrivals) = bounded(MOST_WAITING_FRAMES);
        thread::Builder::new().name("jpegs".into()).spawn(move || {
            if let Err(error) = read(bytes, &sender) {
                let _ = sender.send(Err(error));
            }
        })?;
        Ok(Self {
            arrivals,
            waiting: VecDeque::new(),
            keeps_up: false,
            decoder: MjpegDecoder::default(),
            frame: None,
            first_s: None,
            name: name.into(),
            notices: Vec::new(),
        })
    }

    /// `None` at the end.
    fn next_jpeg(&mut self) -> Result<Option<(Vec<u8>, f64)>> {
        while self.waiting.is_empty() {
            match self.arrivals.recv_timeout(LOOK_UP_EVERY) {
                Ok(arrival) => self.waiting.push_back(arrival),
                Err(RecvTimeoutError::Timeout) if !interrupt::first_requested() => interrupt::check()?,
                Err(_) => return Ok(None),
            }
        }
        if self.keeps_up {
            self.waiting.extend(self.arrivals.try_iter());
            let newest_s = self.waiting.iter().flatten().next_back().map_or(0.0, |(_, time_s)| *time_s);
            self.waiting.retain(|arrival| !matches!(arrival, Ok((_, time_s)) if *time_s < newest_s - STALE_S));
        }
        self.waiting.pop_front().transpose()
    }

    /// Returns false at the end.
    fn advance(&mut self) -> Result<bool> {
        let mut bad_frames = 0;
        while let Some((jpeg, time_s)) = self.next_jpeg()? {
            match self.decoder.decode(&jpeg, time_s - self.first_s.unwrap_or(time_s)) {
                Ok(frame) => {
                    self.first_s.get_or_insert(time_s);
                    self.frame = Some(OwnedFrame::in_place_of(self.frame.take(), &frame));
                    return Ok(true);
                }
                Err(error) if bad_frames == MOST_BAD_FRAMES => return Err(error),
                Err(_) => bad_frames += 1,
            }
        }
        Ok(false)
    }
}

impl Video for JpegStream {
    fn next_frame(&mut self) -> Result<Option<Frame<'_>>> {
        match self.advance() {
            Ok(true) => return Ok(self.frame.as_ref().map(|frame| frame.at(frame.time_s))),
            Ok(false) if self.frame.is_none() => bail!("cannot read {}: it sends no pictures", self.name),
            Err(error) if self.frame.is_none() => return Err(error.context(format!("cannot read {}", self.name))),
            Err(error) if !interrupt::requested() => self.notices.push(format!("{} has stopped: {error}", self.name)),
            _ => {}
        }
        Ok(None)
    }

    fn duration_s(&self) -> Option<f64> {
        None
    }

    fn frames_per_s(&self) -> f64 {
        ASSUMED_FRAMES_PER_S
    }

    fn is_endless(&self) -> bool {
        true
    }

    fn keep_up(&mut self) {
        self.keeps_up = true;
    }

    fn take_notices(&mut self) -> Vec<String> {
        std::mem::take(&mut self.notices)
    }
}

/// Until the stream ends, or nobody listens.
fn read(mut bytes: Box<dyn Read + Send>, sender: &Sender<Arrival>) -> Result<()> {
    let mut splitter = Splitter::default();
    let mut arrivals = Arrivals::default();
    let mut first: Option<Instant> = None;
    let mut piece = vec![0; 1 << 16];
    loop {
        match bytes.read(&mut piece) {
            Ok(0) => return Ok(()),
            Ok(count) => splitter.bytes.extend_from_slice(&piece[..count]),
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(anyhow!("it sends no pictures ({error})")),
        }
        while let Some(jpeg) = splitter.next_jpeg() {
            let time_s = first.map_or(0.0, |first| arrivals.taken_s(first.elapsed().as_secs_f64()));
            first.get_or_insert_with(Instant::now);
            if sender.send(Ok((jpeg, time_s))).is_err() {
                return Ok(());
            }
        }
        if splitter.bytes.len() > LARGEST_JPEG_BYTES {
            bail!("it sends no picture within the limit of 64 MiB");
        }
    }
}

/// Finds JPEGs by their own markers, since cameras get the boundaries and lengths of their parts wrong.
#[derive(Default)]
struct Splitter {
    bytes: Vec<u8>,
    /// How far they have been searched, and where the picture began that is being read.
    at: usize,
    start: Option<usize>,
    is_in_scan: bool,
}

impl Splitter {
    fn next_jpeg(&mut self) -> Option<Vec<u8>> {
        loop {
            match (self.bytes.get(self.at..)?, self.start) {
                ([] | [0xff] | [0xff, 0xd8], _) => return None,
                // A picture that another begins in was cut short, and is left out.
                ([0xff, 0xd8, 0xff, ..], _) => {
                    self.start = Some(self.at);
                    self.is_in_scan = false;
                    self.at += 2;
                }
                ([0xff, END_OF_IMAGE, ..], Some(start)) => {
                    let jpeg = self.bytes.drain(..self.at + 2).skip(start).collect();
                    (self.at, self.start) = (0, None);
                    return Some(jpeg);
                }
                // The headers are stepped over, since they may hold a thumbnail.
                ([0xff, marker @ 0xc0..=0xfe, rest @ ..], Some(_)) if !self.is_in_scan => {
                    self.at += 2 + usize::from(u16::from_be_bytes(*rest.first_chunk()?));
                    self.is_in_scan = *marker == START_OF_SCAN;
                }
                (rest, _) => self.at += 1 + rest[1..].iter().take_while(|&&byte| byte != 0xff).count(),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whole_jpegs_are_found_however_the_bytes_come_and_whatever_lies_between() {
        let with_thumbnail =
            b"\xff\xd8\xff\xe1\0\x08\xff\xd8\xff\0\xff\xd9\xff\xda\0\x02scan\xff\0\xff\xd0more\xff\xd9";
        let mut random = fastrand::Rng::with_seed(6);
        for _ in 0..500 {
            let mut stream: Vec<u8> = Vec::new();
            for _ in 0..3 {
                stream.extend((0..random.usize(..20)).map(|_| random.u8(..0xff)));
                stream.extend(&with_thumbnail[..if random.bool() { 0 } else { 20 }]);
                stream.extend(with_thumbnail);
            }
            let mut splitter = Splitter::default();
            let mut found: Vec<Vec<u8>> = Vec::new();
            for piece in stream.chunks(random.usize(1..40)) {
                splitter.bytes.extend(piece);
                found.extend(std::iter::from_fn(|| splitter.next_jpeg()));
            }
            assert_eq!(found, vec![with_thumbnail.to_vec(); 3]);
        }
    }
}
