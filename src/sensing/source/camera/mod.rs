//! Cameras. nokhwa finds them everywhere, and streams from them on macOS and Windows. On Linux the
//! stream comes from V4L2 beneath it, because nokhwa cannot give up on a stalled camera, reports no
//! stride, and refuses grey cameras and fractional rates.

mod clock;
#[cfg(any(target_os = "macos", test))]
mod macos;
mod mode;
mod portable;
mod raw;
mod through_ffmpeg;
#[cfg(target_os = "linux")]
mod v4l2;

use std::fmt;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail};

pub use clock::FrameClock;
pub use mode::{Encoding, Mode};
pub use raw::RawFrame;

use crate::settings;

/// As Intel's, the Raspberry Pi's and Rockchip's are named.
const IMAGE_PROCESSORS: [&str; 10] =
    ["isys", "ipu3", "ipu6", "ipu7", "bcm2835-isp", "bcm2835-codec", "pispbe", "rp1-cfe", "unicam", "rkisp"];

/// A running camera.
pub trait Stream {
    /// The newest frame, with any older ones dropped. `None` if there is none within `patience`.
    fn newest(&mut self, patience: Duration) -> Result<Option<RawFrame>>;

    /// Holds the exposure where it is now, until the stream ends.
    fn lock_exposure(&mut self) -> Result<()>;
}

/// A camera that was found, and may be opened.
#[derive(Clone, Debug, PartialEq)]
pub struct Camera {
    pub index: u32,
    pub name: String,
    /// Where it is plugged in. It tells two cameras of one model apart when their indices change.
    pub port: String,
    /// Empty if it is not known.
    pub driver: String,
    /// Empty if they cannot be known without opening it.
    pub modes: Vec<Mode>,
}

impl fmt::Display for Camera {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "camera:{} ({})", self.index, self.name)
    }
}

impl Camera {
    /// A part of a phone-like camera, which lists as one and gives pictures only to libcamera.
    pub fn is_image_processor(&self) -> bool {
        let names = format!("{} {}", self.driver, self.name).to_lowercase();
        IMAGE_PROCESSORS.iter().any(|known| names.contains(known))
    }

    fn is_named_infrared(&self) -> bool {
        self.name
            .split(|c: char| !c.is_alphanumeric())
            .any(|word| word == "IR" || word.eq_ignore_ascii_case("infrared"))
    }

    pub fn best_mode(&self, wanted: &str) -> Result<Mode> {
        mode::choose(&self.modes, wanted)
    }

    pub fn open(&self, settings: &settings::Camera) -> Result<(Box<dyn Stream>, Mode)> {
        let open = || -> Result<(Box<dyn Stream>, Mode)> {
            #[cfg(target_os = "linux")]
            if settings.driver == settings::CameraDriver::Auto {
                return v4l2::open(self.index, &settings.mode).map(|(stream, mode)| (Box::new(stream) as _, mode));
            }
            let opened = match portable::open(self.index, &settings.mode) {
                Err(error) if through_ffmpeg::is_needed_after(&error) => through_ffmpeg::open(&self.name),
                opened => opened,
            };
            opened.map(|(stream, mode)| (Box::new(stream) as _, mode))
        };
        guarded(open).map_err(|error| anyhow!(advice(&error))).with_context(|| format!("{self} cannot be opened"))
    }
}

/// The cameras that capture pictures, by rising index.
pub fn list() -> Vec<Camera> {
    let found = guarded(portable::list).unwrap_or_default().into_iter();
    #[cfg(target_os = "linux")]
    let found = found.filter_map(|camera| guarded(|| Ok(v4l2::examine(camera))).ok().flatten());
    without_infrared(found.collect())
}

/// Those of them that are shown to people.
pub fn offered() -> Vec<Camera> {
    list().into_iter().filter(|camera| !camera.is_image_processor()).collect()
}

/// A laptop's infrared eye is a grey camera on the same port as a colour one.
fn without_infrared(mut cameras: Vec<Camera>) -> Vec<Camera> {
    let grey =
        |camera: &Camera| !camera.modes.is_empty() && camera.modes.iter().all(|mode| mode.encoding == Encoding::Grey);
    let colour_ports: Vec<String> =
        cameras.iter().filter(|camera| !grey(camera)).map(|camera| camera.port.clone()).collect();
    cameras.retain(|camera| !(grey(camera) && colour_ports.contains(&camera.port)));
    cameras.sort_by_key(|camera| camera.index);
    cameras
}

/// Those that are taken without being named, the likeliest first. An infrared eye is, only if there is no other.
pub fn usual(cameras: &[Camera]) -> Vec<&Camera> {
    let all = || cameras.iter().filter(|camera| !camera.is_image_processor());
    let has_others = all().any(|camera| !camera.is_named_infrared());
    all().filter(|camera| !has_others || !camera.is_named_infrared()).collect()
}

/// Which camera is meant.
#[derive(Clone, Debug, PartialEq)]
pub enum Wanted {
    First,
    Index(u32),
    Name(String),
}

impl Wanted {
    /// An index, a part of a name, or nothing for the first.
    pub fn parse(text: &str) -> Self {
        text.parse().map_or_else(|_| if text.is_empty() { Self::First } else { Self::Name(text.into()) }, Self::Index)
    }

    /// `known` is the camera that this has meant so far. It may return under another index, and no
    /// other takes its place unless any would do.
    pub fn find<'a>(&self, cameras: &'a [Camera], known: Option<&Camera>) -> Result<&'a Camera> {
        let again = known.and_then(|known| {
            let namesakes = || cameras.iter().filter(|camera| camera.name == known.name);
            namesakes().find(|camera| camera.port == known.port).or_else(|| namesakes().next())
        });
        let found = again.or_else(|| match self {
            Self::First => usual(cameras).first().copied(),
            Self::Index(index) => cameras.iter().find(|camera| camera.index == *index && known.is_none()),
            Self::Name(name) => {
                let mut likeliest_first = usual(cameras).into_iter().chain(cameras);
                likeliest_first.find(|camera| camera.name.to_lowercase().contains(&name.to_lowercase()))
            }
        });
        if let Some(camera) = found {
            return Ok(camera);
        }
        let missing = match (self, known) {
            (_, Some(known)) => format!("{known} is gone"),
            (Self::First, _) => bail!(absence(cameras)),
            (Self::Index(index), _) => format!("there is no camera:{index}"),
            (Self::Name(name), _) => format!("there is no camera called {}", crate::base::text::quoted(name)),
        };
        match cameras {
            [] => bail!("{missing}, and there is no other camera"),
            _ => bail!("{missing}; there is {}", cameras.iter().map(Camera::to_string).collect::<Vec<_>>().join(", ")),
        }
    }
}

/// Why there is no usual one among these.
pub fn absence(cameras: &[Camera]) -> &'static str {
    if cameras.iter().any(Camera::is_image_processor) {
        "there is no camera but one that needs libcamera"
    } else {
        "there is no camera"
    }
}

/// Opens `first`, or else the first of `others` that opens. With it comes why the first did not, and that is also the error.
pub fn open_any<'a, T>(
    first: &'a Camera,
    others: &[&'a Camera],
    open: impl Fn(&Camera) -> Result<T>,
) -> Result<(&'a Camera, T, Option<anyhow::Error>)> {
    let error = match open(first) {
        Ok(opened) => return Ok((first, opened, None)),
        Err(error) => error,
    };
    match others.iter().filter(|other| **other != first).find_map(|&other| Some((other, open(other).ok()?))) {
        Some((other, opened)) => Ok((other, opened, Some(error))),
        None => Err(error),
    }
}

/// nokhwa and v4l panic on some drivers' answers, and when some cameras are closed.
pub fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    crate::base::guard::guarded("its driver failed", work)
}

pub fn close(stream: Box<dyn Stream>) {
    let _ = guarded(|| {
        drop(stream);
        Ok(())
    });
}

/// Says what to do about the faults that a user can mend.
pub fn advice(error: &anyhow::Error) -> String {
    const PERMISSION: &str = if cfg!(target_os = "macos") {
        "Allow it under System Settings > Privacy & Security > Camera"
    } else if cfg!(windows) {
        "Allow desktop apps under Settings > Privacy & security > Camera"
    } else {
        "Run `sudo usermod -aG video $USER`, then log out and in again"
    };
    let cause = format!("{error:#}");
    let mentions = |words: &[&str]| words.iter().any(|word| cause.to_lowercase().contains(word));
    if mentions(&["busy", "in use", "0xc00d3704"]) {
        "another program is using it. Close that program, such as a video call or a browser tab".into()
    } else if mentions(&["no space left"]) {
        "its USB bus has no room for another camera. Plug it into a port on another side of the computer".into()
    } else if mentions(&["denied", "not permitted", "not authorized", "0x80070005"]) {
        format!("permission is denied. {PERMISSION}")
    } else {
        cause
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn camera(index: u32, name: &str, port: &str, encoding: Encoding) -> Camera {
        Camera {
            index,
            name: name.into(),
            port: port.into(),
            driver: "uvcvideo".into(),
            modes: vec![Mode { width: 640, height: 480, encoding, interval: (1, 30) }],
        }
    }

    #[test]
    fn an_infrared_eye_is_left_out_but_a_grey_camera_is_not() {
        let found = vec![
            camera(4, "Mono", "usb-2", Encoding::Grey),
            camera(0, "IR", "usb-1", Encoding::Grey),
            camera(2, "Lid", "usb-1", Encoding::Yuyv),
        ];
        assert_eq!(without_infrared(found).iter().map(|camera| camera.index).collect::<Vec<_>>(), [2, 4]);
    }

    #[test]
    fn the_usb_camera_is_chosen_behind_image_processors_and_an_infrared_eye_on_another_port() {
        let node = |index, name: &str, driver: &str| Camera {
            driver: driver.into(),
            ..camera(index, name, "platform", Encoding::Yuyv)
        };
        let usb = camera(40, "Mirror CAMERA HD", "usb-3", Encoding::Yuyv);
        for before in [
            (0..32).map(|index| node(index, "ipu6", "isys")).collect(),
            vec![node(0, "unicam", "unicam"), node(14, "bcm2835-isp", "bcm2835-isp"), node(20, "pispbe", "pispbe")],
            vec![camera(0, "Integrated IR Camera: Integrate", "usb-5", Encoding::Yuyv)],
        ] {
            let all = without_infrared([&before[..], std::slice::from_ref(&usb)].concat());
            assert_eq!(Wanted::First.find(&all, None).unwrap(), &usb);
            assert_eq!(Wanted::Name("camera".into()).find(&all, None).unwrap(), &usb);
            assert_eq!(Wanted::Index(0).find(&all, None).unwrap(), &before[0]);
            let alone = Wanted::First.find(&before, None).map_err(|error| error.to_string());
            assert!(alone.map_or_else(|error| error.contains("libcamera"), |camera| camera.name.contains("IR")));
        }
    }

    #[test]
    fn a_camera_that_does_not_open_gives_way_to_the_next() {
        let all = [0, 1, 2].map(|index| camera(index, "Cam", "usb", Encoding::Yuyv));
        let open = |works: u32| {
            open_any(&all[0], &usual(&all), |camera| {
                if camera.index == works { Ok(()) } else { bail!("{} fails", camera.index) }
            })
        };
        let (taken, (), passed_over) = open(2).unwrap();
        assert_eq!((taken.index, passed_over.unwrap().to_string()), (2, "0 fails".into()));
        assert_eq!(open(9).err().unwrap().to_string(), "0 fails");
    }

    #[test]
    fn a_camera_is_found_again_under_another_index_and_never_replaced() {
        let (desk, lid) = (camera(0, "Desk", "usb-2", Encoding::Yuyv), camera(0, "Lid", "usb-1", Encoding::Yuyv));
        let later = [lid.clone(), Camera { index: 5, ..desk.clone() }];
        assert_eq!(Wanted::Index(0).find(&later, Some(&desk)).unwrap().index, 5);
        assert_eq!(Wanted::Name("desk".into()).find(&later, None).unwrap().index, 5);
        let error = Wanted::Index(0).find(&[lid], Some(&desk)).unwrap_err();
        assert_eq!(error.to_string(), "camera:0 (Desk) is gone; there is camera:0 (Lid)");
    }

    #[test]
    fn a_busy_or_forbidden_camera_gets_advice() {
        assert!(advice(&std::io::Error::from(std::io::ErrorKind::ResourceBusy).into()).contains("Close that program"));
        assert!(
            advice(&std::io::Error::from(std::io::ErrorKind::PermissionDenied).into())
                .starts_with("permission is denied. ")
        );
    }
}
