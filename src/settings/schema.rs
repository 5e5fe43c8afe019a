//! Every setting, declared once: its help, type, default, label and range.

use super::Kind::{Number, Optional, Other, Switch, Whole};
use super::declare::{Setting, settings};
use super::values::{SettingValue, choice};
use super::{Area, Choose, Pad, PartRange, Player, Program, Route, SignalFit, Timbre};
use crate::base::body::Part;

choice!(Follow { Motion = "motion", Body = "body", Auto = "auto" });
choice!(TrackedPoint { Centre = "centre", Tip = "tip" });
choice!(Balance { Even = "even", Classic = "classic" });
choice!(LevelLaw { Sine = "sine", Linear = "linear", Tangent = "tangent", HeadShadow = "head-shadow", Hrtf = "hrtf", None = "none" });
choice!(ElevationModel { Pitch = "pitch", Pinna = "pinna", None = "none" });
choice!(DistanceModel { None = "none", Level = "level", NearField = "near-field", Sphere = "sphere" });
choice!(CameraDriver { Auto = "auto", Nokhwa = "nokhwa" });
choice!(SampleFormat { Int16 = "16", Int24 = "24", Float32 = "32" });
choice!(MidiMode { Mpe = "mpe", Single = "single" });
choice!(World { None = "none", Piano = "piano", Strings = "strings", Drums = "drums", Band = "band", Water = "water", Song = "song", Solo = "solo" });
choice!(Look { Camera = "camera", Shadow = "shadow", Light = "light" });
choice!(PictureMode { None = "none", Scan = "scan", Motiongram = "motiongram", Journey = "journey" });

settings! {
    tracking: Tracking {
        /// What is followed: whatever moves, a person's body, or with "auto" the body while somebody is seen and motion otherwise. A colour overrules it.
        follow: Follow = Follow::Motion, "Follow", Follow::KIND;
        /// The parts of a body that are heard. Sides are the person's own.
        parts: Vec<Part> = Part::HANDS.into(), "Parts", Other("a list of left_hand, right_hand, head, and left_ or right_ elbow, knee, foot");
        /// Of those parts, keep only the first that clearly moves.
        one_part: bool = false, "Only the first to move", Switch;
        /// How many people's bodies are heard at once. A chosen person comes first, and then the nearest.
        people: u32 = 1, "People", Whole(1.0, 4.0);
        /// Who is heard first: the nearest, whoever holds a hand above their head, or the person at a place in the picture as it is shown.
        choose: Choose = Choose::Nearest, "Who plays", Choose::KIND;
        /// The folder of the body's models. Empty is KINETONE_MODELS, or else the usual places, which `kinetone models` lists.
        models: String = String::new(), "Models", Other("a folder");
        /// How many movers are heard at once when motion is followed. When there are more, the strongest are.
        max_objects: u32 = 4, "Movers", Whole(1.0, 16.0);
        /// Higher hears fainter and smaller movement; lower suits a restless background.
        sensitivity: f32 = 0.5, "Sensitivity", Number(0.0, 1.0);
        /// Swap left and right. "auto" mirrors a camera and leaves a file as it is.
        mirror: Option<bool> = None, "Mirror", super::Kind::Choice(&["auto", "true", "false"]);
        /// The source is mirrored already, as a selfie is, so its sides are exchanged before anything else.
        was_mirrored: bool = false, "Already mirrored", Switch;
        /// The region of interest: movement outside it is not heard.
        region: Area = Area::WHOLE, "Region of interest", Area::KIND;
        /// Areas in which movement is not heard, such as a screen or a window.
        ignore: Vec<Area> = Vec::new(), "Ignored areas", Other("a list of up to 32 [left, top, right, bottom]");
        /// Which point of a mover is followed when motion is. "tip" is the hand at the end of an arm.
        point: TrackedPoint = TrackedPoint::Centre, "Point", TrackedPoint::KIND;
        /// Follow the one thing of this colour, even while it rests, instead of whatever moves.
        colour: Option<[u8; 3]> = None, "Colour", Other("\"#rrggbb\", or \"\" for none");
    }
    mapping: Reach {
        /// The part of the picture that spans the whole scale and the whole stereo field.
        range: Area = Area::WHOLE, "Range", Area::KIND;
        /// Each part's own range, as fitted. While mapping.range is one of these, a part that is followed alone has its own.
        ranges: Vec<PartRange> = Vec::new(), "Each part's range", PartRange::KIND;
        /// Filter out tremor above this many hertz while the hand is slow. 0 is no filter. The track keeps the true path.
        steady_hz: f32 = 0.0, "Steady (Hz)", Number(0.0, 10.0);
        /// Movement smaller than this share of the range is rest, so that a tremor is silent. 0 hears all, and at 1 only routes play.
        least_movement: f32 = 0.0, "Least movement", Number(0.0, 1.0);
        /// Each sends a signal to pitch, volume, brightness, vibrato, room, mute, hold, play or a MIDI controller such as "cc 1".
        routes: Vec<Route> = Vec::new(), "Routes", Route::KIND;
    }
    pitch: Pitch {
        /// The notes that height chooses from. "continuous" glides like a theremin.
        scale: String = "major".into(), "Scale", Other("a built-in scale, a Scala or note-list file, or \"continuous\"");
        /// The MIDI note on which the scale starts. 60 is middle C.
        root: u32 = 60, "Key", Whole(0.0, 127.0);
        /// The MIDI note at the bottom of the picture.
        low: u32 = 36, "Lowest note", Whole(21.0, 108.0);
        /// The MIDI note at the top of the picture.
        high: u32 = 84, "Highest note", Whole(21.0, 108.0);
        /// How far past the border of two notes a mover must go to change note, in steps.
        hysteresis: f32 = 0.25, "Hold on to a note", Number(0.0, 0.5);
        /// A mover whose note would be a tone or less from an earlier mover's takes the next note instead.
        avoid_clashes: bool = true, "Avoid clashes", Switch;
    }
    music: Music {
        /// The musical world that is played in place of the voices. Each has a preset of its name.
        world: World = World::None, "World", World::KIND;
        /// The instrument that a mover plays in solo, piano, strings, band and song. "auto" is the world's own.
        instrument: Option<Program> = None, "Instrument", Program::KIND;
        /// Parts or people with a sound and a MIDI channel of their own. All share the key, the harmony and the tempo.
        players: Vec<Player> = Vec::new(), "Players", Player::KIND;
        /// The SoundFont that has the instruments. Empty is the one that `kinetone models` shows.
        soundfont: String = String::new(), "SoundFont", Other("an SF2 or SF3 file, or \"built-in\"");
        /// What the world song plays: a file, or a built-in tune such as "twinkle". Empty is Beethoven's Ode to Joy.
        song: String = String::new(), "Song", Other("a built-in tune, or a MIDI, WAV, FLAC, MP3, Ogg Vorbis or AIFF file");
        /// The pads of the world drums, in shares of the range. A sound is a drum's name, a General MIDI drum key or a sound file.
        pads: Vec<Pad> = Pad::kit(), "Pads", Pad::KIND;
        /// The band's beats a minute.
        tempo: f32 = 96.0, "Tempo", Number(30.0, 240.0);
        /// How much of a room is heard around the sound, in a world or not. At 1 the room is as loud as the sound.
        room: f32 = 0.0, "Room", Number(0.0, 1.0);
        /// Another number gives other harmonies and another touch for the same movements.
        seed: u32 = 1, "Seed", Whole(0.0, 1_000_000.0);
    }
    picture: WholePicture {
        /// A way to hear the whole picture, in place of movers and of any world. Each has a preset of its name.
        mode: PictureMode = PictureMode::None, "Whole picture", PictureMode::KIND;
        /// At 1 a scan takes 1.05 seconds, or 2 in colour, and a journey's beat 0.233.
        speed: f32 = 1.0, "Speed", Number(0.25, 4.0);
        /// A scan has an instrument for each of white, red, yellow, green and blue, on a pentatonic scale.
        colour: bool = false, "In colour", Switch;
        /// In a scan, dark things are loud and light things silent.
        negative: bool = false, "Negative", Switch;
        /// A scan covers only the middle of the picture, made this many times larger.
        zoom: f32 = 1.0, "Zoom", Number(1.0, 8.0);
        /// A scan's differences from its mean grey are multiplied by this.
        contrast: f32 = 1.0, "Contrast", Number(1.0, 8.0);
        /// A scan or a motiongram is the same in both ears.
        mono: bool = false, "Mono", Switch;
        /// The frequency of the bottom row in hertz, in a grey scan or a motiongram.
        low_hz: f32 = 500.0, "Bottom (Hz)", Number(50.0, 4000.0);
        /// The frequency of the top row in hertz.
        high_hz: f32 = 5000.0, "Top (Hz)", Number(200.0, 16_000.0);
    }
    voices: Voices {
        /// Level of the sustained tone.
        additive: f32 = 1.0, "Tone", Number(0.0, 1.0);
        /// Level of the plucked string.
        pluck: f32 = 0.7, "String", Number(0.0, 1.0);
        /// Level of the sample voice, which plays sample.sound.
        sample: f32 = 0.0, "Sample", Number(0.0, 1.0);
        /// The tone's harmonics.
        timbre: Timbre = Timbre::clarinet(), "Timbre", Timbre::KIND;
        /// "even" keeps loudness steady over pitch and luminance, and spreads brightness evenly over luminance. "classic" scales the harmonics by luminance and no more.
        balance: Balance = Balance::Even, "Balance", Balance::KIND;
        /// Milliseconds between plucks at the least motion.
        pluck_slow_ms: f32 = 320.0, "Slowest plucks (ms)", Number(20.0, 2000.0);
        /// Milliseconds between plucks at the most motion.
        pluck_fast_ms: f32 = 70.0, "Fastest plucks (ms)", Number(20.0, 2000.0);
    }
    sample: Sample {
        /// The sample voice's sound, which loops while a mover moves. A file may last 20 seconds.
        sound: String = "ping".into(), "Sound", Other("ping, noise, or a WAV, FLAC, MP3, Ogg Vorbis or AIFF file");
        /// Shift its fundamental onto each note. Otherwise it is heard as it is at the middle of the picture.
        in_tune: bool = false, "In tune", Switch;
        /// The centre of a band-pass that shapes it first, in hertz. 0 is no filter.
        band_centre_hz: f32 = 0.0, "Band centre (Hz)", Number(0.0, 20_000.0);
        /// The band's width in hertz.
        band_width_hz: f32 = 1000.0, "Band width (Hz)", Number(10.0, 20_000.0);
        /// The order of each of the band's edges. An odd one is rounded up.
        band_order: u32 = 4, "Band order", Whole(1.0, 12.0);
    }
    smoothing: Smoothing {
        /// Milliseconds in which a voice starts.
        attack_ms: f32 = 8.0, "Start (ms)", Number(2.0, 2000.0);
        /// Milliseconds in which amplitude, luminance and position follow the mover.
        ramp_ms: f32 = 45.0, "Follow (ms)", Number(5.0, 2000.0);
        /// Milliseconds in which a voice fades.
        release_ms: f32 = 220.0, "Fade (ms)", Number(5.0, 5000.0);
        /// Milliseconds in which the pitch reaches a new note.
        glide_ms: f32 = 5.0, "Glide (ms)", Number(3.0, 2000.0);
        /// Height follows in a ramp too, so that a leap runs through the notes between.
        height: bool = false, "Run through notes", Switch;
    }
    space: Space {
        /// How direction sets the level at each ear.
        level: LevelLaw = LevelLaw::Sine, "Level between the ears", LevelLaw::KIND;
        /// How height is heard. With "pinna" or "none" every mover has the middle note.
        elevation: ElevationModel = ElevationModel::Pitch, "Height", ElevationModel::KIND;
        /// How distance is heard. A mover is nearer the larger it looks. "sphere" is exact for a fixed source, and is "near-field" for a moving one.
        distance: DistanceModel = DistanceModel::None, "Distance", DistanceModel::KIND;
        /// Nearer is louder. Without this, only the near field's filter tells distance.
        distance_level: bool = true, "Nearer is louder", Switch;
        /// The measured responses for a level of "hrtf".
        sofa: String = String::new(), "SOFA file", Other("a path");
        /// One reflection after this many milliseconds helps the sound to leave the head. 0 is none.
        floor_echo: f32 = 0.0, "Floor echo (ms)", Number(0.0, 5.0);
        /// Panning stops at this many decibels between the ears. 120 lets one ear fall silent.
        max_level_db: f32 = 20.0, "Widest panning (dB)", Number(0.0, 120.0);
        /// Delay the far ear.
        delay: bool = true, "Time between the ears", Switch;
        /// The listener's head radius in metres.
        head_radius: f32 = 0.0875, "Head radius (m)", Number(0.04, 0.2);
        /// The listener's head in centimetres. If it is given, the radius is worked out from it.
        head_size: Option<[f32; 3]> = None, "Head size (cm)", Other("a list of width, height and depth, each 5 to 40, or an empty one");
        /// Degrees from the left edge of the range to the right.
        azimuth_span: f32 = 180.0, "Azimuth span", Number(0.0, 360.0);
        /// Degrees from the bottom of the range to the top.
        elevation_span: f32 = 180.0, "Elevation span", Number(2.0, 180.0);
        /// A mover's azimuth goes in steps of this many degrees. 0 is smooth.
        azimuth_step: u32 = 0, "Azimuth step", Whole(0.0, 90.0);
        /// A mover that looks this large, in picture heights, is a metre away.
        size_at_1m: f32 = 0.2, "Size at a metre", Number(0.01, 2.0);
        /// Metres a second.
        speed_of_sound: f32 = 343.0, "Speed of sound (m/s)", Number(300.0, 400.0);
    }
    output: Output {
        /// Decibels added ahead of the limiter, whose ceiling is -1 dBFS.
        volume_db: f32 = 0.0, "Volume (dB)", Number(-60.0, 18.0);
        /// Seconds in which the speakers fade in at the start. Recordings do not fade.
        fade_in_s: f32 = 0.2, "Fade in (s)", Number(0.0, 30.0);
        /// The sound device, by any part of its name. Empty is the system's default.
        device: String = String::new(), "Sound device", Other("a name");
        /// Frames in the sound device's buffer at the start. It grows after underruns.
        buffer: u32 = 512, "Buffer (frames)", Whole(64.0, 8192.0);
        /// Sample rate of written sound in hertz. A live recording has the device's rate.
        rate: u32 = 48_000, "Sample rate (Hz)", Whole(8000.0, 192_000.0);
        /// Bits a sample in WAV files. 32 is floating point.
        bits: SampleFormat = SampleFormat::Int24, "Bits a sample", SampleFormat::KIND;
    }
    camera: Camera {
        /// The camera to prefer when no --source is given, by any part of its name.
        device: String = String::new(), "Camera", Other("a name");
        /// "auto" is the fastest mode of about 640x480 or more. `kinetone devices` lists the modes.
        mode: String = "auto".into(), "Camera mode", Other("\"auto\", or any parts of a mode such as \"1280x720 30fps MJPEG\"");
        /// Hold the exposure once it has settled, so that it does not hunt or slow the camera down.
        lock_exposure: bool = false, "Lock exposure", Switch;
        /// On Linux "auto" streams through V4L2, which can recover a stalled camera. Other systems always use nokhwa.
        driver: CameraDriver = CameraDriver::Auto, "Camera driver", CameraDriver::KIND;
        /// Play the demo while there is no camera, when no --source is given.
        demo: bool = true, "Demo without a camera", Switch;
        /// Degrees that the camera sees across the longer side of its picture, for the angles in space.
        field_of_view: f32 = 65.0, "Field of view", Number(10.0, 150.0);
        /// Degrees by which the camera looks downwards. Without it, that tilt is taken for a lean.
        tilt: f32 = 0.0, "Camera tilt", Number(-60.0, 60.0);
    }
    view: View {
        /// What the stage shows of people: the camera's picture, soft shadows, or only the light that movement leaves.
        look: Look = Look::Camera, "Look", Look::KIND;
        /// Show the names of notes, hands and pads, and the ruler of the scale.
        labels: bool = true, "Labels", Switch;
    }
    session: Person {
        /// Whose session it is, for the profile, the exercise's events and the report.
        name: String = String::new(), "Name", Other("any text");
    }
    exercise: Exercise {
        /// The radius of a target, as a share of the range. "auto" is the exercise's own.
        radius: Option<f32> = None, "Target size", Optional(0.01, 0.5);
        /// Seconds for which a target or a raise is held. "auto" is the exercise's own.
        hold_s: Option<f32> = None, "Hold (s)", Optional(0.0, 60.0);
        /// How many times the exercise is gone through. "auto" is the exercise's own.
        repeats: Option<u32> = None, "Repeats", Optional(1.0, 100.0);
        /// Degrees to which the arm is lifted in a raise. "auto" is the exercise's own, which may come from the fit.
        elevation: Option<f32> = None, "Raise to (degrees)", Optional(30.0, 180.0);
        /// The person's rest and best for each exercise and signal, as fitted. Goals come from these.
        fits: Vec<SignalFit> = Vec::new(), "Fits", SignalFit::KIND;
    }
    posture: Posture {
        /// A warning sounds while the trunk leans sideways by more than this many degrees. 0 is no warning.
        max_lean: f32 = 0.0, "Side lean allowed", Number(0.0, 45.0);
        /// A warning sounds while the trunk leans forward by more than this many degrees. 0 is no warning.
        max_lean_forward: f32 = 0.0, "Forward lean allowed", Number(0.0, 60.0);
        /// A warning sounds while the followed arm's shoulder is lifted by more than this many degrees. 0 is no warning.
        max_shoulder_lift: f32 = 0.0, "Shoulder lift allowed", Number(0.0, 45.0);
    }
    osc: Osc {
        /// OSC has each person's signals. All their models then run.
        signals: bool = true, "OSC signals", Switch;
        /// OSC has each person's landmarks.
        landmarks: bool = false, "OSC landmarks", Switch;
    }
    midi: Midi {
        /// "mpe" gives each mover a channel from 2 to 16. "single" sends whole notes on one channel.
        mode: MidiMode = MidiMode::Mpe, "MIDI mode", MidiMode::KIND;
        /// The channel in "single" mode.
        channel: u32 = 1, "MIDI channel", Whole(1.0, 16.0);
        /// Semitones of a full pitch bend in "mpe" mode.
        bend_range: u32 = 48, "Bend range", Whole(1.0, 96.0);
    }
}

impl World {
    /// Whether a mover's height chooses its note from the scale.
    pub fn has_a_ladder(self) -> bool {
        !matches!(self, Self::Drums | Self::Water | Self::Song)
    }
}

impl View {
    /// For a stage that has no camera's picture to show.
    pub fn without_a_camera(&self) -> Self {
        Self { look: if self.look == Look::Camera { Look::Light } else { self.look }, labels: self.labels }
    }
}

impl Tracking {
    pub fn watches(&self, x: f32, y: f32) -> bool {
        self.region.contains(x, y) && !self.ignore.iter().any(|area| area.contains(x, y))
    }
}

impl Space {
    /// By the regression of Algazi, Avendano and Duda (2001), if the head's size is given.
    pub fn radius_m(&self) -> f32 {
        self.head_size.map_or(self.head_radius, |[width, height, depth]| {
            (0.51 * width / 2.0 + 0.019 * height / 2.0 + 0.18 * depth / 2.0 + 3.2) / 100.0
        })
    }
}

/// Settings that belong to the room, its devices and the person, which a built-in preset leaves as they are.
pub const SET_UP_KEYS: &[&str] = &[
    "camera.device",
    "camera.mode",
    "camera.lock_exposure",
    "camera.driver",
    "camera.field_of_view",
    "camera.tilt",
    "output.device",
    "output.buffer",
    "tracking.models",
    "tracking.mirror",
    "tracking.was_mirrored",
    "tracking.sensitivity",
    "tracking.region",
    "tracking.ignore",
    "tracking.colour",
    "mapping.range",
    "mapping.ranges",
    "exercise.fits",
    "music.soundfont",
    "music.song",
    "music.pads",
    "view.look",
    "view.labels",
    "session.name",
];

/// Settings that may name a file, which is looked for beside the preset that names it.
pub const FILE_KEYS: &[&str] =
    &["tracking.models", "pitch.scale", "music.soundfont", "music.song", "music.pads", "sample.sound", "space.sofa"];
