//! Writing traces as VCD or FST.

use std::fs::File;
use std::io::{self, BufWriter, Read, Write};
use std::path::Path;

use fst_writer as fst;

use super::output::Pending;
use crate::error::{Error, Result};
use crate::groups::grouped;
use crate::units::Time;

/// One variable of a trace. Its scope and name are identifiers already.
#[derive(Clone, Debug)]
pub(crate) struct Signal {
    pub scope: String,
    pub name: String,
    pub width: usize,
}

impl Signal {
    /// Its name with its range of bits, as viewers list a vector.
    pub fn full_name(&self) -> String {
        let range = if self.width == 1 { String::new() } else { format!("[{}:0]", self.width - 1) };
        self.name.clone() + &range
    }
}

const VERSION: &str = concat!("wirewrap ", env!("CARGO_PKG_VERSION"));
/// How much an FST block may hold in memory before it is written.
const FST_BLOCK: usize = 8 << 20;
const VCD_BLOCK: usize = 1 << 16;

/// A variable's code and a line end, padded so that it is copied in one move.
#[derive(Clone, Copy, Default)]
struct Code {
    bytes: [u8; 8],
    length: usize,
}

enum Encoder {
    /// The codes are prepared, since formatting one for each change costs more than simulating it.
    Vcd {
        file: File,
        codes: Vec<Code>,
        text: Vec<u8>,
    },
    Fst(Box<fst::FstBodyWriter<BufWriter<File>>>, Vec<fst::FstSignalId>),
}

/// A trace being written.
pub(crate) struct WaveWriter {
    encoder: Encoder,
    file: Pending,
    now: Option<Time>,
}

/// The signals' indices, gathered by scope in order of first appearance.
fn by_scope(signals: &[Signal]) -> indexmap::IndexMap<&str, Vec<usize>> {
    grouped(signals.iter().map(|signal| &*signal.scope).zip(0..))
}

fn vcd_header(mut out: BufWriter<File>, top: &str, signals: &[Signal]) -> io::Result<Encoder> {
    let mut codes = vec![Code::default(); signals.len()];
    let mut writer = vcd::Writer::new(&mut out);
    writer.version(VERSION)?;
    writer.timescale(1, vcd::TimescaleUnit::PS)?;
    writer.add_module(top)?;
    for (scope, members) in by_scope(signals) {
        writer.add_module(scope)?;
        for index in members {
            let Signal { name, width, .. } = &signals[index];
            let range = (*width > 1).then(|| vcd::ReferenceIndex::Range(*width as i32 - 1, 0));
            let code =
                format!("{}\n", writer.add_var(vcd::VarType::Wire, *width as u32, name, range)?);
            codes[index].length = code.as_bytes().read(&mut codes[index].bytes)?;
        }
        writer.upscope()?;
    }
    writer.upscope()?;
    writer.enddefinitions()?;
    Ok(Encoder::Vcd { file: out.into_inner()?, codes, text: Vec::new() })
}

fn fst_header(out: BufWriter<File>, top: &str, signals: &[Signal]) -> io::Result<Encoder> {
    let info = fst::FstInfo {
        start_time: 0,
        timescale_exponent: -12,
        version: VERSION.to_owned(),
        date: String::new(),
        file_type: fst::FstFileType::Verilog,
    };
    let write = || {
        let mut header = fst::FstHeaderWriter::new(out, &info)?;
        let mut ids = std::collections::BTreeMap::new();
        header.scope(top, "", fst::FstScopeType::Module)?;
        for (scope, members) in by_scope(signals) {
            header.scope(scope, "", fst::FstScopeType::Module)?;
            for index in members {
                let signal = &signals[index];
                let name = signal.full_name().replace('[', " [");
                let bits = fst::FstSignalType::bit_vec(signal.width as u32);
                let (kind, direction) = (fst::FstVarType::Wire, fst::FstVarDirection::Implicit);
                ids.insert(index, header.var(name, bits, kind, direction, None)?);
            }
            header.up_scope()?;
        }
        header.up_scope()?;
        Ok(Encoder::Fst(Box::new(header.finish()?), ids.into_values().collect()))
    };
    write().map_err(io::Error::other::<fst::FstWriteError>)
}

impl WaveWriter {
    /// Chooses the format by the file's extension.
    pub fn create(path: &Path, top: &str, signals: &[Signal]) -> Result<Self> {
        let header = match path.extension().map(|e| e.to_string_lossy().to_lowercase()).as_deref() {
            Some("vcd") => vcd_header,
            Some("fst") => fst_header,
            _ => return Err(Error::file("write", path, "a trace's name must end in .vcd or .fst")),
        };
        let (file, handle) = Pending::create(path)?;
        let encoder = header(BufWriter::with_capacity(1 << 16, handle), top, signals);
        let encoder = encoder.map_err(|cause| Error::file("write", path, cause))?;
        Ok(Self { encoder, file, now: None })
    }

    fn advance(&mut self, to: Time) -> io::Result<()> {
        self.now = Some(to);
        match &mut self.encoder {
            Encoder::Vcd { file, text, .. } => {
                if text.len() > VCD_BLOCK {
                    file.write_all(text)?;
                    text.clear();
                }
                text.push(b'#');
                text.extend_from_slice(itoa::Buffer::new().format(to.as_ps()).as_bytes());
                text.push(b'\n');
                Ok(())
            }
            Encoder::Fst(body, _) => {
                // A block may only end just before a new time: the writer panics on a change there.
                if body.size() > FST_BLOCK {
                    body.flush().map_err(io::Error::other)?;
                }
                body.time_change(to.as_ps() as u64).map_err(io::Error::other)
            }
        }
    }

    /// A signal's new value, as the characters `01xz` with the highest bit first. Times only rise.
    #[inline]
    pub fn change(&mut self, at: Time, signal: usize, value: &[u8]) -> Result<()> {
        let advanced = if self.now == Some(at) { Ok(()) } else { self.advance(at) };
        let written = advanced.and_then(|()| match &mut self.encoder {
            Encoder::Vcd { text, codes, .. } => {
                if let [level] = *value {
                    text.push(level);
                } else {
                    text.push(b'b');
                    text.extend_from_slice(value);
                    text.push(b' ');
                }
                let (code, start) = (codes[signal], text.len());
                text.extend_from_slice(&code.bytes);
                text.truncate(start + code.length);
                Ok(())
            }
            Encoder::Fst(body, ids) => {
                body.signal_change(ids[signal], value).map_err(io::Error::other)
            }
        });
        written.map_err(|cause| Error::file("write", self.file.path(), cause))
    }

    pub fn finish(mut self, end: Time) -> Result<Pending> {
        let advanced = if self.now == Some(end) { Ok(()) } else { self.advance(end) };
        let closed = advanced.and_then(|()| match self.encoder {
            Encoder::Vcd { mut file, text, .. } => file.write_all(&text),
            Encoder::Fst(body, _) => body.finish().map_err(io::Error::other)?.flush(),
        });
        closed.map_err(|cause| Error::file("write", self.file.path(), cause))?;
        Ok(self.file)
    }
}
