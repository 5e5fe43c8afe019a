//! Linux cameras, through Video4Linux.

use std::io::ErrorKind;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use v4l::capability::Flags;
use v4l::control::{Control, Value};
use v4l::format::{Colorspace, Quantization};
use v4l::frameinterval::FrameIntervalEnum;
use v4l::framesize::FrameSizeEnum;
use v4l::io::traits::CaptureStream;
use v4l::prelude::MmapStream;
use v4l::video::Capture;
use v4l::video::capture::Parameters;
use v4l::{Device, Format, FourCC, Fraction};

use super::{Camera, Encoding, Mode, RawFrame, Stream, mode};
use crate::sensing::source::Range;

const ENCODINGS: [(&[u8; 4], Encoding); 7] = [
    (b"YUYV", Encoding::Yuyv),
    (b"UYVY", Encoding::Uyvy),
    (b"NV12", Encoding::Nv12),
    (b"YU12", Encoding::Yu12),
    (b"MJPG", Encoding::Mjpeg),
    (b"JPEG", Encoding::Mjpeg),
    (b"GREY", Encoding::Grey),
];
const BUFFERS: u32 = 4;
/// Some cameras take seconds to give their first frame.
const FIRST_FRAME: Duration = Duration::from_secs(5);
// From poll.h and v4l2-controls.h.
const POLLIN: i16 = 1;
const EXPOSURE_AUTO: u32 = 0x009a_0901;
const EXPOSURE_MANUAL: i64 = 1;

/// Adds the camera's port and modes. `None` for a node that gives no pictures, such as metadata.
pub fn examine(camera: Camera) -> Option<Camera> {
    let device = match Device::new(camera.index as usize) {
        Ok(device) => device,
        // It stays in the list, so that opening it can say what to do.
        Err(error) if error.kind() == ErrorKind::PermissionDenied => return Some(camera),
        Err(_) => return None,
    };
    let about = device
        .query_caps()
        .ok()
        .filter(|about| about.capabilities.contains(Flags::VIDEO_CAPTURE | Flags::STREAMING))?;
    let modes: Vec<Mode> = modes(&device).into_iter().map(|(mode, _)| mode).collect();
    if modes.is_empty() {
        return None;
    }
    Some(Camera { name: about.card, port: about.bus, driver: about.driver, modes, ..camera })
}

fn modes(device: &Device) -> Vec<(Mode, FourCC)> {
    let mut modes = Vec::new();
    for fourcc in device.enum_formats().unwrap_or_default().iter().map(|format| format.fourcc) {
        let Some(&(_, encoding)) = ENCODINGS.iter().find(|(code, _)| **code == fourcc.repr) else { continue };
        for (width, height) in sizes(device, fourcc) {
            let intervals = intervals(device, fourcc, width, height).into_iter();
            modes.extend(intervals.map(|Fraction { numerator, denominator }| {
                (Mode { width, height, encoding, interval: (numerator, denominator) }, fourcc)
            }));
        }
    }
    modes
}

fn sizes(device: &Device, fourcc: FourCC) -> Vec<(u32, u32)> {
    let listed = device.enum_framesizes(fourcc).unwrap_or_default().into_iter().map(|size| match size.size {
        FrameSizeEnum::Discrete(size) => (size.width, size.height),
        FrameSizeEnum::Stepwise(any) => {
            (640.max(any.min_width).min(any.max_width), 480.max(any.min_height).min(any.max_height))
        }
    });
    let listed: Vec<_> = listed.collect();
    // Capture cards list nothing, and deliver what they are set to.
    if listed.is_empty() {
        device.format().iter().map(|format| (format.width, format.height)).collect()
    } else {
        listed
    }
}

fn intervals(device: &Device, fourcc: FourCC, width: u32, height: u32) -> Vec<Fraction> {
    let usual = Fraction::new(1, 30);
    let seconds = |f: Fraction| f64::from(f.numerator) / f64::from(f.denominator.max(1));
    let listed =
        device.enum_frameintervals(fourcc, width, height).unwrap_or_default().into_iter().map(|rate| {
            match rate.interval {
                FrameIntervalEnum::Discrete(interval) => interval,
                FrameIntervalEnum::Stepwise(any) if seconds(any.min) > seconds(usual) => any.min,
                FrameIntervalEnum::Stepwise(_) => usual,
            }
        });
    let listed: Vec<_> = listed.collect();
    if listed.is_empty() { vec![usual] } else { listed }
}

/// A running camera, whose buffers are mapped from the driver.
pub struct V4l2Stream {
    buffers: MmapStream<'static>,
    device: Device,
    mode: Mode,
    stride: usize,
    range: Range,
    /// The first frame, which starts the stream and so is taken while opening.
    first: Option<RawFrame>,
    sequence: Option<u32>,
    /// The exposure's mode before it was locked.
    unlocked: Option<Control>,
}

pub fn open(index: u32, wanted_mode: &str) -> Result<(V4l2Stream, Mode)> {
    let modes = modes(&Device::new(index as usize)?);
    mode::open_thriftily(modes.iter().map(|(mode, _)| *mode).collect(), wanted_mode, |wanted| {
        open_in(index, wanted, modes.iter().find(|(mode, _)| *mode == wanted).context("its modes changed")?.1)
    })
}

fn open_in(index: u32, wanted: Mode, fourcc: FourCC) -> Result<(V4l2Stream, Mode)> {
    let device = Device::new(index as usize)?;
    let format = device.set_format(&Format::new(wanted.width, wanted.height, fourcc))?;
    ensure!(format.fourcc == fourcc, "it refuses its own mode {wanted}");
    // Not every driver lets the rate be set, and time comes from the frames anyway.
    let _ = device.set_params(&Parameters::new(Fraction::new(wanted.interval.0, wanted.interval.1)));
    let range = match (format.quantization, format.colorspace) {
        (Quantization::FullRange, _) | (Quantization::Default, Colorspace::JPEG) => Range::Full,
        (Quantization::Default, _) if wanted.encoding == Encoding::Grey => Range::Full,
        _ => Range::Limited,
    };
    let mode = Mode { width: format.width, height: format.height, ..wanted };
    let mut buffers = MmapStream::with_buffers(&device, v4l::buffer::Type::VideoCapture, BUFFERS)?;
    buffers.set_timeout(FIRST_FRAME);
    let mut stream = V4l2Stream {
        buffers,
        device,
        mode,
        stride: format.stride as usize,
        range,
        first: None,
        sequence: None,
        unlocked: None,
    };
    stream.first = Some(stream.take_newest().context("it gives no pictures")?);
    Ok((stream, mode))
}

impl V4l2Stream {
    fn take_newest(&mut self) -> Result<RawFrame> {
        let mut passed_over = 0;
        loop {
            let (bytes, about) = self.buffers.next()?;
            let received = Instant::now();
            if passed_over < BUFFERS && self.device.handle().poll(POLLIN, 0)? > 0 {
                passed_over += 1;
                continue;
            }
            // The driver's count also shows frames that it dropped itself for want of a buffer.
            let skipped = self.sequence.and_then(|last| about.sequence.checked_sub(last)?.checked_sub(1));
            self.sequence = Some(about.sequence);
            let used = if about.flags.contains(v4l::buffer::Flags::ERROR) { 0 } else { about.bytesused as usize };
            return Ok(RawFrame {
                bytes: bytes[..used.min(bytes.len())].to_vec(),
                mode: self.mode,
                stride: Some(self.stride).filter(|&stride| stride > 0),
                range: self.range,
                stamp: Some(Duration::from(about.timestamp)),
                received,
                dropped: u64::from(skipped.unwrap_or(0).max(passed_over)),
            });
        }
    }
}

impl Stream for V4l2Stream {
    fn newest(&mut self, patience: Duration) -> Result<Option<RawFrame>> {
        if let Some(first) = self.first.take() {
            return Ok(Some(first));
        }
        // Waiting is done here, because the stream does not survive a timeout of its own.
        match self.device.handle().poll(POLLIN, patience.as_millis() as i32) {
            Ok(0) => Ok(None),
            Ok(_) => self.take_newest().map(Some),
            Err(error) if error.kind() == ErrorKind::Interrupted => Ok(None),
            Err(error) => Err(error.into()),
        }
    }

    fn lock_exposure(&mut self) -> Result<()> {
        let before = self.device.control(EXPOSURE_AUTO).ok().context("it has no such control")?;
        self.device.set_control(Control { id: EXPOSURE_AUTO, value: Value::Integer(EXPOSURE_MANUAL) })?;
        self.unlocked = Some(before);
        Ok(())
    }
}

impl Drop for V4l2Stream {
    /// A camera keeps its controls, and the next program expects its exposure to work.
    fn drop(&mut self) {
        if let Some(before) = self.unlocked.take() {
            let _ = self.device.set_control(before);
        }
    }
}
