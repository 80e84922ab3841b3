//! Reads a user's part files, and runs their test vectors on the kernel.

use std::path::PathBuf;

use crate::bench::{Bench, Board};
use crate::error::Result;
use crate::formats::file;
use crate::netlist::cell::Cell;
use crate::netlist::{Corner, Grades, Level, PartDef, PinKind, PinNumber};
use crate::parts::Library;
use crate::parts::file::{Document, Entries, Mark, Vectors, Written};
use crate::text::intern;
use crate::units::Time;

const MOST_BYTES: usize = 1 << 20;
const MOST_FILES: usize = 64;
/// Vectors must hold whatever state a part powers up in, so they are run from this many.
const SEEDS: u64 = 8;

/// A library with the parts of these files, which are searched first.
pub(crate) fn with_part_files(library: &Library, paths: &[PathBuf]) -> Result<Library> {
    if paths.len() > MOST_FILES {
        bail!("a board has at most {MOST_FILES} part files");
    }
    let mut texts = Vec::new();
    for (place, path) in paths.iter().enumerate() {
        // One file may be named both in the setup and on the command line.
        let is_same = |other: &PathBuf| {
            other
                .canonicalize()
                .is_ok_and(|other| path.canonicalize().is_ok_and(|path| path == other))
        };
        if !paths[..place].iter().any(is_same) {
            texts.push((intern(&path.display().to_string()), file::read_text(path, MOST_BYTES)?));
        }
    }
    let files = texts.iter().map(|(name, text)| Document::parse(name, text));
    Ok(library.with_users(tested(&files.collect::<Result<Vec<_>>>()?, library)?))
}

/// The parts of some files, once they have passed their vectors.
pub(crate) fn tested(files: &[Document], library: &Library) -> Result<Vec<Grades>> {
    let parts = Entries::of(files)?.build(library)?;
    for Written { grades, vectors } in &parts {
        for (vectors, seed) in
            vectors.iter().flat_map(|each| (0..SEEDS).map(move |seed| (each, seed)))
        {
            test(grades, vectors, seed)?;
        }
    }
    Ok(parts.into_iter().map(|part| part.grades).collect())
}

fn test(grades: &Grades, vectors: &Vectors, seed: u64) -> Result<()> {
    let (part, Vectors { inputs, outputs, rows }) = (grades.define(0), vectors);
    let marks = Vec::from_iter(rows.iter().map(|row| row.1.clone()));
    let seen =
        play(grades, [inputs, outputs], &marks, seed).map_err(|error| error.within(rows[0].0))?;
    for ((origin, _, expected), seen) in rows.iter().zip(seen) {
        for ((pin, &wanted), level) in outputs.iter().zip(expected).zip(seen) {
            let pin = &part.pins[pin.index()];
            // A sheet's table shows an open collector as its pull-up leaves it.
            let is_pulled_up =
                pin.kind == PinKind::OpenCollector && (wanted, level) == (Level::High, Level::Z);
            if wanted != Level::X && wanted != level && !is_pulled_up {
                let [wanted, level] =
                    [wanted, level].map(|level| ["0", "1", "unknown", "Z"][level as usize]);
                let when = if seed == 0 {
                    ""
                } else {
                    ", after some of the states that it may power up in"
                };
                bail!(
                    "{origin}: the {} fails this vector: {} is {level}, not {wanted}{when}",
                    part.name,
                    pin.name
                );
            }
        }
    }
    Ok(())
}

/// The levels of a part's outputs after each row of marks on its inputs. A row's levels come first,
/// and then its edges. Other inputs are unknown.
pub(crate) fn play(
    grades: &Grades,
    [inputs, outputs]: [&[PinNumber]; 2],
    rows: &[Vec<Mark>],
    seed: u64,
) -> Result<Vec<Vec<Level>>> {
    let (part, grades) = (grades.define(0), grades.clone());
    let placed = part.clone();
    let board = Board::new("vectors", "", move |board| {
        board.sheet("socket", "its vectors").place_open("U1", grades.clone(), placed.clone());
    });
    let (pause, net) = (settling_time(&part), |pin: &PinNumber| format!("U1.{pin}"));
    let mut seen = Vec::new();
    let steps = |bench: &mut Bench| {
        for (pin, _) in part.numbered_pins().filter(|(_, pin)| pin.kind == PinKind::Input) {
            bench.set(&net(&pin), Level::X);
        }
        for row in rows {
            let has_edge = row.iter().any(|mark| matches!(mark, Mark::Edge(_)));
            for phase in 0..if has_edge { 3 } else { 1 } {
                for (pin, &mark) in inputs.iter().zip(row) {
                    match (mark, phase) {
                        (Mark::Level(level), 0) | (Mark::Edge(level), 2) => {
                            bench.set(&net(pin), level)
                        }
                        (Mark::Edge(level), 1) => bench.set(&net(pin), !level),
                        _ => {}
                    }
                }
                bench.wait(pause);
            }
            seen.push(outputs.iter().map(|pin| bench.level(&net(pin))).collect());
        }
    };
    // At this corner a missed limit is measured, and spoils nothing.
    board.setup().seed(seed).run(Corner::Max, steps)?;
    Ok(seen)
}

/// Long enough for a change to pass through every cell in turn.
fn settling_time(part: &PartDef) -> Time {
    let slowest =
        |cell: &Cell| cell.arcs().iter().map(|arc| arc.delay.at(Corner::Max).as_ps()).max();
    Time::ns(1.0) + Time::ps(2 * part.cells().filter_map(slowest).sum::<i64>())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::parts::file::BUILT_IN_FILES;

    #[test]
    fn the_librarys_own_files_pass_their_vectors() {
        for file in &BUILT_IN_FILES {
            let parts =
                tested(&[Document::parse(file.name, file.text).unwrap()], &Library::default());
            let count = |parts: &[Grades]| parts.iter().flat_map(Grades::names).count();
            assert_eq!(count(&parts.unwrap()), count(file.parts()), "{}", file.name);
        }
    }
}
