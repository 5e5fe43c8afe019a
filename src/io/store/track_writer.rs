//! Writes the track file: a row for each mover in each frame.

use std::io::{self, Write};

use super::{body_columns, company_columns};
use crate::base::mover::{Mover, Movers};
use crate::base::units::rounded;
use crate::sound::mapping::Cue;

const MOVER_COLUMNS: &str = "time,frame,id,x,y,w,h,motion,luma,aspect,azimuth,elevation,note";
const WRITE_BYTES: usize = 1 << 16;

/// It only ever writes whole frames, so a file that is cut off ends on a whole row.
pub struct TrackWriter<W: Write> {
    out: W,
    pending: Vec<u8>,
    written_bytes: u64,
    frames: u64,
}

impl<W: Write> TrackWriter<W> {
    pub fn new(out: W) -> Self {
        let names = [&body_columns::NAMES[..], &company_columns::NAMES, &body_columns::LAST_NAMES].concat();
        let header = format!("{MOVER_COLUMNS},{}\n", names.join(","));
        Self { out, pending: header.into(), written_bytes: 0, frames: 0 }
    }

    /// `cues` are what the mapping made of the movers, in their order.
    pub fn write(&mut self, movers: &Movers, cues: &[Cue]) -> io::Result<()> {
        let time = movers.time_s;
        let frame = self.frames;
        let aspect = rounded(movers.aspect.into(), 5);
        let company = company_columns::cells(movers.company.as_ref());
        let end = |body| format!("{}{company}{}", body_columns::cells(body), body_columns::last_cells(body));
        if movers.list.is_empty() {
            writeln!(self.pending, "{time:.6},{frame},,,,,,,,,,,{}", end(None))?;
        }
        for (Mover { id, x, y, w, h, motion, luma, body }, cue) in movers.list.iter().zip(cues) {
            let [azimuth, elevation, note] =
                [cue.place.azimuth_deg, cue.place.elevation_deg, cue.note].map(|value| rounded(value.into(), 3));
            writeln!(
                self.pending,
                "{time:.6},{frame},{id},{x},{y},{w},{h},{motion},{luma},{aspect},{azimuth},{elevation},{note}{}",
                end(*body)
            )?;
        }
        self.frames += 1;
        if self.pending.len() >= WRITE_BYTES { self.flush().map(drop) } else { Ok(()) }
    }

    /// How many have been written.
    pub fn frames(&self) -> u64 {
        self.frames
    }

    pub fn flush(&mut self) -> io::Result<&mut W> {
        self.out.write_all(&self.pending)?;
        self.written_bytes += self.pending.len() as u64;
        self.pending.clear();
        Ok(&mut self.out)
    }

    /// The output, and how much of it is known to be whole rows.
    pub fn into_parts(self) -> (W, u64) {
        (self.out, self.written_bytes)
    }
}
