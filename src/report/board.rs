//! What `boards` and `show` print.

use indexmap::IndexMap;

use super::table::{Table, paragraph, plural, ranges};
use crate::bench::{Assembly, Board, Imported, SCREEN, Scenario};
use crate::groups::grouped;
use crate::netlist::{Basis, Value};

pub(crate) fn boards(boards: &[Board]) -> String {
    let mut table = Table::headed("<<<", &["board", "what it is", "variants"]);
    for board in boards {
        let variants: Vec<&str> = board.variants.iter().map(|(name, _)| *name).collect();
        table.row([&board.name, board.title, &variants.join(" ")]);
    }
    table.render("")
}

fn block<S: ToString>(heading: &str, rows: impl IntoIterator<Item = (S, S)>) -> String {
    let mut table = Table::new("<<");
    rows.into_iter().for_each(|(name, about)| table.row([name, about]));
    match table.render("  ") {
        rows if rows.is_empty() => rows,
        rows => format!("\n{heading}\n{rows}"),
    }
}

fn settings(assembly: &Assembly) -> Vec<(String, String)> {
    let netlist = &assembly.netlist;
    let offered = |name: &str| {
        let choice = assembly.notes.choices.iter().find(|choice| choice.name == name);
        let grades = || Some(netlist.package(netlist.packages_named(name)?[0]).grades.names());
        if let Some(offer) = assembly.notes.offers.iter().find(|offer| offer.name == name) {
            return offer.takes.to_owned();
        }
        choice.map(|choice| choice.options.clone()).or_else(grades).unwrap_or_default().join(" ")
    };
    let row = |(name, value): (String, String)| (format!("{name}={value}"), offered(&name));
    let mut rows = Vec::from_iter(assembly.settings().into_iter().map(row));
    for (id, package) in netlist.numbered_packages().filter(|_| assembly.notes.imported.is_none()) {
        if !matches!(package.value, Value::None | Value::Diode(_)) {
            let setting = format!("{}={package}", netlist.package_name(id));
            rows.push((setting, package.value.hint().to_owned()));
        }
    }
    let general = [
        ("REF=PART", "any chip, for another with the same pins"),
        ("family=HCT", "every 74-series chip that is made in that family"),
        ("REF.delay=TIME", "every delay of a chip; or a percentage of each"),
        ("REF.PIN=0", "lift a pin, and tie it to 0, 1 or a net, or leave it open"),
        ("REF.PIN.pull=4k7", "add a pull-up; or .series=100, or .buffer=74LS04"),
        (
            "REF.PIN.stuck=0",
            "a fault; or .bridge=REF.PIN, REF=dead, REF=backwards, REF.bit=1F0:3:0",
        ),
    ];
    rows.extend(general.map(|(form, about)| (form.to_owned(), about.to_owned())));
    rows
}

/// The components that have no model, on a line for each reason.
pub(super) fn unmodelled(imported: &Imported) -> String {
    let mut reasons = grouped(imported.unmodelled().map(|(component, why)| (why, component)));
    reasons.sort_keys();
    let mut text =
        if reasons.is_empty() { "" } else { "No model, so their pins are unknown\n" }.to_owned();
    for (why, components) in reasons {
        let values = grouped(components.iter().map(|each| (&each.value, &each.reference)));
        let alike = values.into_iter().map(|(value, names)| format!("{} ({value})", ranges(names)));
        let colon = if why.is_empty() { "" } else { ": " };
        text += &paragraph("  ", &format!("{}{colon}{why}", Vec::from_iter(alike).join(", ")));
    }
    text
}

pub(crate) fn show(board: &Board, assembly: &Assembly) -> String {
    let netlist = &assembly.netlist;
    let mut text = format!("{}: {}\n", assembly.name, board.title);
    text.extend(board.manual.map(|manual| format!("Manual: {manual}\n")));
    let imported = assembly.notes.imported.as_ref();
    let drawn = [netlist.packages.len(), netlist.numbered_nets().count()];
    let [components, nets] =
        imported.map_or(drawn, |file| [file.models.len(), file.schematic.nets.len()]);
    text += &format!("{}, {}\n", plural(components, "component"), plural(nets, "net"));
    text += &block("Variants (--variant)", board.variants.iter().copied());
    text += &block("Settings (--set)", settings(assembly));
    let images = assembly.notes.roms.iter().map(|rom| {
        (rom.name.to_owned(), format!("an image of up to {} bytes", rom.capacity(netlist)))
    });
    let devices = assembly.notes.connectors.iter().flat_map(|connector| connector.attachments());
    let devices = devices.map(|(name, about)| (name, about.into()));
    let gals = assembly.gals().into_iter();
    let gals = gals.map(|(name, grade)| (name, format!("a JEDEC file for a {grade}")));
    let screen = assembly.notes.screen.iter();
    let screen =
        screen.map(|_| (SCREEN.to_owned(), "gets the last frame of a boot, as PNG".to_owned()));
    text +=
        &block("Attachments (--attach NAME=FILE)", images.chain(gals).chain(devices).chain(screen));
    let ports = assembly.serial_ports().into_iter().map(|(name, place)| (name.to_owned(), place));
    text += &block("Serial ports", ports);
    let scenarios =
        assembly.notes.scenarios.iter().map(|Scenario { name, about, long, .. }| {
            (name.clone(), format!("{about}{}", if long.is_some() { " (long)" } else { "" }))
        });
    text += &block("Scenarios (sim --scenario)", scenarios);

    let mut types = IndexMap::<String, Vec<String>>::new();
    let mut reasons = IndexMap::<&str, Vec<String>>::new();
    for (id, package) in netlist.numbered_packages() {
        let name = netlist.package_name(id);
        for wiring in package.wirings.iter().flatten() {
            if let Basis::Inferred(reason) = wiring.basis {
                reasons.entry(reason).or_default().push(name.clone());
            }
        }
        let kind = if matches!(package.value, Value::None | Value::Diode(_)) {
            package.to_string()
        } else {
            format!("{} {package}", package.part.name)
        };
        types.entry(kind).or_default().push(name);
    }
    if let Some(Imported { schematic, models, .. }) = imported {
        types.clear();
        for (component, model) in schematic.components.iter().zip(models) {
            let kind = match model {
                Ok(model @ ("R" | "C")) => format!("{model} {}", component.value),
                Ok(model) => (*model).to_owned(),
                Err(_) => continue,
            };
            types.entry(kind).or_default().push(component.reference.clone());
        }
    }
    types.sort_keys();
    text += &block("Parts", types.into_iter().map(|(kind, names)| (kind, ranges(&names))));
    text.extend(super::coverage::kept(&assembly.kept()).iter().map(|line| paragraph("  ", line)));

    text.extend(
        imported.map(unmodelled).filter(|list| !list.is_empty()).map(|list| format!("\n{list}")),
    );

    text += &super::equations::equations(netlist);

    text += "\nNamed nets, by sheet\n";
    let vectors = netlist.vectors();
    for (index, sheet) in netlist.sheet_names().enumerate() {
        let here = vectors.iter().filter(|(name, lines)| {
            let net = &netlist.nets[lines[0].index()];
            net.sheet.is_some_and(|sheet| sheet.0 == index)
                && netlist.pin_named(net.label.as_ref().unwrap_or(name)).is_none()
        });
        let names = here.map(|(name, lines)| match lines.len() {
            1 => netlist.net_name(lines[0]),
            width => format!("{name}0-{name}{}", width - 1),
        });
        text += &paragraph("  ", &format!("{sheet}: {}", names.collect::<Vec<_>>().join(" ")));
    }
    if !reasons.is_empty() {
        text += "\nInferred, not stated in the manual\n";
    }
    for (reason, names) in reasons {
        text += &paragraph("  ", &format!("{}: {reason}", ranges(&names)));
    }
    text
}
