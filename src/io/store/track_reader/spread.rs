//! Where one point of a file has been.

/// x, y and z as the file has them. z is NaN if it has none.
pub type Place = [f64; 3];

/// No unit gives a larger place than this.
pub const FURTHEST: f64 = 1e7;
/// Other trackers overshoot the picture by up to this much, in no more than the rest of this share of their rows.
pub const OVERSHOOT: f64 = 0.5;
const MOSTLY: f64 = 0.8;
/// A lone value beyond this, among shares, is a fault and no other unit.
pub const WILD_SHARE: f64 = 10.0;
/// What trackers write for both x and y when they have lost the point.
const STAND_INS: [f64; 7] = [0.0, -1.0, -99.0, -999.0, -9999.0, 9999.0, 99_999.0];
/// Such a place is a gap if it lies beyond this many others, by this share of their extent.
const ENOUGH_PLACES: usize = 30;
const BEYOND: f64 = 0.15;
/// White noise has half the mean square of its steps as its variance. A z with less than this many times that only jitters.
const LEAST_VARIANCE_OVER_JITTER: f64 = 2.0;

/// Whether a tracker that writes `value` for a lost point could have written this place.
pub fn is_stand_in([x, y, z]: Place, value: f64) -> bool {
    x == value && y == value && (z.is_nan() || z == value || z == 0.0)
}

/// The places of one point, summed up.
#[derive(Clone, Default)]
pub struct Spread {
    pub name: String,
    /// Such as a marker with no label. It is taken only if it is named, or if there is no other.
    pub is_spare: bool,
    pub low: Place,
    pub high: Place,
    pub count: usize,
    pub gaps: usize,
    /// Those of `STAND_INS` that are gaps.
    pub stand_ins: Vec<f64>,
    /// For each of `STAND_INS`, how often it has come and with which z, until `finish` decides what it is.
    undecided: [(usize, f64); STAND_INS.len()],
    /// How many have x and y from 0 to 1, and how many have a z.
    within_one: usize,
    with_z: usize,
    /// From each row to the next, in x and y.
    travel: f64,
    last: Option<Place>,
    sums: Place,
    squares: f64,
    z_squares: f64,
    z_step_squares: f64,
}

impl Spread {
    pub fn new(name: &str) -> Self {
        Self { name: name.into(), low: [f64::MAX; 3], high: [f64::MIN; 3], ..Self::default() }
    }

    /// `None` is a gap.
    pub fn take(&mut self, place: Option<Place>) {
        let Some(place) = place else {
            self.gaps += 1;
            return;
        };
        match STAND_INS.iter().position(|&value| is_stand_in(place, value)) {
            Some(at) => self.undecided[at] = (self.undecided[at].0 + 1, place[2]),
            None => self.add(place, 1),
        }
    }

    /// After the last place.
    pub fn finish(mut self) -> Self {
        for (value, (count, z)) in STAND_INS.into_iter().zip(self.undecided).filter(|(_, (count, _))| *count > 0) {
            if self.is_far_from([value, value, z]) {
                self.stand_ins.push(value);
                self.gaps += count;
            } else {
                self.add([value, value, z], count);
            }
        }
        self
    }

    fn add(&mut self, place: Place, times: usize) {
        for (axis, value) in place.into_iter().enumerate().filter(|(_, value)| !value.is_nan()) {
            self.low[axis] = self.low[axis].min(value);
            self.high[axis] = self.high[axis].max(value);
            self.sums[axis] += value * times as f64;
            *(if axis < 2 { &mut self.squares } else { &mut self.z_squares }) += value * value * times as f64;
        }
        if let Some([x, y, z]) = self.last.replace(place) {
            self.travel += (place[0] - x).hypot(place[1] - y);
            self.z_step_squares += Some((place[2] - z).powi(2)).filter(|square| !square.is_nan()).unwrap_or(0.0);
        }
        self.count += times;
        self.with_z += if place[2].is_nan() { 0 } else { times };
        self.within_one += if place[..2].iter().all(|value| (0.0..=1.0).contains(value)) { times } else { 0 };
    }

    pub fn size(&self) -> [f64; 3] {
        [0, 1, 2].map(|axis| (self.high[axis] - self.low[axis]).max(0.0))
    }

    pub fn mean(&self) -> Place {
        let counts = [self.count, self.count, self.with_z];
        [0, 1, 2].map(|axis| self.sums[axis] / counts[axis].max(1) as f64)
    }

    pub fn mean_step(&self) -> f64 {
        self.travel / self.count.max(1) as f64
    }

    /// In most of its places.
    pub fn has_z(&self) -> bool {
        2 * self.with_z > self.count
    }

    /// It grows with how far the point goes, and with how long it is seen.
    pub fn scatter(&self, z_weight: f64) -> f64 {
        let flat = self.squares - (self.sums[0].powi(2) + self.sums[1].powi(2)) / self.count.max(1) as f64;
        if self.size()[2] == 0.0 {
            return flat;
        }
        flat + z_weight * self.z_scatter()
    }

    fn z_scatter(&self) -> f64 {
        self.z_squares - self.sums[2].powi(2) / self.with_z.max(1) as f64
    }

    /// It goes somewhere along z, and does not only jitter there.
    pub fn moves_in_z(&self) -> bool {
        let is_smooth = self.z_scatter() > LEAST_VARIANCE_OVER_JITTER * self.z_step_squares / 2.0;
        self.has_z() && self.size()[2] > 0.0 && (is_smooth || self.with_z < ENOUGH_PLACES)
    }

    /// Whether its x and y look like shares of a picture.
    pub fn is_in_shares(&self) -> bool {
        let beyond = |axis: usize| (-self.low[axis]).max(self.high[axis] - 1.0);
        let furthest = beyond(0).max(beyond(1));
        let is_mostly_within = self.within_one as f64 >= MOSTLY * self.count as f64;
        furthest < 0.05 || (is_mostly_within && !(OVERSHOOT..WILD_SHARE).contains(&furthest))
    }

    fn is_far_from(&self, place: Place) -> bool {
        let size = self.size();
        let is_beyond = |axis: usize, extent: f64| {
            place[axis] < self.low[axis] - BEYOND * extent || place[axis] > self.high[axis] + BEYOND * extent
        };
        let flat = size[0].max(size[1]);
        let is_beyond_in_z = self.has_z() && is_beyond(2, flat.max(size[2]));
        self.count >= ENOUGH_PLACES && (is_beyond(0, flat) || is_beyond(1, flat) || is_beyond_in_z)
    }
}
