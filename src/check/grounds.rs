//! What a verdict rests on besides data sheets and the manual's own words.

use indexmap::{IndexMap, IndexSet};

use super::ProofScope;
use super::coverage::Coverage;
use super::outcome::Broken;
use crate::bench::{Assembly, Imported, Inapplicable, Known};
use crate::netlist::cell::Cell;
use crate::netlist::{Basis, Corner, Package, Standing};

#[derive(Clone, Debug, Default)]
pub(crate) struct Grounds {
    pub sections: usize,
    pub inferred_sections: usize,
    /// The designators that each reason accounts for.
    pub inferred: IndexMap<&'static str, IndexSet<String>>,
    /// The recalled figures of each type of part.
    pub recalled: IndexMap<&'static str, IndexSet<String>>,
    /// The types of part whose delays have no least figure in their source.
    pub derived_minimums: IndexSet<&'static str>,
    pub assumptions: Vec<&'static str>,
    pub imported: Option<Imported>,
    pub inapplicable: Vec<Inapplicable>,
    /// The entries of the setup file that accept what no longer happens.
    pub mended: Vec<Known>,
    pub coverage: Coverage,
    /// None if no proof was tried.
    pub proof: Option<ProofScope>,
    /// The parts with no model from which something follows that would otherwise fail. The likeliest
    /// to decide it come first.
    pub unknown_from: Vec<String>,
    /// The misses and findings that follow only from parts with no model, each with those parts.
    pub unknown_effects: IndexMap<Broken, Vec<String>>,
}

impl Grounds {
    pub fn of(assembly: &Assembly) -> Self {
        let mut grounds =
            Self { assumptions: assembly.notes.assumptions.clone(), ..Self::default() };
        grounds.imported = assembly.notes.imported.clone();
        grounds.inapplicable = assembly.notes.inapplicable.clone();
        for (id, package) in assembly.simulated().numbered_packages() {
            for wiring in package.wirings.iter().flatten() {
                grounds.sections += 1;
                if let Basis::Inferred(reason) = wiring.basis {
                    grounds.inferred_sections += 1;
                    let name = assembly.netlist.package_name(id);
                    grounds.inferred.entry(reason).or_default().insert(name);
                }
            }
            grounds.add_figures(package);
        }
        grounds
    }

    fn add_figures(&mut self, package: &Package) {
        let name = package.part.name;
        for section in package.wired_sections() {
            let mut figures = Vec::new();
            for arc in section.cells.iter().flat_map(Cell::arcs).chain(section.arcs.iter().copied())
            {
                figures.push((arc.symbol, arc.delay.source));
                if arc.delay.standing(Corner::Min) == Standing::Derived {
                    self.derived_minimums.insert(name);
                }
            }
            figures.extend(section.limits().map(|(symbol, limit)| (symbol, limit.source)));
            figures.retain(|(_, source)| source.standing == Standing::Recalled);
            for (symbol, _) in figures {
                let stem = symbol.split('(').next().unwrap_or(symbol);
                self.recalled.entry(name).or_default().insert(stem.to_owned());
            }
        }
    }
}
