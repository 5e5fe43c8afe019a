//! Every measure, declared once. The files' columns, the window's list, OSC and the manual's table follow.

/// What must be followed for a measure to be known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    Nothing,
    Body,
    /// The hand model's landmarks.
    Fingers,
    /// The face model's landmarks.
    Face,
}

impl Need {
    pub fn name(self) -> &'static str {
        ["nothing", "body", "fingers", "face"][self as usize]
    }
}

struct Declaration {
    name: &'static str,
    has_sides: bool,
    unit: &'static str,
    usual_range: [f32; 2],
    noise: f32,
    need: Need,
    about: &'static str,
}

macro_rules! measures {
    ($(
        #[doc = $about:literal]
        $Measure:ident = $name:literal, $has_sides:expr, $unit:expr, $range:expr, $noise:literal, $need:ident;
    )+) => {
        /// What a signal measures.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Measure { $(#[doc = $about] $Measure),+ }

        impl Measure {
            pub const ALL: [Self; DECLARATIONS.len()] = [$(Self::$Measure),+];
        }

        const DECLARATIONS: &[Declaration] = &[$(Declaration {
            name: $name,
            has_sides: $has_sides,
            unit: $unit,
            usual_range: $range,
            noise: $noise,
            need: Need::$need,
            about: $about,
        }),+];
    };
}

const SIDED: bool = true;
const ONE: bool = false;
const DEGREES: &str = "degrees";
const SHARE: &str = "0 to 1";
const SWITCH: &str = "0 or 1";

// Each has its name, sides, unit, usual range, noise and need.
measures! {
    /// The upper arm from the trunk's line, in space. 0 hangs.
    ArmElevation = "arm_elevation", SIDED, DEGREES, [0.0, 160.0], 3.0, Body;
    /// The elbow's bend, in space. 0 is straight.
    ElbowBend = "elbow_bend", SIDED, DEGREES, [0.0, 140.0], 5.0, Body;
    /// The knee's bend, in space. 0 is straight.
    KneeBend = "knee_bend", SIDED, DEGREES, [0.0, 120.0], 5.0, Body;
    /// How far this knee is above the other.
    KneeLift = "knee_lift", SIDED, "trunk lengths", [0.0, 0.5], 0.02, Body;
    /// How far the line of the shoulders rises towards this side, from square to the trunk.
    ShoulderLift = "shoulder_lift", SIDED, DEGREES, [0.0, 15.0], 1.5, Body;
    /// From a flat hand to a fist.
    Grip = "grip", SIDED, SHARE, [0.0, 1.0], 0.04, Fingers;
    /// From the thumb's tip to the index finger's. A palm's length is from the wrist to the middle knuckle.
    Pinch = "pinch", SIDED, "palm lengths", [0.1, 1.2], 0.05, Fingers;
    /// The forearm's turn. 0 is thumb up, and palm up is positive.
    ForearmTurn = "forearm_turn", SIDED, DEGREES, [-90.0, 90.0], 7.0, Fingers;
    /// The hand's place from the left of the picture, as a mover's.
    HandX = "hand_x", SIDED, SHARE, [0.0, 1.0], 0.008, Body;
    /// The hand's place from the top of the picture, as a mover's.
    HandY = "hand_y", SIDED, SHARE, [0.0, 1.0], 0.008, Body;
    /// How fast the hand moves, as a mover's motion.
    HandMotion = "hand_motion", SIDED, SHARE, [0.0, 1.0], 0.1, Body;
    /// From the hand to the mouth, across the picture.
    HandToMouth = "hand_to_mouth", SIDED, "trunk lengths", [0.2, 1.4], 0.04, Body;
    /// From an open eye to a shut one.
    Blink = "blink", SIDED, SHARE, [0.0, 1.0], 0.08, Face;
    /// The trunk from upright. Forward is positive.
    LeanForward = "lean_forward", ONE, DEGREES, [0.0, 30.0], 2.5, Body;
    /// The trunk from upright. The person's right is positive.
    LeanSide = "lean_side", ONE, DEGREES, [-20.0, 20.0], 1.0, Body;
    /// The head's turn from the trunk. The person's right is positive.
    HeadTurn = "head_turn", ONE, DEGREES, [-45.0, 45.0], 2.0, Face;
    /// The head's nod. Down is positive.
    HeadNod = "head_nod", ONE, DEGREES, [-20.0, 25.0], 2.0, Face;
    /// From a mouth at rest to one that is wide open.
    Mouth = "mouth", ONE, SHARE, [0.0, 1.0], 0.03, Face;
    /// From brows at rest to raised ones.
    Brows = "brows", ONE, SHARE, [0.0, 1.0], 0.08, Face;
    /// The hips above where they first rested.
    HipsHeight = "hips_height", ONE, "trunk lengths", [0.0, 0.8], 0.03, Body;
    /// The hips to the person's right of where they first rested.
    HipsSide = "hips_side", ONE, "trunk lengths", [-0.3, 0.3], 0.02, Body;
    /// From one hand to the other, across the picture.
    HandsApart = "hands_apart", ONE, "shoulder widths", [0.0, 4.0], 0.1, Body;
    /// How much moves. It is there when motion is followed too.
    Activity = "activity", ONE, SHARE, [0.0, 1.0], 0.1, Nothing;
    /// A key, a mouse button, a gamepad's button or an OSC message.
    Switch1 = "switch_1", ONE, SWITCH, [0.0, 1.0], 0.01, Nothing;
    /// A second switch.
    Switch2 = "switch_2", ONE, SWITCH, [0.0, 1.0], 0.01, Nothing;
    /// A third switch.
    Switch3 = "switch_3", ONE, SWITCH, [0.0, 1.0], 0.01, Nothing;
    /// A fourth switch.
    Switch4 = "switch_4", ONE, SWITCH, [0.0, 1.0], 0.01, Nothing;
}

impl Measure {
    pub const SWITCHES: [Self; 4] = [Self::Switch1, Self::Switch2, Self::Switch3, Self::Switch4];

    fn declaration(self) -> &'static Declaration {
        &DECLARATIONS[self as usize]
    }

    pub fn name(self) -> &'static str {
        self.declaration().name
    }

    pub fn has_sides(self) -> bool {
        self.declaration().has_sides
    }

    pub fn unit(self) -> &'static str {
        self.declaration().unit
    }

    pub fn is_an_angle(self) -> bool {
        self.unit() == DEGREES
    }

    /// The least and the most of an ordinary movement. Values may lie outside it.
    pub fn usual_range(self) -> [f32; 2] {
        self.declaration().usual_range
    }

    /// How far it wanders in somebody who keeps still, in its unit.
    pub fn noise(self) -> f32 {
        self.declaration().noise
    }

    pub fn need(self) -> Need {
        self.declaration().need
    }

    pub fn about(self) -> &'static str {
        self.declaration().about.trim()
    }
}
