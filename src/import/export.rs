//! A board as a KiCad netlist. Fields hold what KiCad has no place for, so that it reads back whole.

use crate::bench::{Assembly, Board};
use crate::formats::kicad::{Component, Net, Pin, PinType, Schematic};
use crate::netlist::{NetId, PackageId, PinKind, Value};

const TOOL: &str = concat!("wirewrap ", env!("CARGO_PKG_VERSION"));
/// The class of a net that is driven from off the board.
pub(super) const EXTERNAL: &str = "External";

/// A field for a known miss has this before the rule's symbol.
pub(super) const KNOWN: &str = "Known ";

pub(super) fn is_ours(schematic: &Schematic) -> bool {
    schematic.tool.starts_with("wirewrap ")
}

/// `/RAS` as `~{RAS}`, and `R/W` as `R{slash}W`.
fn written(name: &str) -> String {
    let escaped =
        |text: &str| text.replace('{', "{brace}").replace('/', "{slash}").replace('~', "{tilde}");
    name.strip_prefix('/').map_or_else(|| escaped(name), |stem| format!("~{{{}}}", escaped(stem)))
}

/// The other way round.
pub(super) fn our_name(written: &str) -> String {
    let barred = written.strip_prefix("~{").and_then(|rest| rest.strip_suffix('}'));
    let text = barred.map_or(written.to_owned(), |stem| format!("/{stem}"));
    text.replace("{tilde}", "~").replace("{slash}", "/").replace("{brace}", "{")
}

fn component(assembly: &Assembly, id: PackageId, sheets: &[String]) -> Component {
    let (netlist, package) = (&assembly.netlist, assembly.netlist.package(id));
    let mut fields = Vec::new();
    let mut field = |name: &str, value: Option<String>| {
        fields.extend(value.filter(|text| !text.is_empty()).map(|text| (name.to_owned(), text)))
    };
    field("Group", netlist.group_of(id).filter(|_| !package.is_host()).map(str::to_owned));
    field(
        "Tolerance",
        (package.tolerance > 0.0).then(|| format!("{}%", package.tolerance * 100.0)),
    );
    if let Value::Trimmer { whole, .. } = package.value {
        field("Resistance", Some(whole.to_string()));
    }
    let synchronisers = (1..)
        .zip(&package.wirings)
        .filter(|(_, wiring)| wiring.is_some_and(|wiring| wiring.synchronises));
    field(
        "Synchronisers",
        Some(Vec::from_iter(synchronisers.map(|(unit, _): (u8, _)| unit.to_string())).join(" ")),
    );
    let is_named = |part: &str| netlist.packages_named(part).is_some_and(|all| all.contains(&id));
    for known in assembly.notes.known.iter().filter(|known| is_named(known.part)) {
        let text = format!("{}ps: {}", known.floor.as_ps(), known.arithmetic);
        field(&format!("{KNOWN}{}", known.rule), Some(text));
    }
    let is_asynchronous = assembly.notes.asynchronous.iter().any(|part| is_named(part));
    field("Asynchronous", is_asynchronous.then(|| "yes".to_owned()));
    field("Contents", Some(package.contents.iter().map(|byte| format!("{byte:02X}")).collect()));
    for (name, value) in assembly
        .notes
        .host
        .iter()
        .filter(|host| host.package == id)
        .flat_map(|host| host.settings())
    {
        field(&name, Some(value));
    }
    let sheet = package.wirings.iter().flatten().next().map(|wiring| &sheets[wiring.sheet.0]);
    Component {
        reference: netlist.package_name(id),
        value: package.to_string(),
        library: "wirewrap".to_owned(),
        symbol: package.part.name.to_owned(),
        sheet: sheet.map_or("/".to_owned(), |name| format!("/{name}/")),
        fields,
        rank: Some(id.0),
        ..Component::default()
    }
}

pub(crate) fn export(board: &Board, assembly: &Assembly) -> String {
    if let Some(imported) = &assembly.notes.imported {
        return imported.schematic.to_text();
    }
    let netlist = &assembly.netlist;
    let sheets = Vec::from_iter(netlist.sheet_names());
    let net = |id: NetId| Net {
        name: written(&netlist.net_name(id)),
        class: if netlist.nets[id.index()].external { EXTERNAL.to_owned() } else { String::new() },
        aliases: netlist.nets[id.index()].aliases.clone(),
        rank: Some(id.0),
        ..Net::default()
    };
    let mut nets = Vec::from_iter((0..netlist.nets.len() as u32).map(|id| net(NetId(id))));
    for (id, package) in netlist.numbered_packages() {
        for ((number, pin), net) in package.part.numbered_pins().zip(&package.nets) {
            let kind = match pin.kind {
                PinKind::Input => PinType::Input,
                PinKind::Output => PinType::Output,
                PinKind::TriState => PinType::TriState,
                PinKind::OpenCollector => PinType::OpenCollector,
                PinKind::TwoWay => PinType::TwoWay,
                PinKind::Power => PinType::Power,
                _ => PinType::Passive,
            };
            let supply = || {
                let name = if pin.name == "VPP" { "VCC" } else { &pin.name };
                nets.iter().position(|net| net.name == name).unwrap_or_else(|| {
                    nets.push(Net { name: name.to_owned(), ..Net::default() });
                    nets.len() - 1
                })
            };
            if let Some(place) = net.map(NetId::index).or((kind == PinType::Power).then(supply)) {
                let (component, number) = (id.0 as usize, number.to_string());
                nets[place].pins.push(Pin {
                    component,
                    number,
                    name: written(&pin.name),
                    kind,
                    is_left_open: false,
                });
            }
        }
    }
    nets.remove(NetId::OPEN.index());
    let components =
        netlist.numbered_packages().map(|(id, _)| component(assembly, id, &sheets)).collect();
    Schematic { tool: TOOL.to_owned(), title: board.title.to_owned(), components, nets }.to_text()
}
