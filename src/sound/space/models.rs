//! The chosen models, and the pair of responses that they make of a place.

use std::sync::Arc;

use super::cues::Echo;
use super::near_field::{EAR_AZIMUTH_DEG, LEAST_RHO, NearField};
use super::response::Response;
use super::{Hrtf, cues, hrtf, sphere};
use crate::settings::{DistanceModel, ElevationModel, LevelLaw, Space};
use crate::sound::mapping::Place;

/// A response's capacity: a measured response, the sphere's, 5 ms for the floor's echo, and 4 ms for delays and tails.
pub const LONGEST_RESPONSE_S: f32 = hrtf::LONGEST_S + sphere::LENGTH_S + 0.005 + 0.004;
/// The gain of the floor's echo, relative to the direct sound.
const FLOOR_GAIN: f32 = 0.3;

/// The models of direction and distance that the settings choose, ready to make responses.
#[derive(Clone)]
pub struct Models {
    space: Space,
    rate_hz: f32,
    pub hrtf: Option<Arc<Hrtf>>,
    near_field: NearField,
    /// The sphere's exact response at each ear. It takes too long to work out for a source that moves.
    sphere: Option<[Vec<f32>; 2]>,
}

impl Models {
    pub fn new(space: &Space, hrtf: Option<Arc<Hrtf>>, rate_hz: u32) -> Self {
        Self { space: space.clone(), rate_hz: rate_hz as f32, hrtf, near_field: NearField::new(), sphere: None }
    }

    /// The models for a source that stays at this place, with the sphere's exact response if that is chosen.
    pub fn fixed_at(&self, place: Place) -> Self {
        let mu_per_hz = std::f32::consts::TAU * self.space.radius_m() / self.space.speed_of_sound;
        let exact = |side: f32| {
            sphere::impulse_response(
                self.rho(place),
                cues::incidence_deg(place, side * EAR_AZIMUTH_DEG),
                mu_per_hz,
                self.rate_hz,
            )
        };
        Self { sphere: (self.space.distance == DistanceModel::Sphere).then(|| [-1.0, 1.0].map(exact)), ..self.clone() }
    }

    fn rho(&self, place: Place) -> f32 {
        (place.distance_m / self.space.radius_m()).max(LEAST_RHO)
    }

    /// Builds both ears' responses for this place. It allocates nothing, so the audio thread may call it.
    pub(super) fn respond(&self, place: Place, responses: &mut [Response; 2], scratch: &mut Response) {
        let space = &self.space;
        let rate_hz = self.rate_hz;
        let delays_s = cues::delays_s(space, place);
        let gains = cues::gains(space, place);
        let measured = self.hrtf.as_ref().filter(|_| space.level == LevelLaw::Hrtf).map(|hrtf| hrtf.nearest(place));
        let nearness = if space.distance == DistanceModel::None || !space.distance_level {
            1.0
        } else {
            Place::USUAL_DISTANCE_M / (self.rho(place) * space.radius_m())
        };
        let pinna = cues::pinna_echoes(place);
        let pinna = if space.elevation == ElevationModel::Pinna { &pinna[..] } else { &[] };
        let direct = Echo { delay_s: 0.0, gain: 1.0 };
        let floor = Echo { delay_s: space.floor_echo / 1000.0, gain: FLOOR_GAIN };
        for (ear, (response, side)) in responses.iter_mut().zip([-1.0, 1.0]).enumerate() {
            let delay_s = measured.map_or(delays_s[ear], |measured| measured.ears[ear].delay_s);
            response.clear();
            let mut add =
                |echo: Echo| response.add_echo((delay_s + echo.delay_s) * rate_hz, echo.gain * gains[ear] * nearness);
            add(direct);
            for &echo in pinna {
                add(echo);
            }
            if space.floor_echo > 0.0 {
                add(floor);
            }
            if let Some(measured) = measured {
                response.convolve(&measured.ears[ear].taps, scratch);
            }
            if space.level == LevelLaw::HeadShadow {
                response.filter(cues::head_shadow(space, cues::incidence_deg(place, side * 90.0), rate_hz));
            }
            match (&self.sphere, space.distance) {
                (_, DistanceModel::None | DistanceModel::Level) => {}
                (Some(exact), _) => response.convolve(&exact[ear], scratch),
                (None, _) => response.filter(self.near_field.filter(
                    cues::incidence_deg(place, side * EAR_AZIMUTH_DEG),
                    self.rho(place),
                    space.radius_m(),
                    rate_hz,
                )),
            }
        }
    }
}
