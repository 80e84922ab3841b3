//! A netlist's components while they are guessed at, placed and reviewed.

use rustc_hash::FxHashMap;

use super::clues::{Clues, Lead};
use super::fields;
use super::kinds::{Catalogue, Contact, Kind, classify, is_absent};
use super::packages::{Numbering, UNKNOWN_PINOUT};
use super::source::Source;
use crate::error::{Error, Result};
use crate::formats::schematic::Component;
use crate::netlist::{NetId, Origin, PackageId, SheetId, some_of};
use crate::parts::Site;
use crate::text::intern;

/// The first five lists have an entry for each component of the schematic.
pub(super) struct Import<'a> {
    pub contacts: Vec<Vec<Contact<'a>>>,
    pub kinds: Vec<Kind>,
    pub packages: Vec<Vec<PackageId>>,
    pub sheets: Vec<SheetId>,
    /// For a resistor pack whose circuit only its wiring shows, `bussed` or `isolated`.
    pub guesses: Vec<Option<&'static str>>,
    /// An entry for each net.
    pub leads: Vec<Lead>,
    pub source: &'a Source,
    by_reference: FxHashMap<String, usize>,
    pub assumptions: Vec<String>,
    pub clocked_inputs: Vec<NetId>,
}

impl<'a> Import<'a> {
    pub fn new(source: &'a Source) -> Self {
        let schematic = &*source.schematic;
        let mut contacts = vec![Vec::new(); schematic.components.len()];
        for (index, net) in schematic.nets.iter().enumerate() {
            net.pins.iter().for_each(|pin| contacts[pin.component].push((pin, index)));
        }
        let mut catalogue = Catalogue::new(&source.parts);
        let (leads, mut kinds, mut guesses) = (Lead::of_nets(schematic), Vec::new(), Vec::new());
        for (component, pins) in schematic.components.iter().zip(&contacts) {
            let clues = Clues::new(component, pins, &leads);
            kinds.push(match (is_absent(component), source.is_export()) {
                (true, _) => Kind::Inert("absent"),
                (false, true) => fields::kind(component, pins, &mut catalogue),
                (false, false) => classify(&clues, &mut catalogue),
            });
            guesses.push(clues.guess.get());
        }
        for index in source.with_numbering(Numbering::Unknown) {
            if !matches!(kinds[index], Kind::Inert(_) | Kind::Connector) {
                kinds[index] = Kind::Unknown(UNKNOWN_PINOUT.to_owned());
            }
        }
        let references =
            schematic.components.iter().map(|component| component.reference.to_uppercase());
        let mut import = Self {
            kinds,
            guesses,
            leads,
            packages: vec![Vec::new(); contacts.len()],
            contacts,
            sheets: Vec::new(),
            source,
            by_reference: references.enumerate().rev().map(|(index, name)| (name, index)).collect(),
            assumptions: Vec::new(),
            clocked_inputs: Vec::new(),
        };
        import.find_leads();
        import
    }

    /// Each component, with what it is taken for and its pins.
    pub fn components(&self) -> impl Iterator<Item = (&Component, &Kind, &[Contact<'a>])> {
        let all = self.source.schematic.components.iter().zip(&self.kinds).zip(&self.contacts);
        all.map(|((component, kind), pins)| (component, kind, &pins[..]))
    }

    pub fn clues(&self, component: usize) -> Clues<'_> {
        let drawn = &self.source.schematic.components[component];
        Clues::new(drawn, &self.contacts[component], &self.leads)
    }

    /// What was assumed of resistor packs and of packages.
    pub fn assumed_of_components(&self) -> Vec<String> {
        let packs =
            |circuit| (0..self.kinds.len()).filter(move |&at| self.guesses[at] == Some(circuit));
        let mut all = Vec::from_iter(["bussed", "isolated"].map(|circuit| {
            (
                format!("by their wiring, that these resistor packs are {circuit}"),
                Vec::from_iter(packs(circuit)),
            )
        }));
        let lcds = packs("HD44780").collect();
        all.push(("by their wiring, that these are character LCDs".into(), lcds));
        let renumbered = self.source.with_numbering(Numbering::AsInDip).collect();
        all.push(("the usual pinout for these packages".into(), renumbered));
        let listed = |(what, those): (String, Vec<usize>)| {
            let references = Vec::from_iter(those.iter().map(|&at| self.reference(at).to_owned()));
            (!those.is_empty()).then(|| format!("{what}: {}", some_of(references)))
        };
        all.into_iter().filter_map(listed).collect()
    }

    pub fn reference(&self, component: usize) -> &'a str {
        &self.source.schematic.components[component].reference
    }

    /// Where findings say that a component is. It has no line, which would depend on the file's order.
    pub fn origin(&self, component: usize) -> Origin {
        let sheet = self.source.schematic.components[component].sheet_path();
        Origin::line(intern(&format!("{}, sheet {sheet}", self.source.file)), 0)
    }

    pub fn site(&self, component: usize) -> Site {
        Site { sheet: self.sheets[component], origin: self.origin(component) }
    }

    /// The index of the component with this reference.
    pub fn component(&self, name: &str) -> Result<usize> {
        let all = || (0..self.kinds.len()).map(|index| self.reference(index));
        let found = self.by_reference.get(&name.to_uppercase());
        found.copied().ok_or_else(|| Error::unknown("component", name, all()))
    }
}
