//! One trial, written as each of a movement laboratory's programs writes it.
//!
//! A wrist makes three reaches of 0.42 m, each a second long: forwards, a little to the side, and up. A second marker
//! rests. Where a format can say so, the wrist is lost for two frames while it rests.

pub const REACH_M: f64 = 0.42;
const RATE_HZ: f64 = 30.0;
const FRAMES: usize = 210;
const LOST: [usize; 2] = [74, 75];
/// In metres: forwards, sideways and up.
const RESTING: [f64; 3] = [-0.2, 0.1, 1.4];

/// A file, and how many of the report's `unit` make a metre in it.
pub struct Sample {
    pub name: &'static str,
    pub bytes: Vec<u8>,
    pub unit: &'static str,
    pub per_metre: f64,
}

/// From 0 at rest to 1 at full reach, with minimum jerk.
pub fn reach(time_s: f64) -> f64 {
    let one = |start_s: f64| {
        let share = (time_s - start_s).clamp(0.0, 1.0);
        share.powi(3) * (10.0 - 15.0 * share + 6.0 * share * share)
    };
    one(1.0) - one(3.0) + one(5.0)
}

fn seconds(frame: usize) -> f64 {
    frame as f64 / RATE_HZ
}

fn wrist(frame: usize) -> Option<[f64; 3]> {
    let way = reach(seconds(frame));
    (!LOST.contains(&frame)).then_some([0.1 + 0.36 * way, 0.3 + 0.12 * way, 1.0 + 0.18 * way])
}

/// The same reach as a camera sees it from the side, in centimetres with y upwards.
fn flat_wrist(frame: usize) -> [f64; 2] {
    [33.6, 25.2].map(|whole| whole * reach(seconds(frame)))
}

fn y_up([forwards, sideways, up]: [f64; 3]) -> [f64; 3] {
    [sideways, up, forwards]
}

fn cells(place: Option<[f64; 3]>, per_metre: f64, gap: &str, between: &str) -> String {
    [0, 1, 2].map(|axis| place.map_or(gap.into(), |place| format!("{:.5}", place[axis] * per_metre))).join(between)
}

fn rows(row: impl Fn(usize) -> String) -> String {
    (0..FRAMES).map(|frame| row(frame) + "\n").collect()
}

/// As Cortex writes it: rounded times, a blank line below the header, and a tab at the end of each line.
pub fn trc() -> String {
    let row = |frame| {
        let [neck, wrist] = [Some(RESTING), wrist(frame)].map(|place| cells(place.map(y_up), 1000.0, "", "\t"));
        format!("{}\t{:.3}\t{neck}\t{wrist}\t", frame + 1, seconds(frame))
    };
    "PathFileType\t4\t(X/Y/Z)\tC:\\trial 1.trc\nDataRate\tCameraRate\tNumFrames\tNumMarkers\tUnits\n30.00\t30.00\t  210\t2\tmm\n\
     Frame#\tTime\tNeck\t\t\tRWrist\t\t\t\n\t\tX1\tY1\tZ1\tX2\tY2\tZ2\t\n\n"
        .to_owned()
        + &rows(row)
}

/// The arm is turned about two axes, in an order that matters, and slides out along its own z.
fn bvh() -> String {
    let row = |frame| {
        // The shoulder's turns take x to y, y to z, and z to x.
        let [forwards, sideways, up] = [36.0, 12.0, 18.0].map(|whole| whole * reach(seconds(frame)));
        format!("0 90 0 0 0 0 0 90 90 {} {forwards} {sideways} 0 0 0", 20.0 + up)
    };
    "HIERARCHY\nROOT Hips\n{\n\tOFFSET 0 0 0\n\tCHANNELS 6 Xposition Yposition Zposition Zrotation Xrotation Yrotation\n\
     \tJOINT Bip01 R Arm {\n\t\tOFFSET 15 45 0\n\t\tCHANNELS 3 Yrotation Zrotation Xrotation\n\
     \t\tJOINT rig:RWrist\n\t\t{\n\t\t\tOFFSET 20 0 0\n\t\t\tCHANNELS 6 Xposition Yposition Zposition Zrotation Xrotation Yrotation\n\
     \t\t\tEnd Site\n\t\t\t{\n\t\t\t\tOFFSET 5 0 0\n\t\t\t}\n\t\t}\n\t}\n}\nMOTION\nFrames:\t210\nFrame Time: 0.0333333\n"
        .to_owned()
        + &rows(row)
}

/// `processor` is 84 for Intel, 85 for DEC and 86 for MIPS. The wrist is the last of `points`, which are 3 or more, and the
/// one before it is an angle that changes more. Each frame has six analog samples.
pub fn c3d(processor: u8, has_floats: bool, points: usize, frames: usize) -> Vec<u8> {
    let word = |value: u16| if processor == 86 { value.to_be_bytes() } else { value.to_le_bytes() };
    let float = |value: f64| match (processor, (value as f32 * 4.0).to_le_bytes()) {
        (85, [a, b, c, d]) => [c, d, a, b],
        (86, _) => (value as f32).to_be_bytes(),
        _ => (value as f32).to_le_bytes(),
    };
    let entry = |group: i8, name: &str, body: &[u8]| {
        [&[name.len() as u8, group as u8], name.as_bytes(), &word(body.len() as u16 + 3), body, &[0]].concat()
    };
    let texts = |name: &str, texts: &[String]| {
        let padded: String = texts.iter().map(|text| format!("{text:16}")).collect();
        entry(1, name, &[&[255, 2, 16, texts.len() as u8], padded.as_bytes()].concat())
    };
    let long = |name: &str, value: usize| {
        entry(2, name, &[vec![2, 1, 2], [word(value as u16), word((value >> 16) as u16)].concat()].concat())
    };
    let mut labels: Vec<String> = (2..points).map(|point| format!("Ann:M{point}")).collect();
    labels.extend(["Ann:RWristAngles", "Ann:RWrist"].map(String::from));
    let mut parameters = [vec![1, 80, 0, processor], entry(-1, "POINT", &[]), entry(-2, "TRIAL", &[])].concat();
    for (name, labels) in ["LABELS", "LABELS2"].into_iter().zip(labels.chunks(255)) {
        parameters.extend(texts(name, labels));
    }
    for (name, text) in [("UNITS", "mm"), ("Y_SCREEN", "+Z"), ("ANGLES", "Ann:RWristAngles")] {
        parameters.extend(texts(name, &[text.into()]));
    }
    parameters.extend([long("ACTUAL_START_FIELD", 1), long("ACTUAL_END_FIELD", frames)].concat());
    let blocks = parameters.len() / 512 + 1;
    parameters[2] = blocks as u8;

    let mut bytes = vec![2, 80];
    bytes.extend([points as u16, 6, 1, frames.min(65_535) as u16, 0].map(word).concat());
    bytes.extend(float(if has_floats { -0.1 } else { 0.1 }));
    bytes.extend([blocks as u16 + 2, 2].map(word).concat());
    bytes.extend(float(RATE_HZ));
    bytes.resize(512, 0);
    bytes.extend(parameters);
    bytes.resize(512 * (blocks + 1), 0);
    for frame in 0..frames {
        // A longer trial rests at first.
        let own = (frame + FRAMES).saturating_sub(frames);
        let places = std::iter::repeat_n(Some(RESTING), points - 2).chain([Some([reach(seconds(own)); 3]), wrist(own)]);
        let values = places.flat_map(|place| place.map_or([7.0, 7.0, 7.0, -0.001], |[x, y, z]| [x, y, z, 0.001]));
        for millimetres in values.chain([0.5; 6]).map(|metres| 1000.0 * metres) {
            if has_floats {
                bytes.extend(float(millimetres));
            } else {
                bytes.extend(word((10.0 * millimetres).round() as i16 as u16));
            }
        }
    }
    bytes.resize(bytes.len().next_multiple_of(512), 0);
    bytes
}

fn vicon() -> String {
    let force = rows(|frame| format!("{},0,1.5,2.5,-700", frame + 501));
    let angle = rows(|frame| format!("{},0,{},0,0", frame + 501, 900.0 * reach(seconds(frame))));
    let places = rows(|frame| {
        format!("{},0,{},{}", frame + 501, cells(Some(RESTING), 1000.0, "", ","), cells(wrist(frame), 1000.0, "", ","))
    });
    format!(
        "\u{feff}Events\n30\nSubject,Context,Name,Time (s),Description\nAnn,Left,Foot Strike,1.5,\n\n\
         Devices\n30\n,,Plate - Force,,\nFrame,Sub Frame,Fx,Fy,Fz\n,,N,N,N\n{force}\n\
         Model Outputs\n30\n,,Ann:RWristAngles,,\nFrame,Sub Frame,X,Y,Z\n,,deg,deg,deg\n{angle}\n\
         Trajectories\n30\n,,Ann:C7,,,Ann:RWrist,,,\nFrame,Sub Frame,X,Y,Z,X,Y,Z\n,,mm,mm,mm,mm,mm,mm\n{places}\n"
    )
}

fn motive() -> String {
    let row = |frame| {
        let [neck, wrist] = [Some(RESTING), wrist(frame)].map(|place| cells(place.map(y_up), 100.0, "", ","));
        format!("{frame},{:.6},{},0,0,1,{wrist},0.0002,{neck}", seconds(frame), 900.0 * reach(seconds(frame)))
    };
    let above = |title: &str, body: &str, marker: &str| {
        format!(",{title},{}{}\n", format!("{body},").repeat(8), [marker; 3].join(","))
    };
    "Format Version,1.23,Take Name,\"one, two\",Export Frame Rate,30.000000,Total Exported Frames,210,Length Units,Centimeters\n\n"
        .to_owned()
        + &above("Type", "Rigid Body", "Marker")
        + &above("Name", "RWrist", "RWrist:Marker1")
        + &above("ID", "1", "\"A7\"")
        + ",,Rotation,Rotation,Rotation,Rotation,Position,Position,Position,Mean Marker Error,Position,Position,Position\n\
           Frame,Time (Seconds),X,Y,Z,W,X,Y,Z,,X,Y,Z\n"
        + &rows(row)
}

fn qualisys(has_header: bool, has_times: bool) -> String {
    let row = |frame| {
        let time = if has_times { format!("{}\t{:.5}\t", frame + 1, seconds(frame)) } else { String::new() };
        time + &[Some(RESTING), wrist(frame)].map(|place| cells(place, 1000.0, "0.000", "\t")).join("\t")
    };
    let header = "Frame\tTime\tC7 X\tC7 Y\tC7 Z\tRWrist X\tRWrist Y\tRWrist Z\t\n";
    "NO_OF_FRAMES\t210\nNO_OF_CAMERAS\t8\nNO_OF_MARKERS\t2\nFREQUENCY\t30\nDESCRIPTION\t--\nTIME_STAMP\t2024-04-15, 10:39:38.777\t406.6\n\
     DATA_INCLUDED\t3D\nMARKER_NAMES\tC7\tRWrist\nTRAJECTORY_TYPES\tMeasured\tMixed\n"
        .to_owned()
        + if has_header { header } else { "" }
        + &rows(row)
}

/// A plain table with z upwards, which only its ankle and its nose show. `frame` is a last column's title, if it has one.
fn body_table(frame: Option<&str>) -> String {
    let row = |at| {
        let places = [Some([0.0, 0.1, 0.1]), Some(RESTING), wrist(at)].map(|place| cells(place, 1000.0, "", ","));
        places.join(",") + &frame.map_or(String::new(), |_| format!(",{at}"))
    };
    let header = ["ankle", "nose", "RWrist"].map(|name| format!("{name}_x,{name}_y,{name}_z")).join(",");
    format!("{header}{}\n{}", frame.map_or(String::new(), |title| format!(",{title}")), rows(row))
}

/// The markers' names are in a row above the header.
fn titled_table() -> String {
    let row = |frame| {
        let [neck, wrist] = [Some(RESTING), wrist(frame)].map(|place| cells(place.map(y_up), 100.0, "", ","));
        format!("{},{neck},{wrist}", seconds(frame))
    };
    "take 1,Neck,,,RWrist,,\ntime,x,y,z,x,y,z\ns,cm,cm,cm,cm,cm,cm\n".to_owned() + &rows(row)
}

/// A row for each marker in each frame.
fn long_table() -> String {
    let row = |frame| {
        let [neck, wrist] = [Some(RESTING), wrist(frame)].map(|place| cells(place.map(y_up), 1.0, "nan", ","));
        format!("{frame},,neck,{neck}\n{frame},,RWrist,{wrist}")
    };
    "frame,timestamp,keypoint,x (m),y (m),z (m)\n".to_owned() + &rows(row)
}

fn sleap() -> String {
    let row = |frame| {
        let [x, y] = flat_wrist(frame);
        format!(
            "track_0,{frame},0.9,,,,{},{},0.9\ntrack_1,{frame},0.9,,,,900,600,0.9",
            200.0 + 10.0 * x,
            400.0 - 10.0 * y
        )
    };
    "track,frame_idx,instance.score,ear.x,ear.y,ear.score,RWrist.x,RWrist.y,RWrist.score\n".to_owned() + &rows(row)
}

/// Its cells are parted by tabs. A list of crosses and a track at rest come first. `time` writes hundredths of a second.
fn older_kinovea(time: fn(usize) -> String) -> String {
    let track = |name: &str, place: fn(usize) -> [f64; 2]| {
        let row = |frame| format!("{:.2}\t{:.2}\t{}", place(frame)[0], place(frame)[1], time(frame * 10 / 3));
        format!("\nTrack\nLabel :\t{name}\nCoords (x,y:cm; t:time)\nx\ty\tt\n{}", rows(row))
    };
    "trial.mp4\n\nPoints\nName\tX\tY\tTime\nMarker 1\t3\t4\t0.50\n".to_owned()
        + &track("Neck & head", |_| [5.0, 40.0])
        + &track("RWrist", flat_wrist)
}

fn newer_kinovea() -> String {
    let angle = rows(|frame| format!("{:.0}\t1\t2\t3\t4", 1000.0 * seconds(frame)));
    let wrist =
        rows(|frame| format!("{:.0}\t{}\t{}", 1000.0 * seconds(frame), flat_wrist(frame)[0], flat_wrist(frame)[1]));
    format!(
        "Key images\nName\tTime (ms)\nstart\t0\n\n\nLine 1\n\ta\t\tb\nTime (ms)\tX (cm)\tY (cm)\tX (cm)\tY (cm)\n{angle}\n\n\
         RWrist\n\t0\nTime (ms)\tX (cm)\tY (cm)\n{wrist}"
    )
}

fn kinovea_json() -> String {
    let times: Vec<f64> = (0..FRAMES).map(seconds).collect();
    let places: Vec<[f64; 2]> = (0..FRAMES).map(flat_wrist).collect();
    let series = serde_json::json!({ "name": "RWrist", "timeUnit": "s", "dataUnit": "cm", "time": times, "data": { "0": places } });
    serde_json::json!({ "metadata": {}, "data": { "keyframes": [], "timeseries": [series] } }).to_string()
}

/// `cell` is given a cell's text, and whether it is a number.
fn xml_rows(sheet: &str, row: &str, cell: impl Fn(&str, bool) -> String) -> String {
    let cells = |line: &str| -> String {
        line.split('\t').map(|text| cell(&text.replace('&', "&amp;"), text.parse::<f64>().is_ok())).collect()
    };
    sheet.lines().map(|line| format!("<{row}>{}</{row}>", cells(line))).collect()
}

fn excel_xml(sheet: &str) -> Vec<u8> {
    let cell = |text: &str, is_a_number| {
        format!("<Cell><Data ss:Type=\"{}\">{text}</Data></Cell>", if is_a_number { "Number" } else { "String" })
    };
    let space = "urn:schemas-microsoft-com:office:spreadsheet";
    let table = xml_rows(sheet, "Row", cell);
    format!(
        "<?xml version=\"1.0\"?>\n<Workbook xmlns=\"{space}\" xmlns:ss=\"{space}\"><Worksheet ss:Name=\"a\"><Table>{table}</Table></Worksheet></Workbook>"
    )
    .into()
}

/// Each sheet has a name, and cells that are parted by tabs.
fn xlsx(sheets: &[(&str, &str)]) -> Vec<u8> {
    let cell = |text: &str, is_a_number| {
        if is_a_number {
            format!("<c><v>{text}</v></c>")
        } else {
            format!("<c t=\"inlineStr\"><is><t>{text}</t></is></c>")
        }
    };
    let kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let link = |id: usize, kind: &str, target: &str| {
        format!("<Relationship Id=\"r{id}\" Type=\"{kinds}/{kind}\" Target=\"{target}\"/>")
    };
    let mut files = Vec::new();
    let (mut names, mut links) = (String::new(), String::new());
    for (id, (name, sheet)) in (1..).zip(sheets) {
        names += &format!("<sheet name=\"{name}\" sheetId=\"{id}\" r:id=\"r{id}\"/>");
        links += &link(id, "worksheet", &format!("worksheets/sheet{id}.xml"));
        let text = format!("<worksheet><sheetData>{}</sheetData></worksheet>", xml_rows(sheet, "row", cell));
        files.push((format!("xl/worksheets/sheet{id}.xml"), text));
    }
    files.extend([
        (
            "_rels/.rels".into(),
            format!("<Relationships>{}</Relationships>", link(1, "officeDocument", "xl/workbook.xml")),
        ),
        ("xl/workbook.xml".into(), format!("<workbook xmlns:r=\"{kinds}\"><sheets>{names}</sheets></workbook>")),
        ("xl/_rels/workbook.xml.rels".into(), format!("<Relationships>{links}</Relationships>")),
    ]);
    zip(&files)
}

fn ods(sheet: &str) -> Vec<u8> {
    let cell = |text: &str, is_a_number| {
        let value = if is_a_number { "\"float\" office:value" } else { "\"string\" office:string-value" };
        format!("<table:table-cell office:value-type={value}=\"{text}\"><text:p>{text}</text:p></table:table-cell>")
    };
    let table =
        format!("<table:table table:name=\"Sheet1\">{}</table:table>", xml_rows(sheet, "table:table-row", cell));
    zip(&[
        ("mimetype".into(), "application/vnd.oasis.opendocument.spreadsheet".into()),
        ("META-INF/manifest.xml".into(), "<manifest:manifest></manifest:manifest>".into()),
        ("content.xml".into(), format!("<office:document-content>{table}</office:document-content>")),
    ])
}

/// With no compression.
fn zip(files: &[(String, String)]) -> Vec<u8> {
    let step = |crc: u32, _| (crc >> 1) ^ (0xedb8_8320 * (crc & 1));
    let crc_of = |text: &str| !text.bytes().fold(u32::MAX, |crc, byte| (0..8).fold(crc ^ u32::from(byte), step));
    let longs =
        |values: &[usize]| -> Vec<u8> { values.iter().flat_map(|&value| (value as u32).to_le_bytes()).collect() };
    let (mut bytes, mut directory) = (Vec::new(), Vec::new());
    for (name, text) in files {
        let sizes = longs(&[crc_of(text) as usize, text.len(), text.len(), name.len()]);
        let about = [&[20, 0, 0, 0, 0, 0, 0, 0, 33, 0], &sizes[..]].concat();
        directory.extend([b"PK\x01\x02\x14\0", &about[..], &[0; 10], &longs(&[bytes.len()]), name.as_bytes()].concat());
        bytes.extend([b"PK\x03\x04", &about[..], name.as_bytes(), text.as_bytes()].concat());
    }
    let end = longs(&[0, files.len() * 0x1_0001, directory.len(), bytes.len()]);
    [&bytes[..], &directory, b"PK\x05\x06", &end, &[0; 2]].concat()
}

pub fn all() -> Vec<Sample> {
    let sample = |name, bytes: Vec<u8>, unit, per_metre| Sample { name, bytes, unit, per_metre };
    let metric = |name, bytes| sample(name, bytes, "metres", 1.0);
    let unitless = |name, bytes, per_metre| sample(name, bytes, "the file's units", per_metre);
    let timecode: fn(usize) -> String = |time| format!("0:00:{:02}:{:02}", time / 100, time % 100);
    let short_timecode: fn(usize) -> String =
        |time| if time < 100 { format!("{time:02}0") } else { format!("{:02}:{:02}0", time / 100, time % 100) };
    let with_frames: fn(usize) -> String = |time| format!("{}.{:02} ({})", time / 100, time % 100, time * 3 / 10);
    let xsens = body_table(Some("Frame")).replace('_', " ").replace(',', "\t");
    vec![
        metric("cortex.trc", trc().into()),
        metric("german.trc", trc().replace('.', ",").replace('\t', ";").replace('\n', "\r\n").into()),
        metric("intel.c3d", c3d(84, true, 3, FRAMES)),
        metric("intel-integers.c3d", c3d(84, false, 3, FRAMES)),
        metric("dec.c3d", c3d(85, true, 3, FRAMES)),
        metric("dec-integers.c3d", c3d(85, false, 3, FRAMES)),
        metric("mips.c3d", c3d(86, true, 3, FRAMES)),
        metric("mips-integers.c3d", c3d(86, false, 3, FRAMES)),
        unitless("skeleton.bvh", bvh().into(), 100.0),
        metric("vicon.csv", vicon().into()),
        metric("motive.csv", motive().into()),
        metric("qualisys.tsv", qualisys(true, true).into()),
        metric("qualisys-times.tsv", qualisys(false, true).into()),
        metric("qualisys-bare.tsv", qualisys(false, false).into()),
        unitless("freemocap.csv", body_table(None).into(), 1000.0),
        unitless("anipose.csv", body_table(Some("fnum")).into(), 1000.0),
        unitless(
            "xsens.xlsx",
            xlsx(&[("Euler", "Frame\ta x\ta y\ta z\n0\t1\t2\t3"), ("Segment Position", xsens.as_str())]),
            1000.0,
        ),
        metric("titled.csv", titled_table().into()),
        metric("long.csv", long_table().into()),
        unitless("sleap.csv", sleap().into(), 1000.0),
        metric("kinovea.xml", excel_xml(&older_kinovea(timecode))),
        metric("kinovea-short.xml", excel_xml(&older_kinovea(short_timecode))),
        metric("kinovea-older.ods", ods(&older_kinovea(with_frames))),
        metric("kinovea.ods", ods(&newer_kinovea())),
        metric("kinovea.xlsx", xlsx(&[("Sheet1", newer_kinovea().as_str())])),
        metric("kinovea.json", kinovea_json().into()),
    ]
}
