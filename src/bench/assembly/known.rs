//! Misses that a board's author or a setup file accepts.

use indexmap::IndexSet;

use super::Assembly;
use crate::design::{Design, PlacedRule};
use crate::error::{Error, Result};
use crate::netlist::{FindingKind, Origin, Subject};
use crate::numbered::{is_listed, range_ends};
use crate::units::Time;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Known {
    /// A rule's symbol, or a kind of finding.
    pub name: &'static str,
    /// The rule's parts or group, or the finding's subjects: a list such as `U1,U4-U7`.
    pub subject: &'static str,
    /// The least slack that is accepted. A finding has none.
    pub floor: Option<Time>,
    pub why: &'static str,
    /// Its line of a setup file, whose floors hold over the whole spread. A board's own are for
    /// typical parts.
    pub entry: Option<Origin>,
}

impl Known {
    pub fn accepts(&self, kind: FindingKind, subject: &Subject) -> bool {
        self.floor.is_none()
            && self.name.eq_ignore_ascii_case(&kind.to_string())
            && [subject, subject.without_remark()]
                .iter()
                .any(|name| is_listed(self.subject, &name.to_string()))
    }

    /// The names that are written out, each of which must be on the board.
    fn subjects(&self, exists: impl Fn(&str) -> bool) -> Vec<&'static str> {
        let items = self.subject.split(',').map(str::trim);
        let ends = |item| range_ends(item).filter(|_| !exists(item)).map_or(vec![item], Vec::from);
        if exists(self.subject) { vec![self.subject] } else { items.flat_map(ends).collect() }
    }
}

impl Assembly {
    /// Of two that cover a rule, as a chip's and its group's may, the stricter counts.
    pub fn known(&self, rule: &PlacedRule) -> Option<&Known> {
        let covering = self.notes.known.iter().filter(|known| self.covers(known, rule));
        covering.max_by_key(|known| (known.entry.is_some(), known.floor, known.why))
    }

    pub fn covers(&self, known: &Known, rule: &PlacedRule) -> bool {
        known.floor.is_some()
            && known.name.eq_ignore_ascii_case(&rule.name)
            && (self.owns(known.subject, rule) || is_listed(known.subject, &rule.owner))
    }

    /// Refuses an entry of a setup file that names nothing on the board.
    pub(in crate::bench) fn review_known(&self) -> Result<()> {
        let entries = self.notes.known.iter().filter_map(|known| Some((known, known.entry?)));
        let mut design = None;
        // A chip that does not work has no rules to hold the entries against.
        let entries = entries.filter(|_| self.netlist.packages.iter().all(|it| it.is_working()));
        for (known, line) in entries {
            let reviewed = match (known.floor, &mut design) {
                (None, _) => self.review_finding(known),
                (_, Some(design)) => self.review_rule(known, design),
                (_, none) => self.review_rule(known, none.insert(Design::new(&self.simulated())?)),
            };
            reviewed.map_err(|error| error.within(line))?;
        }
        Ok(())
    }

    fn review_rule(&self, known: &Known, design: &Design) -> Result<()> {
        let exists = |part: &str| {
            let mut rules = design.rules.iter();
            rules.any(|rule| known.name.eq_ignore_ascii_case(&rule.name) && self.owns(part, rule))
        };
        let is_covered = design.rules.iter().any(|rule| self.covers(known, rule));
        let missing = known.subjects(exists).into_iter().find(|part| !exists(part));
        if is_covered && missing.is_none() {
            return Ok(());
        }
        let names = design.rules.iter().map(|rule| format!("{}@{}", rule.name, rule.owner));
        let name = format!("{}@{}", known.name, missing.unwrap_or(known.subject));
        Err(Error::unknown("rule", &name, IndexSet::<_>::from_iter(names)))
    }

    fn review_finding(&self, known: &Known) -> Result<()> {
        if !FindingKind::NAMES.iter().any(|kind| kind.eq_ignore_ascii_case(known.name)) {
            return Err(Error::unknown("kind of finding", known.name, FindingKind::NAMES));
        }
        let netlist = &self.netlist;
        let mut names = vec![Subject::Bench.to_string(), "the supply".to_owned()];
        names.extend(netlist.numbered_nets().map(|(id, _)| netlist.net_name(id)));
        names.extend(netlist.groups.iter().map(|(group, _)| group.clone()));
        for (id, package) in netlist.numbered_packages() {
            names.extend([netlist.package_name(id), package.part.name.to_owned()]);
            names.extend(package.part.numbered_pins().map(|(pin, _)| netlist.pin_name(id, pin)));
        }
        for schematic in self.notes.imported.iter().map(|imported| &imported.schematic) {
            let reference = |component: usize| &schematic.components[component].reference;
            names.extend(schematic.components.iter().map(|part| part.reference.clone()));
            for net in &schematic.nets {
                let pins = net.pins.iter();
                names
                    .extend(pins.map(|pin| format!("{}.{}", reference(pin.component), pin.number)));
                names.push(net.name.clone());
            }
        }
        let scenarios = self.notes.scenarios.iter().map(|scenario| &*scenario.name);
        names.extend(scenarios.filter_map(|name| name.rsplit(['/', '\\']).next().map(Into::into)));
        let exists = |name: &str| names.iter().any(|other| other.eq_ignore_ascii_case(name));
        let is_fight = |name: &str| {
            name.match_indices(' ').any(|(at, _)| exists(&name[..at]) && exists(&name[at + 1..]))
        };
        // A script that is given on the command line may not be given every time.
        let is_script = |name: &str| name.ends_with(".ww");
        // The name of a long list ends in a count of the rest.
        let is_count = |name: &str| {
            known.subject.contains(',')
                && name.strip_prefix('+').is_some_and(|count| count.parse::<u32>().is_ok())
        };
        let is_found =
            |name: &str| exists(name) || is_fight(name) || is_script(name) || is_count(name);
        match known.subjects(exists).into_iter().find(|name| !is_found(name)) {
            Some(name) => Err(Error::unknown("net, pin, part or scenario", name, &names)),
            None => Ok(()),
        }
    }
}
